#include <excmg/assembled/assembler.h>
#include <excmg/assembled/cells_around_nodes.h>
#include <excmg/assembled/engine.h>
#include <excmg/assembled/junctions.h>
#include <excmg/assembled/mesh/transfer_matrices.h>
#include <excmg/method/level/by_places.h>

#include <deque>
#include <map>

namespace excmg::assembled
{
  namespace
  {
    template <int dim>
    class AssembledLevel : public Level
    {
    public:
      AssembledLevel(const CoarseCells<dim> &coarse,
                     const AssembledLevel   *below,
                     const Communicator     &communicator)
        : Level(coarse.domain, below != nullptr ? below->number + 1 : 0)
        , mesh(coarse, number, communicator)
        , assembler(mesh)
        , below(below)
        , transfer(make_transfer())
      {
        if (below == nullptr)
          return;
        mesh.nodes.below = &below->mesh.nodes;
        mesh.nodes.prolongation =
          &transfer.interpolation(Interpolation::linear);
      }

      const std::shared_ptr<const Space> &space() const override
      {
        return mesh.nodes.space;
      }
      const IndexRanges &nodes() const override { return mesh.nodes.by_part; }
      NodePlace          place(const std::size_t entry) const override
      {
        return {mesh.nodes.positions[entry], mesh.nodes.coarse_cells[entry]};
      }

      const IndexRanges &fixed_nodes(const Equation &equation) const override
      {
        return fixed_by(equation).owned;
      }

      std::unique_ptr<Operator> discretize(const Equation &equation,
                                           const Vector   *u) const override
      {
        return assembler.matrix(equation, fixed_by(equation), u);
      }

      Vector integrate(const Field &field, const Vector *u) const override
      {
        return assembler.integrate(field, u);
      }

      std::vector<double> integrate_boundaries(const std::vector<Field> &fields,
                                               const Vector             *u,
                                               Vector *load) const override
      {
        return assembler.integrate_boundaries(fields, u, load);
      }

      std::vector<JunctionTerm> junction_terms(const Equation &equation,
                                               const Vector   &u) const override
      {
        return assembled::junction_terms(mesh, equation, u);
      }

      Vector sample(const Field &field) const override
      {
        return sample_at_places(*this, field);
      }

      std::vector<Weight> weights(const Location    &location,
                                  const unsigned int depth) const override
      {
        return mesh.weights(location, depth);
      }

      Vector interpolate(const Vector       &coarse,
                         const Interpolation kind) const override
      {
        return transfer.interpolate(coarse, kind);
      }

      Vector inject(const Vector &fine) const override
      {
        return transfer.inject(fine);
      }

      Vector restrict(const Vector &fine) const override
      {
        return transfer.restrict(fine);
      }

      void for_each_cell(
        double /*most_nodes*/,
        const std::function<void(const LevelCell &)> &visit) const override
      {
        for (const auto &element : mesh.elements)
          {
            LevelCell cell{element.shape, element.coarse_cell, {}};
            std::copy(element.nodes.begin(), element.nodes.end(),
                      cell.nodes.begin());
            visit(cell);
          }
      }

      std::vector<double> ghost_values(const Vector &v) const override
      {
        const std::vector<double> all = mesh.nodes.with_ghosts(&v);
        return {all.data() + v.size(), all.data() + all.size()};
      }

      double walk_around_nodes(const Vector             &u,
                               const std::vector<Field> &fields,
                               const NodeWalker         &walker) const override
      {
        return assembled::walk_around_nodes(*this, mesh, u, fields, walker);
      }

      std::vector<Segment> segments(const Vector &v) const override
      {
        return segments_by_places(*this, v);
      }
      std::vector<std::int64_t> node_numbers() const override
      {
        return mesh.node_numbers();
      }

    private:
      TransferMatrices<dim> make_transfer() const
      {
        if (below == nullptr)
          return {mesh.nodes.space, mesh.tree(), nullptr};
        const CellNodes<dim> coarse(below->space(), below->mesh.tree());
        return {mesh.nodes.space, mesh.tree(), &coarse};
      }

      const FixedNodes &fixed_by(const Equation &equation) const
      {
        const auto [found, is_new] =
          fixed.try_emplace(equation.dirichlet_boundaries());
        if (is_new)
          {
            found->second = mesh.find_fixed_nodes(equation);
            found->second.below =
              below != nullptr ? &below->fixed_by(equation) : nullptr;
          }
        return found->second;
      }

      Mesh<dim>             mesh;
      Assembler<dim>        assembler;
      const AssembledLevel *below;
      TransferMatrices<dim> transfer;

      /// By the boundaries that have a Dirichlet condition.
      mutable std::map<std::vector<bool>, FixedNodes> fixed;
    };

    template <int dim>
    class AssembledHierarchy : public Hierarchy
    {
    public:
      AssembledHierarchy(const Problem      &problem,
                         const Communicator &communicator)
        : communicator(communicator)
        , coarse(problem)
      {
      }

    private:
      const Level &refine() override
      {
        return levels.emplace_back(
          coarse, levels.empty() ? nullptr : &levels.back(), communicator);
      }

      Communicator                    communicator;
      CoarseCells<dim>                coarse;
      std::deque<AssembledLevel<dim>> levels;
    };
  } // namespace

  std::unique_ptr<Hierarchy> make_hierarchy(const Problem      &problem,
                                            const Communicator &communicator)
  {
    if (problem.domain.dim() == 1)
      return std::make_unique<AssembledHierarchy<1>>(problem, communicator);
    if (problem.domain.dim() == 2)
      return std::make_unique<AssembledHierarchy<2>>(problem, communicator);
    return std::make_unique<AssembledHierarchy<3>>(problem, communicator);
  }
} // namespace excmg::assembled
