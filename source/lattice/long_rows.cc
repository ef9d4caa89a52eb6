#include <excmg/lattice/long_rows.h>
#include <excmg/method/level/forwarding_level.h>
#include <excmg/problem/axis_swap.h>

#include <deque>

namespace excmg::lattice
{
  namespace
  {
    /// A walk whose gradients are given along the stated axes.
    class SwappedWalk : public CellsAroundNodes
    {
    public:
      SwappedWalk(CellsAroundNodes &inner, const AxisSwap &swap)
        : inner(inner)
        , swap(swap)
      {
      }

      bool next() override
      {
        const bool        has_more = inner.next();
        CellsAroundNodes::operator=(inner);
        for (Corner &corner : corners)
          corner.gradient = swap(corner.gradient);
        return has_more;
      }

      Sampler &sample_at_nodes() override { return inner.sample_at_nodes(); }
      Sampler &sample_inside(const std::size_t corner) override
      {
        return inner.sample_inside(corner);
      }

    private:
      CellsAroundNodes &inner;
      AxisSwap          swap;
    };

    /// Its vectors and operators are those of the inner level. Only formulas
    /// and places are translated.
    class SwappedLevel : public ForwardingLevel
    {
    public:
      SwappedLevel(const Domain   &domain,
                   const Level    &inner,
                   const AxisSwap &swap)
        : ForwardingLevel(domain, inner)
        , swap(swap)
      {
      }

      NodePlace place(const std::size_t entry) const override
      {
        const auto [position, cell] = inner.place(entry);
        return {swap(position), stated_cell(cell)};
      }

      std::unique_ptr<Operator> discretize(const Equation &equation,
                                           const Vector   *u) const override
      {
        return inner.discretize(swap(equation), u);
      }
      std::unique_ptr<Operator>
      discretize_for_multigrid(const Equation &equation) const override
      {
        return inner.discretize_for_multigrid(swap(equation));
      }

      Vector integrate(const Field &field, const Vector *u) const override
      {
        return inner.integrate(swap(field), u);
      }
      bool integrates_at_once(const Field &field) const override
      {
        return inner.integrates_at_once(swap(field));
      }
      std::vector<double> integrate_boundaries(const std::vector<Field> &fields,
                                               const Vector             *u,
                                               Vector *load) const override
      {
        return inner.integrate_boundaries(swap(fields), u, load);
      }
      std::vector<JunctionTerm> junction_terms(const Equation &equation,
                                               const Vector   &u) const override
      {
        return inner.junction_terms(swap(equation), u);
      }

      Vector sample(const Field &field) const override
      {
        return inner.sample(swap(field));
      }
      std::vector<Weight> weights(const Location    &location,
                                  const unsigned int depth) const override
      {
        return inner.weights(
          {swap.number(location.cell, domain.box()->cells(0)),
           swap(location.reference)},
          depth);
      }
      std::vector<Segment> segments(const Vector &v) const override;

      // Whether the axes are swapped depends on the count of ranks.
      std::vector<std::int64_t> node_numbers() const override
      {
        const Index               shape   = inner.domain.box()->nodes(number);
        std::vector<std::int64_t> numbers = inner.node_numbers();
        for (std::int64_t &node : numbers)
          node = node < 0 ? node : swap.number(node, shape);
        return numbers;
      }

      void for_each_cell(
        const double                                  most_nodes,
        const std::function<void(const LevelCell &)> &visit) const override
      {
        inner.for_each_cell(most_nodes, [&](const LevelCell &cell) {
          LevelCell stated{cell.shape, stated_cell(cell.coarse_cell), {}};
          for (unsigned int c = 0; c < cell.shape.n_vertices(); ++c)
            stated.nodes[c] = cell.nodes[swap.corner(c)];
          visit(stated);
        });
      }

      double walk_around_nodes(const Vector             &u,
                               const std::vector<Field> &fields,
                               const NodeWalker         &walker) const override
      {
        return inner.walk_around_nodes(u, swap(fields),
                                       [&](CellsAroundNodes &walk) {
                                         SwappedWalk stated(walk, swap);
                                         return walker(stated);
                                       });
      }

    private:
      std::int64_t stated_cell(const std::int64_t cell) const
      {
        return swap.number(cell, inner.domain.box()->cells(0));
      }

      AxisSwap swap;

      /// What the last segments point into.
      mutable std::vector<double> segmented;
    };

    // The values are sorted into the box around this rank's nodes.
    std::vector<Segment> SwappedLevel::segments(const Vector &v) const
    {
      const std::vector<Segment> rows  = inner.segments(v);
      const Index                shape = inner.domain.box()->nodes(number);
      if (rows.empty())
        return {};
      Index low = shape;
      Index n{};
      for (const Segment &row : rows)
        for (unsigned int d = 1; d < 3; ++d)
          {
            const std::int64_t i = unflatten(row.first_node, shape)[d];
            low[d]               = std::min(low[d], i);
            n[d]                 = std::max(n[d], i + 1);
          }
      low = swap(Index{0, low[1], low[2]});
      n   = swap(Index{shape[0], n[1], n[2]});
      for (unsigned int d = 0; d < 3; ++d)
        n[d] -= low[d];

      segmented.resize(product(n));
      std::vector<bool> is_set(segmented.size());
      for (const Segment &row : rows)
        {
          Index node = swap(unflatten(row.first_node, shape));
          for (unsigned int d = 0; d < 3; ++d)
            node[d] -= low[d];
          for (std::size_t i = 0; i < row.n_nodes; ++i, ++node[swap.axis(0)])
            {
              segmented[flatten(node, n)] = row.values[i];
              is_set[flatten(node, n)]    = true;
            }
        }

      std::vector<Segment> result;
      for (std::int64_t entry = 0; entry < product(n); ++entry)
        if (is_set[entry] && entry % n[0] > 0 && is_set[entry - 1])
          ++result.back().n_nodes;
        else if (is_set[entry])
          result.push_back({flatten(low, swap(shape)) +
                              flatten(unflatten(entry, n), swap(shape)),
                            1, &segmented[entry]});
      return result;
    }

    class SwappedHierarchy : public Hierarchy
    {
    public:
      SwappedHierarchy(const unsigned int axis,
                       const Domain      &domain,
                       const MakeLevels  &make_levels)
        : domain(domain)
        , swap(axis)
        , swapped(swap(domain))
        , inner(make_levels(swapped))
      {
      }

    private:
      const Level &refine() override
      {
        return levels.emplace_back(domain, inner->level(levels.size()), swap);
      }

      const Domain              &domain;
      AxisSwap                   swap;
      Domain                     swapped;
      std::unique_ptr<Hierarchy> inner;
      std::deque<SwappedLevel>   levels;
    };
  } // namespace

  unsigned int axis_of_rows(const Problem &problem, const unsigned int n_ranks)
  {
    // From this length on, the fixed cost of a row no longer shows.
    constexpr double long_enough = 200;

    // By how much the rows must grow. The bar is higher for z, along which the
    // smoother may want to solve lines, which must run across the rows.
    constexpr std::array<double, 3> least_gain = {1, 2, 8};

    // Ranks and threads divide the rows among them.
    constexpr double fewest_rows_of_rank = 16;

    // The sides of a pinch and the parts of a domain are numbered by their
    // cells, and a periodic seam by the nodes.
    const Domain &domain = problem.domain;
    if (domain.is_periodic() || domain.n_parts() > 1 || domain.pinches().any())
      return 0;

    Point n = {1, 1, 1};
    for (unsigned int d = 0; d < domain.dim(); ++d)
      n[d] += static_cast<double>(domain.box()->cells(0)[d]) *
              std::exp2(problem.refinements);
    unsigned int best = 0;
    for (unsigned int d = 1; d < domain.dim() && n[0] < long_enough; ++d)
      if (n[d] / least_gain[d] > n[best] / least_gain[best] &&
          n[0] * n[3 - d] >= fewest_rows_of_rank * n_ranks)
        best = d;
    return best;
  }

  std::unique_ptr<Hierarchy> with_rows_along(const unsigned int axis,
                                             const Domain      &domain,
                                             const MakeLevels  &make_levels)
  {
    if (axis == 0)
      return make_levels(domain);
    return std::make_unique<SwappedHierarchy>(axis, domain, make_levels);
  }
} // namespace excmg::lattice
