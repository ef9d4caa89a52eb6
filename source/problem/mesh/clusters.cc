#include <excmg/problem/mesh/clusters.h>

#include <numeric>

namespace excmg
{
  namespace
  {
    /// Disjoint sets, whose members lie in copies of a box that may be shifted
    /// against each other. Boost's have no place for the shifts.
    class Forest
    {
    public:
      using Shift = std::array<std::int32_t, 3>;

      explicit Forest(const std::size_t size)
        : parents(size)
        , shifts(size)
        , loops(size)
      {
        std::iota(parents.begin(), parents.end(), 0);
      }

      /// The lowest member of a set, and the shift from that.
      std::pair<std::uint32_t, Shift> find(std::uint32_t member)
      {
        Shift sum{};
        for (; parents[member] != member; member = parents[member])
          {
            // Each member on the way gets its grandparent as its parent.
            const std::uint32_t parent = parents[member];
            for (unsigned int d = 0; d < 3; ++d)
              sum[d] += shifts[member][d] += shifts[parent][d];
            parents[member] = parents[parent];
          }
        return {member, sum};
      }

      /// @p a touches @p b in the copy that is shifted by @p step.
      void join(const std::uint32_t a, const std::uint32_t b, const Shift &step)
      {
        const auto [root_a, shift_a] = find(a);
        const auto [root_b, shift_b] = find(b);
        const auto [low, high]       = std::minmax(root_a, root_b);
        parents[high]                = low;
        loops[low] |= loops[high];
        for (unsigned int d = 0; d < 3; ++d)
          if (const std::int32_t gap = shift_a[d] + step[d] - shift_b[d];
              low != high)
            shifts[high][d] = high == root_b ? gap : -gap;
          else if (gap != 0)
            loops[low] |= 1U << d;
      }

      /// The number of each member's set, with the axes along which each set
      /// has met a shifted copy of itself.
      Clusters numbered()
      {
        Clusters sets{std::vector<std::uint32_t>(parents.size()), {}};
        for (std::uint32_t member = 0; member < parents.size(); ++member)
          {
            const std::uint32_t root = find(member).first;
            sets.numbers[member] =
              root < member ? sets.numbers[root] : sets.paths.size();
            if (root == member)
              sets.paths.push_back(loops[root]);
          }
        return sets;
      }

    private:
      std::vector<std::uint32_t> parents;
      std::vector<Shift>         shifts;
      std::vector<std::uint8_t>  loops;
    };

    /// The stretches of live cells along x, which are far fewer than the cells.
    struct Runs
    {
      explicit Runs(const CellMask &mask)
      {
        const std::int64_t nx = mask.n_cells[0];
        for (const std::uint8_t *row = mask.is_live.data(),
                                *end = row + mask.is_live.size();
             row != end; row += nx)
          {
            for (const std::uint8_t *at = row;
                 (at = std::find(at, row + nx, 1)) != row + nx;)
              {
                const std::uint8_t *begin =
                  std::exchange(at, std::find(at, row + nx, 0));
                ranges.emplace_back(begin - row, at - row);
              }
            starts.push_back(ranges.size());
          }
      }

      /// Calls visit(a, b) for the runs of two rows that lie side by side.
      template <typename Visit>
      void for_each_pair(const std::int64_t row_a,
                         const std::int64_t row_b,
                         const Visit       &visit) const
      {
        for (std::uint32_t a = starts[row_a], b = starts[row_b];
             a < starts[row_a + 1] && b < starts[row_b + 1];
             ranges[a].second < ranges[b].second ? ++a : ++b)
          if (ranges[a].first < ranges[b].second &&
              ranges[b].first < ranges[a].second)
            visit(a, b);
      }

      std::vector<std::pair<std::int32_t, std::int32_t>> ranges;
      std::vector<std::uint32_t>                         starts = {0};
    };

    Clusters join_runs(const CellMask &mask, const Runs &runs)
    {
      const Index &n = mask.n_cells;
      Forest       forest(runs.ranges.size());
      for (std::int64_t row = 0; row < n[1] * n[2]; ++row)
        {
          const std::uint32_t first = runs.starts[row];
          const std::uint32_t end   = runs.starts[row + 1];
          if (mask.periodic[0] && first < end &&
              runs.ranges[first].first == 0 &&
              runs.ranges[end - 1].second == n[0])
            forest.join(end - 1, first, {1, 0, 0});
          for (unsigned int d = 1; d < mask.dim; ++d)
            {
              const Index ahead = corner({0, row % n[1], row / n[1]}, 1U << d);
              Forest::Shift step{};
              step[d] = ahead[d] == n[d] ? 1 : 0;
              if (const std::optional<Index> other = mask.wrapped(ahead))
                runs.for_each_pair(
                  row, flatten(*other, n) / n[0],
                  [&](const std::uint32_t a, const std::uint32_t b) {
                    forest.join(a, b, step);
                  });
            }
        }
      return forest.numbered();
    }
  } // namespace

  Clusters clusters_of(const CellMask &mask)
  {
    const Index   &n = mask.n_cells;
    const Runs     runs(mask);
    const Clusters of_runs = join_runs(mask, runs);

    Clusters clusters{std::vector<std::uint32_t>(mask.is_live.size()),
                      of_runs.paths};
    std::vector<std::array<std::uint8_t, 2>> ends(clusters.paths.size());
    for (std::int64_t row = 0; row < n[1] * n[2]; ++row)
      for (std::uint32_t r = runs.starts[row]; r < runs.starts[row + 1]; ++r)
        {
          const auto [begin, end]    = runs.ranges[r];
          const std::uint32_t number = of_runs.numbers[r];
          std::fill_n(&clusters.numbers[row * n[0] + begin], end - begin,
                      number);
          const Index first = {begin, row % n[1], row / n[1]};
          const Index last  = {end - 1, first[1], first[2]};
          for (unsigned int d = 0; d < mask.dim; ++d)
            if (!mask.periodic[d])
              {
                ends[number][0] |= first[d] == 0 ? 1U << d : 0;
                ends[number][1] |= last[d] == n[d] - 1 ? 1U << d : 0;
              }
          clusters.paths[number] |= ends[number][0] & ends[number][1];
        }
    return clusters;
  }

  Clusters clusters_of(const CoarseMesh             &mesh,
                       const CoarseMesh::CellFilter &is_live)
  {
    std::vector<std::uint32_t> places(mesh.n_cells());
    std::uint32_t              n_live = 0;
    for (std::int64_t c = 0; c < mesh.n_cells(); ++c)
      places[c] = is_live(c) ? n_live++ : 0;

    Forest forest(n_live);
    for (std::int64_t c = 0; c < mesh.n_cells(); ++c)
      for (unsigned int f = 0, n = mesh.cell(c).shape.n_faces();
           f < n && is_live(c); ++f)
        if (const auto other = mesh.neighbor({c, f});
            other && other->cell < c && is_live(other->cell))
          forest.join(places[other->cell], places[c], {});

    Clusters clusters = forest.numbered();
    for (std::int64_t c = 0; c < mesh.n_cells(); ++c)
      places[c] = is_live(c) ? clusters.numbers[places[c]] : 0;
    return {std::move(places), std::move(clusters.paths)};
  }
} // namespace excmg
