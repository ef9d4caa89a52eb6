#include <excmg/method/coupling/contact_operator.h>

#include <map>

namespace excmg
{
  ContactOperator::ContactOperator(std::unique_ptr<const Operator> inner,
                                   const PointValues              &places,
                                   std::vector<ContactNodes::Link> links,
                                   Coarsen                         next_grid)
    : CoupledOperator(std::move(inner), places)
    , links(std::move(links))
    , next_grid(std::move(next_grid))
  {
  }

  std::vector<double>
  ContactOperator::couple(const std::vector<double> &values) const
  {
    std::vector<double> loads(values.size());
    for (const auto &[from, to, conductance] : links)
      {
        const double flow = conductance * (values[from] - values[to]);
        loads[from] += flow;
        loads[to] -= flow;
      }
    return loads;
  }

  std::vector<double>
  ContactOperator::diagonal_of_coupling(const bool bound) const
  {
    std::vector<double> sums(places.size);
    for (const auto &[from, to, conductance] : links)
      for (const std::size_t place : {from, to})
        sums[place] += (bound ? 2 : 1) * conductance;
    return sums;
  }

  // Each place is a node of a network, with a conductance to the ground. To
  // take one out by the star-mesh transform only adds, and so loses no digits.
  const ContactOperator::Factors &ContactOperator::factors() const
  {
    if (known_factors)
      return *known_factors;
    Vector bound = entries_of(inner->inverse_bound(), space());
    fill(bound, fixed_nodes(), 0);
    const std::vector<double> own       = places.of(bound);
    std::vector<double>       to_ground = own;

    std::map<std::pair<std::size_t, std::size_t>, double> network;
    for (const auto &[from, to, conductance] : links)
      if (own[from] > 0 && own[to] > 0)
        network[std::minmax(from, to)] += conductance;
      else
        to_ground[own[from] > 0 ? from : to] += conductance;

    Factors &result =
      known_factors.emplace(Factors{std::vector<double>(places.size), {}});
    for (std::size_t p = 0; p < places.size; ++p)
      {
        std::vector<std::pair<std::size_t, double>> star;
        double                                      pivot = to_ground[p];
        for (; !network.empty() && network.begin()->first.first == p;
             network.erase(network.begin()))
          pivot += star
                     .emplace_back(network.begin()->first.second,
                                   network.begin()->second)
                     .second;
        result.inverse_pivots[p] = own[p] > 0 ? 1 / pivot : 0;
        for (std::size_t a = 0; a < star.size(); ++a)
          {
            const double share = star[a].second / pivot;
            result.links.push_back({p, star[a].first, share});
            to_ground[star[a].first] += share * to_ground[p];
            for (std::size_t b = a + 1; b < star.size(); ++b)
              network[{star[a].first, star[b].first}] += share * star[b].second;
          }
      }
    return result;
  }

  void ContactOperator::relax_from_zero(Vector       &dst,
                                        const Vector &b,
                                        const double  weight) const
  {
    const auto &[inverse_pivots, eliminated] = factors();
    std::vector<double> x                    = places.of(b);
    for (const auto &[from, to, share] : eliminated)
      x[to] += share * x[from];
    for (std::size_t p = 0; p < x.size(); ++p)
      x[p] *= inverse_pivots[p];
    for (auto link = eliminated.rbegin(); link != eliminated.rend(); ++link)
      x[link->from] += link->conductance * x[link->to];

    inner->inverse_bound().apply(dst, b, weight);
    for (const PlacedWeight &node : places.weights)
      dst[node.entry] = weight * x[node.place];
  }

  void ContactOperator::relax(Vector       &dst,
                              const Vector &b,
                              const Vector &x,
                              const double  weight) const
  {
    residual(dst, b, x);
    relax_from_zero(dst, dst, weight);
    dst.add(1, x);
  }

  std::vector<SparseMatrix::Term>
  ContactOperator::terms(const Vector &numbers) const
  {
    std::vector<SparseMatrix::Term> all  = inner->terms(numbers);
    const std::vector<double>       rows = places.of(numbers);
    const auto add = [&](const std::size_t a, const std::size_t b,
                         const double value) {
      if (rows[a] > 0 && rows[b] > 0)
        all.push_back({static_cast<int>(std::lround(rows[a])) - 1,
                       static_cast<int>(std::lround(rows[b])) - 1, value});
    };
    if (space()->communicator.rank() == 0)
      for (const auto &[from, to, conductance] : links)
        {
          add(from, from, conductance);
          add(to, to, conductance);
          add(from, to, -conductance);
          add(to, from, -conductance);
        }
    return all;
  }

  std::optional<Coarsening> ContactOperator::coarsen() const
  {
    return next_grid && !is_small() ? std::optional(next_grid()) : std::nullopt;
  }

  // A good contact stalls Jacobi-CG, so multigrid is made to look cheap.
  Operator::MultigridCost ContactOperator::multigrid_cost() const
  {
    return {false, 0, 3};
  }
} // namespace excmg
