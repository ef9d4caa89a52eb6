#include <excmg/patches/mesh/partition.h>

#include <set>

namespace excmg::patches
{
  namespace
  {
    using Placed = std::pair<Point, std::int64_t>;

    /// Recursive coordinate bisection.
    void bisect(Placed *first, Placed *last)
    {
      if (last - first < 2)
        return;
      Point low  = first->first;
      Point high = low;
      for (const Placed *cell = first; cell != last; ++cell)
        for (unsigned int d = 0; d < 3; ++d)
          {
            low[d]  = std::min(low[d], cell->first[d]);
            high[d] = std::max(high[d], cell->first[d]);
          }
      const Point reach = difference(high, low);
      const auto  axis =
        std::max_element(reach.begin(), reach.end()) - reach.begin();
      Placed *middle = first + (last - first) / 2;
      std::nth_element(first, middle, last,
                       [axis](const Placed &a, const Placed &b) {
                         return std::pair(a.first[axis], a.second) <
                                std::pair(b.first[axis], b.second);
                       });
      bisect(first, middle);
      bisect(middle, last);
    }

    /// Sums of vertices have the same last digit on every processor, so all
    /// ranks find the same order.
    std::vector<std::int64_t> in_spatial_order(const Domain &domain)
    {
      std::vector<Placed> placed;
      placed.reserve(domain.n_live_cells());
      for (std::int64_t number = 0; number < domain.mesh().n_cells(); ++number)
        if (domain.is_live(number))
          {
            const Cell cell = domain.mesh().cell(number);
            Point      sum{};
            for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
              sum = moved(sum, 1, domain.mesh().vertex(cell.vertices[v]));
            placed.emplace_back(scaled(1. / cell.shape.n_vertices(), sum),
                                number);
          }
      bisect(placed.data(), placed.data() + placed.size());
      std::vector<std::int64_t> cells(placed.size());
      std::transform(placed.begin(), placed.end(), cells.begin(),
                     [](const Placed &cell) { return cell.second; });
      return cells;
    }
  } // namespace

  Partition::Partition(const Problem &problem, const Communicator &communicator)
    : domain(problem.domain)
    , communicator(communicator)
    , numbers(domain, problem.refinements)
    , faces(problem.equation.boundaries.size())
    , is_own(domain.mesh().n_cells())
  {
    const std::vector<std::int64_t> ordered = in_spatial_order(domain);
    const std::size_t               rank    = communicator.rank();
    const std::size_t               n_ranks = communicator.size();
    for (std::size_t c = 0; c < ordered.size(); ++c)
      if (c * n_ranks / ordered.size() == rank)
        is_own[cells.emplace_back(ordered[c])] = true;
    for (const auto &[face, boundary] : domain.faces)
      if (is_own[face.cell])
        faces.at(boundary).push_back(face);
    list_entities(ordered);
  }

  void Partition::list_entities(const std::vector<std::int64_t> &ordered)
  {
    std::vector<bool> is_here(numbers.entities().size());
    for (const std::int64_t cell : cells)
      for (auto [entity, end] = numbers.entities_of(cell); entity != end;
           ++entity)
        if (!is_here[*entity])
          is_here[entities.emplace_back(*entity)] = true;

    std::vector<bool>                                is_copy(is_here.size());
    std::set<std::pair<unsigned int, std::uint32_t>> elsewhere;
    const std::size_t n_ranks = communicator.size();
    for (std::size_t c = 0; c < ordered.size(); ++c)
      if (!is_own[ordered[c]])
        for (auto [entity, end] = numbers.entities_of(ordered[c]);
             entity != end; ++entity)
          if (is_here[*entity])
            elsewhere.emplace(c * n_ranks / ordered.size(), *entity);
    for (const auto &[other, entity] : elsewhere)
      {
        shared[other].push_back(entity);
        is_copy[entity] = is_copy[entity] || other < communicator.rank();
      }
    n_owned = std::stable_partition(
                entities.begin(), entities.end(),
                [&](const std::uint32_t entity) { return !is_copy[entity]; }) -
              entities.begin();
  }

  bool is_affine(const Domain &domain, const std::int64_t number)
  {
    if (const Box *box = domain.box())
      return !box->is_stretched();

    // A corner that is off by less than this share changes no digit that
    // counts.
    constexpr double           round_off = 1e-14;
    const Cell                 cell      = domain.mesh().cell(number);
    const std::array<Point, 8> corners   = domain.mesh().corners(cell);
    bool                       is_so     = domain.mesh().bulge(number) == 0;
    for (unsigned int v = 3; v < cell.shape.n_vertices() && !cell.shape.simplex;
         ++v)
      {
        const unsigned int rest = v & (v - 1);
        const Point        edge = difference(corners[v - rest], corners[0]);
        is_so =
          is_so && length(difference(difference(corners[v], corners[rest]),
                                     edge)) <= round_off * length(edge);
      }
    return is_so;
  }
} // namespace excmg::patches
