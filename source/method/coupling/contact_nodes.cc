#include <excmg/method/coupling/contact_nodes.h>

#include <numeric>
#include <unordered_map>

namespace excmg
{
  namespace
  {
    /// Each node's value is a number that no other node has.
    Vector node_numbers(const Level &level)
    {
      const Space              &space = *level.space();
      const std::vector<double> counts =
        space.communicator.gather(static_cast<double>(space.n_owned));
      Vector numbers = Vector::zeros(level.space());
      for_each_entry(
        level.nodes(),
        [&, first = std::accumulate(
              counts.begin(), counts.begin() + space.communicator.rank(), 0.)](
          const std::size_t entry, std::size_t, unsigned int) {
          numbers[entry] = first + static_cast<double>(entry);
        });
      return numbers;
    }
  } // namespace

  std::vector<Location> nodes_on_contacts(const Domain      &domain,
                                          const unsigned int level)
  {
    std::vector<Location> all;
    for (const std::vector<Face> &faces : domain.contacts())
      {
        const Surface surface(domain, level, faces);
        for (std::size_t p = 0; p < surface.nodes.size(); ++p)
          all.insert(all.end(),
                     {surface.nodes[p],
                      domain.across(surface.nodes[p],
                                    faces[p / surface.nodes_per_face].number)});
      }
    return all;
  }

  ContactNodes::ContactNodes(const Level &level)
    : level(level)
  {
    const Domain               &domain = level.domain;
    const CoarseMesh           &mesh   = domain.mesh();
    const std::vector<Location> copies =
      nodes_on_contacts(domain, level.number);
    for (const std::vector<Face> &faces : domain.contacts())
      {
        Sides &sides =
          contacts.emplace_back(Sides{{domain, level.number, faces}, {}, {}});
        for (const Face &face : faces)
          sides.heights.push_back(std::ldexp(
            2 * std::abs(
                  dot(mesh.outward_normal(face),
                      difference(mesh.center(face), mesh.center(face.cell)))),
            -static_cast<int>(level.number)));
      }

    const std::vector<double> numbers =
      PointValues(level, copies).of(node_numbers(level));
    std::unordered_map<long, std::size_t> known;
    std::vector<Location>                 distinct;
    std::size_t                           copy = 0;
    for (Sides &sides : contacts)
      {
        sides.pairs.resize(sides.surface.nodes.size());
        for (std::array<std::size_t, 2> &pair : sides.pairs)
          for (std::size_t &place : pair)
            {
              place =
                known.try_emplace(std::lround(numbers[copy]), distinct.size())
                  .first->second;
              if (place == distinct.size())
                distinct.push_back(copies[copy]);
              ++copy;
            }
      }
    all.emplace(level, distinct);
  }

  std::vector<ContactNodes::Link> ContactNodes::links(const Equation &equation,
                                                      const std::size_t contact,
                                                      const Vector     *u) const
  {
    // A resistance counts as no less than this share of a cell's own. That
    // joins the sides to as many digits, and leaves the rest for the flow. The
    // error falls with the cells, so the levels show it.
    constexpr double least_share = 1e-6;

    const auto &[surface, pairs, heights] = contacts.at(contact);
    Sampler             diffusion(level.domain, {equation.diffusion.begin(),
                                                 equation.diffusion.begin() + 3});
    Sampler             resistance(level.domain,
                                   {equation.contacts.at(contact).resistance});
    std::vector<double> at_nodes;
    if (u != nullptr && diffusion.needs_u())
      {
        const std::vector<double> values = all->of(*u);
        for (const std::array<std::size_t, 2> &pair : pairs)
          at_nodes.push_back(values[pair[0]]);
      }
    const Points &points = surface.points(at_nodes);
    diffusion.sample_unchecked(points);
    level.space()->communicator.together([&] { resistance.sample(points); });

    std::vector<double> conductances(points.size());
    for (std::size_t q = 0; q < points.size(); ++q)
      {
        const double k =
          std::max({diffusion[0][q], diffusion[1][q], diffusion[2][q]});
        const double least =
          least_share * heights[q / (points.size() / heights.size())] / k;
        conductances[q] =
          1 / std::max(resistance[0][q],
                       k > 0 && least > 0 ? least : 1 / Field::largest);
      }
    std::vector<double> integrals = surface.integrals(conductances.data());
    level.space()->communicator.broadcast(integrals.data(), integrals.size());

    // At the rim of a contact that ends inside the domain, both are one node.
    std::vector<Link> result;
    for (std::size_t p = 0; p < pairs.size(); ++p)
      if (pairs[p][0] != pairs[p][1] && integrals[p] > 0)
        result.push_back({pairs[p][0], pairs[p][1], integrals[p]});
    return result;
  }

  double ContactNodes::flow(const Equation   &equation,
                            const std::size_t contact,
                            const Vector     &u) const
  {
    const std::vector<double> values = all->of(u);
    double                    sum    = 0;
    for (const auto &[from, to, conductance] : links(equation, contact, &u))
      sum += conductance * (values[from] - values[to]);
    return level.space()->communicator.max(sum);
  }
} // namespace excmg
