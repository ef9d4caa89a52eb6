#include <excmg/assembled/assembler.h>
#include <excmg/assembled/engine.h>
#include <excmg/assembled/shared_nodes.h>
#include <excmg/assembled/mesh/transfer_matrices.h>

#include <deque>

namespace excmg::assembled
{
  namespace
  {
    template <int dim>
    class AssembledLevel : public Level
    {
    public:
      AssembledLevel(const Problem          &problem,
                     const CoarseCells<dim> &coarse,
                     const AssembledLevel   *below,
                     const Communicator     &communicator)
        : mesh(problem,
               coarse,
               below != nullptr ? below->mesh.level + 1 : 0,
               communicator)
        , assembler(mesh)
        , below(below)
      {
        if (below == nullptr)
          return;
        transfer.emplace(below->mesh.families(), mesh.families(), communicator);
        mesh.nodes.below = &below->mesh.nodes;
        mesh.nodes.prolongation =
          &transfer->interpolation(Interpolation::linear);
      }

      const std::shared_ptr<const Space> &space() const override
      {
        return mesh.nodes.space;
      }
      const std::vector<Run> &nodes() const override
      {
        return mesh.nodes.by_part;
      }
      const std::vector<Run> &fixed_nodes() const override
      {
        return mesh.nodes.fixed;
      }
      Point position(const std::size_t entry) const override
      {
        return mesh.nodes.positions[entry];
      }

      std::unique_ptr<Operator> discretize(const Equation &equation,
                                           const Vector   *u) const override
      {
        return assembler.matrix(equation, u);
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

      std::vector<double> fixed_values(const Equation &equation) const override
      {
        return sample_fixed_nodes(
          mesh.domain, equation, fixed_nodes(), space()->communicator,
          [&](const std::size_t entry, Points &points) {
            points.add(position(entry), mesh.nodes.coarse_cells[entry]);
          });
      }

      std::vector<Share> shares(const Equation &equation,
                                const Vector   &u) const override
      {
        return Gradients<dim>(mesh, u).shares(equation);
      }
      Vector sample(const Field &field) const override
      {
        return sample(field, true);
      }
      std::vector<Weight> weights(const Location    &location,
                                  const unsigned int depth) const override
      {
        return mesh.weights(location, depth);
      }

      Vector interpolate(const Vector       &coarse,
                         const Interpolation kind) const override
      {
        Vector fine = Vector::blank(space());
        transfer->interpolation(kind).vmult(fine, coarse);
        return fine;
      }

      Vector inject(const Vector &fine) const override
      {
        return transposed(transfer->embedding(), fine);
      }
      Vector restrict(const Vector &fine) const override
      {
        return transposed(*mesh.nodes.prolongation, fine);
      }

      AveragedFlux averaged_flux(const Equation &equation,
                                 const Vector   &u) const override
      {
        return Gradients<dim>(mesh, u).averaged_flux(equation);
      }

      GradientErrors       gradient_errors(const std::array<Formula, 3> &exact,
                                           const Vector                 &u,
                                           const Vector *coarse) const override;
      Piece                piece(const std::vector<const Vector *> &vectors,
                                 double                             most_nodes) const override;
      std::vector<Segment> segments(const Vector &v) const override;

    private:
      Vector sample(const Field &field, bool checked) const;

      Vector transposed(const SparseMatrix &matrix, const Vector &fine) const
      {
        Vector coarse = Vector::blank(below->space());
        matrix.transpose_vmult(coarse, fine);
        return coarse;
      }

      Mesh<dim>                         mesh;
      Assembler<dim>                    assembler;
      const AssembledLevel             *below;
      std::optional<LevelTransfer<dim>> transfer;
    };

    template <int dim>
    Vector AssembledLevel<dim>::sample(const Field &field,
                                       const bool   checked) const
    {
      Vector     values   = Vector::blank(space());
      const auto in_chunk = [&](const std::size_t begin,
                                const std::size_t end) {
        Points points;
        for (std::size_t i = begin; i < end; ++i)
          points.add(position(i), mesh.nodes.coarse_cells[i]);
        Sampler sampler(mesh.domain, {field});
        sampler.sample_unchecked(points);
        if (checked)
          sampler.check();
        std::copy_n(sampler[0], points.size(), &values[begin]);
      };
      space()->communicator.together(
        [&] { Chunks(values.size(), 8).for_each(in_chunk); });
      return values;
    }

    template <int dim>
    GradientErrors
    AssembledLevel<dim>::gradient_errors(const std::array<Formula, 3> &exact,
                                         const Vector                 &u,
                                         const Vector *coarse) const
    {
      GradientSums sums{};
      const auto   add = [&](const std::size_t which, const Vector &interior,
                           const unsigned int d, const auto &error) {
        for (std::size_t i = 0; i < interior.size(); ++i)
          if (interior[i] > 0)
            {
              sums[which] += square_if_finite(error(i));
              sums[which + 1] += d == 0 ? 1 : 0;
            }
      };
      const AveragedFlux descent = Gradients<dim>(mesh, u).averaged_descent();
      const auto         coarse_descent =
        coarse != nullptr ?
                  std::optional(
                    Gradients<dim>(below->mesh, *coarse).averaged_descent()) :
                  std::nullopt;
      for (unsigned int d = 0; d < dim; ++d)
        {
          const Vector truth = sample(exact[d], false);
          add(0, descent.surrounded, d, [&](const std::size_t i) {
            return descent.components[d][i] + truth[i];
          });
          if (!coarse_descent)
            continue;
          const Vector fine         = inject(descent.components[d]);
          const Vector coarse_truth = below->sample(exact[d], false);
          add(2, coarse_descent->surrounded, d, [&](const std::size_t i) {
            return extrapolate(fine[i], coarse_descent->components[d][i]) +
                   coarse_truth[i];
          });
        }
      return GradientErrors::from(sums, space()->communicator);
    }

    template <int dim>
    Piece AssembledLevel<dim>::piece(const std::vector<const Vector *> &vectors,
                                     double) const
    {
      Piece                     piece;
      std::vector<std::int32_t> numbers(mesh.nodes.size(), -1);
      std::vector<unsigned int> used;
      for (const auto &element : mesh.elements)
        {
          piece.shapes.push_back(element.shape);
          piece.materials.push_back(static_cast<std::int32_t>(
            mesh.domain.material(element.coarse_cell)));
          for (unsigned int v = 0; v < element.shape.n_vertices(); ++v)
            {
              const unsigned int node = element.nodes[v];
              if (numbers[node] < 0)
                {
                  numbers[node] = static_cast<std::int32_t>(used.size());
                  used.push_back(node);
                  piece.points.push_back(position(node));
                }
              piece.connectivity.push_back(numbers[node]);
            }
        }
      for (const Vector *vector : vectors)
        {
          const std::vector<double> local = mesh.nodes.with_ghosts(vector);
          std::vector<double> &values = piece.values.emplace_back(used.size());
          std::transform(used.begin(), used.end(), values.begin(),
                         [&](const unsigned int node) { return local[node]; });
        }
      return piece;
    }

    template <int dim>
    std::vector<Segment> AssembledLevel<dim>::segments(const Vector &v) const
    {
      const std::vector<std::int64_t> numbers = mesh.box_numbers();
      std::vector<Segment>            result(v.size());
      for (std::size_t i = 0; i < v.size(); ++i)
        result[i] = {numbers[i], 1, v.data() + i};
      return result;
    }

    template <int dim>
    class AssembledHierarchy : public Hierarchy
    {
    public:
      AssembledHierarchy(const Problem      &problem,
                         const Communicator &communicator)
        : problem(problem)
        , communicator(communicator)
        , coarse(problem)
      {
      }

      const Level &refine() override
      {
        return levels.emplace_back(problem, coarse,
                                   levels.empty() ? nullptr : &levels.back(),
                                   communicator);
      }

    private:
      const Problem                  &problem;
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
