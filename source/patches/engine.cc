#include <excmg/method/level/by_places.h>
#include <excmg/patches/cells.h>
#include <excmg/patches/engine.h>
#include <excmg/patches/integrals.h>
#include <excmg/patches/junctions.h>
#include <excmg/patches/mesh/transfers.h>
#include <excmg/patches/patch_operator.h>

#include <numeric>

namespace excmg::patches
{
  namespace
  {
    /// What was last made from some fields without u. Each iteration of a
    /// nonlinear problem asks for it again.
    template <typename Value>
    class Reusable
    {
    public:
      explicit Reusable(const std::size_t capacity)
        : capacity(capacity)
      {
      }

      template <typename Make>
      const Value &find_or_make(const std::vector<Field> &fields,
                                const Make               &make)
      {
        const auto is_same = [](const Field &a, const Field &b) {
          return a.formula == b.formula && a.admissible == b.admissible;
        };
        for (const auto &[known, value] : kept)
          if (std::equal(fields.begin(), fields.end(), known.begin(),
                         known.end(), is_same))
            return value;
        if (kept.size() == capacity)
          kept.pop_front();
        return kept.emplace_back(fields, make()).second;
      }

    private:
      std::size_t                                      capacity;
      std::deque<std::pair<std::vector<Field>, Value>> kept;
    };

    bool use_u(const std::vector<Field> &fields)
    {
      return std::any_of(fields.begin(), fields.end(), [](const Field &field) {
        return field.formula.depends_on(variable::u) ||
               field.admissible.depends_on(variable::u);
      });
    }

    class PatchLevel : public Level
    {
    public:
      PatchLevel(const Partition  &partition,
                 const bool        is_nonlinear,
                 const PatchLevel *below)
        : Level(partition.domain, below != nullptr ? below->number + 1 : 0)
        , cover(partition, number, below != nullptr ? &below->cover : nullptr)
        , is_nonlinear(is_nonlinear)
      {
      }

      const std::shared_ptr<const Space> &space() const override
      {
        return cover.space();
      }
      const IndexRanges &nodes() const override
      {
        return cover.nodes().by_part;
      }
      NodePlace place(const std::size_t entry) const override
      {
        return cover.place(entry);
      }

      const IndexRanges &fixed_nodes(const Equation &equation) const override
      {
        return cover.fixed_nodes(equation.dirichlet_boundaries());
      }

      std::unique_ptr<Operator> discretize(const Equation &equation,
                                           const Vector   *u) const override;
      Vector integrate(const Field &field, const Vector *u) const override;
      std::vector<double> integrate_boundaries(const std::vector<Field> &fields,
                                               const Vector             *u,
                                               Vector *load) const override;

      std::vector<JunctionTerm> junction_terms(const Equation &equation,
                                               const Vector   &u) const override
      {
        const std::vector<bool> is_dirichlet = equation.dirichlet_boundaries();
        return junctions.try_emplace(is_dirichlet, cover, is_dirichlet)
          .first->second.terms(equation, u);
      }

      Vector sample(const Field &field) const override
      {
        return sample_at_places(*this, field);
      }
      std::vector<Weight> weights(const Location &location,
                                  unsigned int    depth) const override;

      std::vector<Segment> segments(const Vector &v) const override
      {
        return domain.box() != nullptr ? segments_by_places(*this, v) :
                                         cover.nodes().segments(v);
      }

      std::vector<std::int64_t> node_numbers() const override
      {
        std::vector<Nodes::Entry> entries(space()->size);
        std::iota(entries.begin(), entries.end(), 0);
        return cover.nodes().numbers_of(entries);
      }

      // Ranks sum the terms of a shared node in other orders, so the copies
      // take the owner's result.
      Vector interpolate(const Vector       &coarse,
                         const Interpolation kind) const override
      {
        Vector fine = Vector::zeros(space());
        add_interpolated(cover, kind, coarse, fine);
        add_up_shared(fine, [] {});
        return fine;
      }

      Vector inject(const Vector &fine) const override
      {
        Vector coarse = Vector::blank(coarse_space());
        inject_into(cover, fine, coarse);
        return coarse;
      }

      Vector restrict(const Vector &fine) const override
      {
        Vector coarse = Vector::blank(coarse_space());
        restrict_to(cover, fine, coarse);
        return coarse;
      }

      void for_each_cell(
        double /*most_nodes*/,
        const std::function<void(const LevelCell &)> &visit) const override
      {
        patches::for_each_cell(cover, visit);
      }

      double walk_around_nodes(const Vector             &u,
                               const std::vector<Field> &fields,
                               const NodeWalker         &walker) const override
      {
        return patches::walk_around_nodes(*this, cover, u, fields, walker);
      }

    private:
      const std::shared_ptr<const Space> &coarse_space() const
      {
        EXCMG_ASSERT(cover.coarser() != nullptr,
                     "Transfers start from level 1.");
        return cover.coarser()->space();
      }

      /// Gives a vector the sum of the terms that @p add brings on all ranks.
      void add_up_shared(Vector &v, const std::function<void()> &add) const
      {
        std::fill(v.data() + space()->n_owned, v.data() + v.size(), 0.);
        space()->communicator.together(add);
        cover.nodes().sum_shared(v.data());
      }

      const Cover cover;

      const bool is_nonlinear;

      /// By the boundaries that have a Dirichlet condition.
      mutable std::map<std::vector<bool>, Junctions> junctions;

      /// The loads are those of the source, the reaction and the capacity.
      mutable Reusable<std::shared_ptr<const CellMatrices>> reusable_cells{1};
      mutable Reusable<Vector>                              reusable_loads{3};
    };

    std::unique_ptr<Operator> PatchLevel::discretize(const Equation &equation,
                                                     const Vector   *u) const
    {
      const std::vector<Field> coefficients = equation.coefficients();
      const bool               are_reused =
        is_nonlinear && u != nullptr && !use_u(coefficients);
      const auto assemble = [&] {
        const auto matrices  = std::make_shared<CellMatrices>();
        matrices->are_reused = are_reused;
        space()->communicator.together([&] {
          for (const Blocks &blocks : cover.cells)
            matrices->sets.push_back(assemble_cells(blocks, coefficients, u));
        });
        return std::shared_ptr<const CellMatrices>(matrices);
      };
      const auto cells = are_reused ?
                           reusable_cells.find_or_make(coefficients, assemble) :
                           assemble();

      PatchOperator::FaceMatrices faces;
      space()->communicator.together([&] {
        for (std::size_t f = 0; f < cover.faces.size(); ++f)
          if (const Field &transfer =
                equation.boundaries.at(cover.boundaries[f]).transfer;
              !transfer.formula.is(0))
            faces.emplace(f, assemble_mass(cover.faces[f], transfer, u));
      });
      return std::make_unique<PatchOperator>(
        cover, equation.dirichlet_boundaries(), cells, std::move(faces));
    }

    Vector PatchLevel::integrate(const Field &field, const Vector *u) const
    {
      if (field.formula.is(0))
        return Vector::zeros(space());
      const auto make = [&] {
        Vector load = Vector::zeros(space());
        add_up_shared(load, [&] {
          for (const Blocks &blocks : cover.cells)
            patches::integrate(blocks, field, u, load.data());
        });
        return load;
      };
      return is_nonlinear && !use_u({field}) ?
               reusable_loads.find_or_make({field}, make).copy() :
               make();
    }

    std::vector<double> PatchLevel::integrate_boundaries(
      const std::vector<Field> &fields, const Vector *u, Vector *load) const
    {
      std::vector<double> integrals(fields.size());
      const auto          add = [&] {
        for (std::size_t f = 0; f < cover.faces.size(); ++f)
          if (const Field &field = fields.at(cover.boundaries[f]);
              !field.formula.is(0))
            integrals[cover.boundaries[f]] =
              patches::integrate(cover.faces[f], field, u,
                                 load != nullptr ? load->data() : nullptr);
      };
      load != nullptr ? add_up_shared(*load, add) :
                        space()->communicator.together(add);
      space()->communicator.sum(integrals);
      return integrals;
    }

    std::vector<Weight> PatchLevel::weights(const Location    &location,
                                            const unsigned int depth) const
    {
      EXCMG_ASSERT(
        depth <= number && domain.is_live(location.cell),
        "The location is in the domain, with a level so far below this one.");
      const Cell         cell   = domain.mesh().cell(location.cell);
      const std::int64_t n      = std::int64_t(1) << (number - depth);
      const unsigned int degree = 1U << depth;
      const SubCell ancestor = sub_cell_at(cell.shape, n, location.reference);
      const Point   point =
        reference_in(cell.shape, ancestor, n, location.reference);
      std::vector<Weight> result;
      for (const Index &node : nodes_of(cell.shape, degree))
        if (const auto entry = cover.nodes().entry_of(
              cell,
              {location.cell, node_in(cell.shape, ancestor, degree, node)}))
          result.push_back(
            {*entry,
             cell.shape.lagrange(degree, reference_of(node, degree), point)});
      return result;
    }

    class PatchHierarchy : public Hierarchy
    {
    public:
      PatchHierarchy(const Problem &problem, const Communicator &communicator)
        : partition(problem, communicator)
        , is_nonlinear(problem.equation.is_nonlinear())
      {
      }

    private:
      const Level &refine() override
      {
        return levels.emplace_back(partition, is_nonlinear,
                                   levels.empty() ? nullptr : &levels.back());
      }

      const Partition partition;

      const bool             is_nonlinear;
      std::deque<PatchLevel> levels;
    };
  } // namespace

  std::unique_ptr<Hierarchy> make_hierarchy(const Problem      &problem,
                                            const Communicator &communicator)
  {
    return std::make_unique<PatchHierarchy>(problem, communicator);
  }
} // namespace excmg::patches
