#include <excmg/formula/separation.h>
#include <excmg/lattice/assembly/cell_integrals.h>
#include <excmg/lattice/assembly/face_integrals.h>
#include <excmg/lattice/assembly/make_kernel.h>
#include <excmg/lattice/assembly/smoothness.h>
#include <excmg/lattice/engine.h>
#include <excmg/lattice/grid/macro_mesh.h>
#include <excmg/lattice/grid/pinch_transfers.h>
#include <excmg/lattice/long_rows.h>
#include <excmg/lattice/postprocess/cells.h>
#include <excmg/lattice/postprocess/cells_around_nodes.h>
#include <excmg/lattice/postprocess/junctions.h>
#include <excmg/lattice/twinned_operator.h>
#include <excmg/method/level/by_places.h>

#include <deque>
#include <map>
#include <numeric>

namespace excmg::lattice
{
  namespace
  {
    class LatticeLevel : public Level
    {
    public:
      LatticeLevel(const Domain       &domain,
                   const unsigned int  number,
                   const MacroMesh    &blocks,
                   const LatticeLevel *below)
        : Level(domain, number)
        , lattice(domain, number, blocks.block(number))
        , layout(lattice.grid().space())
        , level_below(below)
      {
        if (number > 0 && blocks.is_cut(number) && !blocks.is_cut(number - 1))
          copy_below.emplace(domain, number - 1, blocks.whole(number - 1));
      }

      const std::shared_ptr<const Space> &space() const override
      {
        return layout;
      }
      const IndexRanges &nodes() const override { return lattice.live().all(); }
      NodePlace          place(const std::size_t entry) const override
      {
        return {lattice.position(lattice.node_of(entry)),
                lattice.coarse_cell(lattice.cell_of(entry))};
      }

      const IndexRanges &fixed_nodes(const Equation &equation) const override
      {
        return fixed_by(equation).all->all();
      }

      std::unique_ptr<Operator> discretize(const Equation &equation,
                                           const Vector   *u) const override
      {
        return std::make_unique<GridOperator>(
          GridMatrix{lattice.shared_grid(), fixed_by(equation).all,
                     make_kernel(lattice, equation, u)});
      }

      std::unique_ptr<Operator>
      discretize_for_multigrid(const Equation &equation) const override
      {
        if (!suits_twin(domain, equation, number))
          return discretize(equation, nullptr);
        return std::make_unique<TwinnedOperator>(
          lattice, fixed_by(equation).all, equation);
      }

      Vector integrate(const Field &field, const Vector *u) const override
      {
        return integrate_cells(lattice, field, u);
      }

      bool integrates_at_once(const Field &field) const override
      {
        return !lattice.domain.has_gaps() && separate_axes(field.formula);
      }

      std::vector<double> integrate_boundaries(const std::vector<Field> &fields,
                                               const Vector             *u,
                                               Vector *load) const override
      {
        return integrate_faces(lattice, fields, u, load);
      }

      std::vector<JunctionTerm> junction_terms(const Equation &equation,
                                               const Vector   &u) const override
      {
        return lattice::junction_terms(lattice, fixed_by(equation), equation,
                                       u);
      }

      Vector              sample(const Field &field) const override;
      std::vector<Weight> weights(const Location &location,
                                  unsigned int    depth) const override;

      Vector interpolate(const Vector       &coarse,
                         const Interpolation kind) const override
      {
        return copy_below ?
                 interpolate_with_pinches(lattice, below(), to_copies(coarse),
                                          kind) :
                 interpolate_with_pinches(lattice, below(), coarse, kind);
      }
      Vector inject(const Vector &fine) const override
      {
        return from_copies(inject_with_pinches(lattice, below(), fine));
      }
      Vector restrict(const Vector &fine) const override
      {
        return from_copies(restrict_with_pinches(lattice, below(), fine));
      }

      void for_each_cell(
        const double                                  most_nodes,
        const std::function<void(const LevelCell &)> &visit) const override
      {
        lattice::for_each_cell(lattice, most_nodes, visit);
      }

      double walk_around_nodes(const Vector             &u,
                               const std::vector<Field> &fields,
                               const NodeWalker         &walker) const override
      {
        return lattice::walk_around_nodes(lattice, u, fields, walker);
      }

      std::vector<Segment>      segments(const Vector &v) const override;
      std::vector<std::int64_t> node_numbers() const override;

    private:
      const Lattice &below() const
      {
        EXCMG_ASSERT(level_below != nullptr, "Transfers start from level 1.");
        return copy_below ? *copy_below : level_below->lattice;
      }

      Vector to_copies(const Vector &on_first_rank) const
      {
        Vector copy = Vector::blank(copy_below->grid().space());
        if (layout->communicator.rank() == 0)
          std::copy_n(on_first_rank.data(), copy.size(), copy.data());
        layout->communicator.broadcast(copy.data(), copy.size());
        return copy;
      }

      Vector from_copies(Vector coarse) const
      {
        if (!copy_below)
          return coarse;
        Vector on_first_rank = Vector::zeros(level_below->layout);
        if (layout->communicator.rank() == 0)
          std::copy_n(coarse.data(), coarse.size(), on_first_rank.data());
        return on_first_rank;
      }

      const FixedNodes &fixed_by(const Equation &equation) const
      {
        return fixed
          .try_emplace(equation.dirichlet_boundaries(), lattice, equation)
          .first->second;
      }

      Lattice                      lattice;
      std::shared_ptr<const Space> layout;
      const LatticeLevel          *level_below;

      /// If the level below is not cut, while this one is: a copy of it on
      /// every rank, through which the transfers go.
      std::optional<Lattice> copy_below;

      /// By the boundaries that have a Dirichlet condition.
      mutable std::map<std::vector<bool>, FixedNodes> fixed;
    };

    Vector LatticeLevel::sample(const Field &field) const
    {
      const Grid &grid   = lattice.grid();
      Vector      values = Vector::blank(layout);
      const auto  rows = [&](const std::size_t first, const std::size_t last) {
        Sampler sampler(lattice.domain, {field});
        lattice.set_node_row(sampler);
        for (std::size_t r = first; r < last; ++r)
          {
            const Row &row = grid.rows()[r];
            grid.prefetch_next(row, values.data());
            lattice.sample_node_row(sampler, row);
            for (const IndexRange &range : lattice.live().of(row))
              if (range.begin < row.offset + grid.nx())
                {
                  sampler.check(range.begin - row.offset,
                                 range.end - row.offset);
                  std::copy_n(sampler[0] + (range.begin - row.offset),
                               range.end - range.begin, &values[range.begin]);
                }
          }
      };
      layout->communicator.together([&] { grid.chunks().for_each(rows); });
      for (const auto &[extra, own] : grid.extra_nodes)
        values[extra] = values[own];
      return values;
    }

    std::vector<Weight> LatticeLevel::weights(const Location    &location,
                                              const unsigned int depth) const
    {
      EXCMG_ASSERT(depth <= number, "There is a level so far below this one.");
      const Index coarse =
        unflatten(location.cell, lattice.domain.box()->cells(0));
      const std::int64_t n_cells = std::int64_t(1) << (lattice.level - depth);
      const unsigned int degree  = 1U << depth;
      Index              first   = {0, 0, 0};
      Index              n_nodes = {1, 1, 1};
      Point              point{};
      for (unsigned int d = 0; d < lattice.dim; ++d)
        {
          const double scaled =
            location.reference[d] * static_cast<double>(n_cells);
          const std::int64_t cell =
            std::min(static_cast<std::int64_t>(scaled), n_cells - 1);
          point[d]   = scaled - static_cast<double>(cell);
          first[d]   = (coarse[d] * n_cells + cell) * degree;
          n_nodes[d] = degree + 1;
        }

      std::vector<Weight> result;
      for_each_index({0, 0, 0}, n_nodes, [&](const Index &i) {
        const Point node  = {double(i[0]) / degree, double(i[1]) / degree,
                             double(i[2]) / degree};
        const Index place = {first[0] + i[0], first[1] + i[1], first[2] + i[2]};
        if (lattice.grid().find(place[1], place[2]) != nullptr)
          result.push_back(
            {lattice.entry_in(first, degree, place),
             Shape{lattice.dim, false}.lagrange(degree, node, point)});
      });
      return result;
    }

    std::vector<Segment> LatticeLevel::segments(const Vector &v) const
    {
      const Index          n_nodes = lattice.domain.box()->nodes(lattice.level);
      std::vector<Segment> result;
      for (const IndexRange &range : nodes())
        if (range.begin < layout->n_owned &&
            static_cast<long>(range.begin % lattice.grid().stride()) <
              lattice.grid().nx())
          result.push_back({flatten(lattice.node_of(range.begin), n_nodes),
                            range.end - range.begin, v.data() + range.begin});
      return result;
    }

    std::vector<std::int64_t> LatticeLevel::node_numbers() const
    {
      const Index               n_nodes = domain.box()->nodes(number);
      std::vector<std::int64_t> numbers(layout->size, -1);
      for (const IndexRange &range : nodes())
        std::iota(numbers.data() + range.begin, numbers.data() + range.end,
                  flatten(lattice.node_of(range.begin), n_nodes));

      // The other sides of a pinch differ in the cells that they have.
      for (const auto &[extra, own] : lattice.grid().extra_nodes)
        numbers[extra] =
          flatten(lattice.node_of(extra), n_nodes) +
          product(n_nodes) *
            (1 + side_of_box_node(domain, number, lattice.node_of(extra),
                                  place(extra).coarse_cell));
      return numbers;
    }

    class LatticeHierarchy : public Hierarchy
    {
    public:
      LatticeHierarchy(const Domain       &domain,
                       const unsigned int  finest,
                       const Communicator &communicator)
        : domain(domain)
        , macro_mesh(*domain.box(), finest, communicator)
      {
      }

    private:
      const Level &refine() override
      {
        return levels.emplace_back(domain, levels.size(), macro_mesh,
                                   levels.empty() ? nullptr : &levels.back());
      }

      const Domain            &domain;
      MacroMesh                macro_mesh;
      std::deque<LatticeLevel> levels;
    };
  } // namespace

  std::unique_ptr<Hierarchy> make_hierarchy(const Problem      &problem,
                                            const Communicator &communicator)
  {
    EXCMG_ASSERT(problem.domain.box() != nullptr,
                 "The lattice engine gets a box.");
    return with_rows_along(axis_of_rows(problem, communicator.size()),
                           problem.domain, [&](const Domain &domain) {
                             return std::make_unique<LatticeHierarchy>(
                               domain, problem.refinements, communicator);
                           });
  }
} // namespace excmg::lattice
