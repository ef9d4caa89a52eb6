#include <excmg/assembled/assembler.h>
#include <excmg/assembled/element_values.h>
#include <excmg/assembled/matrix_operator.h>

#include <deal.II/base/partitioner.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <numeric>

namespace excmg::assembled
{
  namespace
  {
    using LocalVector = std::array<double, 8>;
    using LocalMatrix = std::array<LocalVector, 8>;

    /// Threads compute the local terms of a batch of cells, each with a worker
    /// from @p make_worker. Then one thread adds them up.
    template <typename Local, int dim, typename MakeWorker, typename Add>
    void for_each_element(const Mesh<dim>  &mesh,
                          const MakeWorker &make_worker,
                          const Add        &add)
    {
      // A batch's local matrices take 4 MB, and a cell costs about 16 vector
      // entries.
      constexpr std::size_t batch_size   = 8192;
      constexpr std::size_t cost_of_cell = 16;
      std::vector<Local>    batch;
      for (std::size_t first = 0; first < mesh.elements.size();
           first += batch_size)
        {
          batch.resize(std::min(batch_size, mesh.elements.size() - first));
          Chunks(batch.size(), cost_of_cell)
            .for_each([&](const std::size_t begin, const std::size_t end) {
              auto worker = make_worker();
              for (std::size_t e = begin; e < end; ++e)
                batch[e] = worker(mesh.elements[first + e]);
            });
          for (std::size_t e = 0; e < batch.size(); ++e)
            add(mesh.elements[first + e], batch[e]);
        }
    }

    /// Calls visit(facet, values, field) where a boundary's field is not zero.
    template <int dim, typename Visit>
    void for_each_facet(const Mesh<dim>           &mesh,
                        const std::vector<Field>  &fields,
                        const std::vector<double> &u,
                        const Visit               &visit)
    {
      FaceValues<dim>                 face(mesh, u, dealii::update_default);
      std::map<unsigned int, Sampler> samplers;
      for (const auto &facet : mesh.facets)
        if (!fields[facet.boundary].formula.is(0))
          {
            if (samplers.count(facet.boundary) == 0)
              samplers.try_emplace(facet.boundary, mesh.domain,
                                   std::vector{fields[facet.boundary]});
            Sampler    &sampler = samplers.at(facet.boundary);
            const auto &values  = face.reinit(facet.element, facet.face);
            sampler.sample(face.points());
            visit(facet, values, sampler[0]);
          }
    }

    /// The integrals of f phi_i.
    template <int dim>
    LocalVector local_load(const dealii::FEValuesBase<dim> &values,
                           const double                    *field)
    {
      LocalVector local{};
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          local[i] += field[q] * values.shape_value(i, q) * values.JxW(q);
      return local;
    }

    /// The integrals of f phi_i phi_j.
    template <int dim>
    LocalMatrix local_mass(const dealii::FEValuesBase<dim> &values,
                           const double                    *field)
    {
      LocalMatrix local{};
      for (const unsigned int q : values.quadrature_point_indices())
        for (unsigned int i = 0; i < values.dofs_per_cell && field[q] != 0; ++i)
          for (const unsigned int j : values.dof_indices())
            local[i][j] += field[q] * values.shape_value(i, q) *
                           values.shape_value(j, q) * values.JxW(q);
      return local;
    }

    /// The integrals of (K grad phi_i) . grad phi_j + reaction phi_i phi_j.
    template <int dim>
    LocalMatrix local_matrix(const dealii::FEValues<dim> &values,
                             Sampler                     &coefficients)
    {
      LocalMatrix local =
        local_mass(values, coefficients[Equation::reaction_coefficient]);
      for (const unsigned int q : values.quadrature_point_indices())
        {
          const dealii::Tensor<2, dim> k =
            diffusion_at<dim>(coefficients, q) * values.JxW(q);
          for (const unsigned int i : values.dof_indices())
            {
              const dealii::Tensor<1, dim> flux = k * values.shape_grad(i, q);
              for (unsigned int j = 0; j <= i; ++j)
                local[i][j] += flux * values.shape_grad(j, q);
            }
        }
      for (const unsigned int i : values.dof_indices())
        for (unsigned int j = 0; j < i; ++j)
          local[j][i] = local[i][j];
      return local;
    }

    /// A cube's matrix with all that joins two opposite faces moved onto the
    /// edges between them, and its row sums on the diagonal.
    LocalMatrix along_edges(const LocalMatrix &local,
                            const unsigned int n_vertices)
    {
      LocalMatrix edges{};
      for (unsigned int i = 0; i < n_vertices; ++i)
        edges[i][i] =
          std::max(std::accumulate(local[i].begin(), local[i].end(), 0.), 0.);
      for (unsigned int bit = 1; bit < n_vertices; bit *= 2)
        {
          double conductance = 0;
          for (unsigned int i = 0; i < n_vertices; ++i)
            for (unsigned int j = 0; j < n_vertices; ++j)
              conductance -=
                ((i ^ j) & bit) != 0 ? local[i][j] / n_vertices : 0;
          for (unsigned int i = 0; i < n_vertices && conductance > 0; ++i)
            {
              edges[i][i] += conductance;
              edges[i][i ^ bit] -= conductance;
            }
        }
      return edges;
    }

    /// In such cells, large entries of both signs nearly cancel, which misleads
    /// AMG.
    bool has_long_cells(const Domain &domain)
    {
      constexpr double most_aspect = 100;
      double           shortest    = INFINITY;
      double           longest     = 0;
      for (unsigned int d = 0; d < domain.dim() && domain.box() != nullptr; ++d)
        for (const double width : domain.box()->axis(d).widths(0))
          {
            shortest = std::min(shortest, width);
            longest  = std::max(longest, width);
          }
      return domain.dim() > 1 && longest > most_aspect * shortest;
    }

    /// Gives the pattern each row whole and sorted, which is quicker than
    /// DoFTools' cell after cell.
    template <int dim>
    void add_couplings(const Mesh<dim>                &mesh,
                       dealii::DynamicSparsityPattern &pattern)
    {
      std::vector<std::vector<unsigned int>> elements_at(mesh.nodes.size());
      for (unsigned int e = 0; e < mesh.elements.size(); ++e)
        for (unsigned int v = 0; v < mesh.elements[e].shape.n_vertices(); ++v)
          {
            std::vector<unsigned int> &list =
              elements_at[mesh.elements[e].nodes[v]];
            list.reserve(8);
            list.push_back(e);
          }

      std::vector<unsigned int> last_row(mesh.nodes.size(), -1);
      std::vector<dealii::types::global_dof_index> columns;
      for (unsigned int row = 0; row < elements_at.size(); ++row)
        {
          columns.clear();
          for (const unsigned int e : elements_at[row])
            for (unsigned int v = 0; v < mesh.elements[e].shape.n_vertices();
                 ++v)
              if (const unsigned int node = mesh.elements[e].nodes[v];
                  std::exchange(last_row[node], row) != row)
                columns.push_back(
                  mesh.nodes.partitioner->local_to_global(node));
          std::sort(columns.begin(), columns.end());
          pattern.add_entries(mesh.nodes.partitioner->local_to_global(row),
                              columns.begin(), columns.end(), true);
        }
    }
  } // namespace

  template <int dim>
  Assembler<dim>::Assembler(const Mesh<dim> &mesh)
    : mesh(mesh)
  {
    const dealii::DoFHandler<dim> &dofs = mesh.dof_handler();
    const dealii::IndexSet         relevant =
      dealii::DoFTools::extract_locally_relevant_dofs(dofs);
    MPI_Comm                       ranks = mesh.nodes.space->communicator.get();
    dealii::DynamicSparsityPattern pattern(dofs.n_dofs(), dofs.n_dofs(),
                                           relevant);
    add_couplings(mesh, pattern);
    dealii::SparsityTools::distribute_sparsity_pattern(
      pattern, dofs.locally_owned_dofs(), ranks, relevant);
    sparsity.reinit(dofs.locally_owned_dofs(), dofs.locally_owned_dofs(),
                    pattern, ranks);
  }

  template <int dim>
  template <typename Add>
  void Assembler<dim>::for_each_local_matrix(const Equation &equation,
                                             const Vector   *u,
                                             const Add      &add) const
  {
    using Element                         = typename Mesh<dim>::Element;
    const std::vector<double> local_u     = mesh.nodes.with_ghosts(u);
    const auto                make_worker = [&] {
      return [cell = CellValues<dim>(mesh, local_u, dealii::update_gradients),
              coefficients = Sampler(mesh.domain, equation.coefficients())](
               const Element &element) mutable {
        const auto &values = cell.reinit(element);
        coefficients.sample(cell.points());
        return local_matrix(values, coefficients);
      };
    };
    mesh.nodes.space->communicator.together([&] {
      for_each_element<LocalMatrix>(mesh, make_worker, add);
      for_each_facet(
        mesh, equation.on_boundaries(&Boundary::transfer), local_u,
        [&](const auto &facet, const auto &values, const double *transfer) {
          add(facet.element, local_mass(values, transfer));
        });
    });
  }

  template <int dim>
  SparseMatrix Assembler<dim>::matrix_along_edges(const Equation   &equation,
                                                  const FixedNodes &fixed) const
  {
    const Nodes                    &nodes = mesh.nodes;
    std::vector<SparseMatrix::Term> terms;
    for_each_local_matrix(
      equation, nullptr, [&](const auto &element, const LocalMatrix &local) {
        const auto index = [&](const unsigned int v) {
          return static_cast<int>(
            nodes.partitioner->local_to_global(element.nodes[v]));
        };
        const unsigned int n     = element.shape.n_vertices();
        const LocalMatrix  edges = along_edges(local, n);
        for (unsigned int i = 0; i < n; ++i)
          for (unsigned int j = 0; j < n; ++j)
            if (edges[i][j] != 0 &&
                (i == j || (!fixed.is_fixed[element.nodes[i]] &&
                            !fixed.is_fixed[element.nodes[j]])))
              terms.push_back({index(i), index(j), edges[i][j]});
      });
    return {nodes.space->communicator, nodes.space->size, nodes.space->size,
            std::move(terms)};
  }

  template <int dim>
  std::unique_ptr<Operator> Assembler<dim>::matrix(const Equation   &equation,
                                                   const FixedNodes &fixed,
                                                   const Vector     *u) const
  {
    using Element      = typename Mesh<dim>::Element;
    const Nodes &nodes = mesh.nodes;

    auto free =
      std::make_unique<dealii::TrilinosWrappers::SparseMatrix>(sparsity);
    std::vector<SparseMatrix::Term> with_fixed;
    const auto add = [&](const Element &element, LocalMatrix local) {
      const unsigned int n = element.shape.n_vertices();
      std::array<dealii::types::global_dof_index, 8> indices{};
      for (unsigned int i = 0; i < n; ++i)
        indices[i] = nodes.partitioner->local_to_global(element.nodes[i]);
      for (unsigned int i = 0; i < n; ++i)
        {
          for (unsigned int j = 0; j < n; ++j)
            if (i != j && local[i][j] != 0 &&
                (fixed.is_fixed[element.nodes[i]] ||
                 fixed.is_fixed[element.nodes[j]]))
              with_fixed.push_back({static_cast<int>(indices[i]),
                                    static_cast<int>(indices[j]),
                                    std::exchange(local[i][j], 0.)});
          free->add(indices[i], n, indices.data(), local[i].data());
        }
    };

    for_each_local_matrix(equation, u, add);
    free->compress(dealii::VectorOperation::add);
    auto result = std::make_unique<MatrixOperator>(
      nodes, fixed, SparseMatrix(std::move(free)),
      SparseMatrix(nodes.space->communicator, nodes.space->size,
                   nodes.space->size, std::move(with_fixed)));
    if (u == nullptr && has_long_cells(mesh.domain))
      result->for_amg = [this, equation, &fixed] {
        return matrix_along_edges(equation, fixed);
      };
    return result;
  }

  template <int dim>
  Vector Assembler<dim>::integrate(const Field &field, const Vector *u) const
  {
    using Element = typename Mesh<dim>::Element;
    Vector load   = Vector::zeros(mesh.nodes.space);
    if (field.formula.is(0))
      return load;
    const std::vector<double> local_u = mesh.nodes.with_ghosts(u);
    std::vector<double>       terms(mesh.nodes.size());
    const auto                make_worker = [&] {
      return [cell = CellValues<dim>(mesh, local_u, dealii::update_default),
              sampler =
                Sampler(mesh.domain, {field})](const Element &element) mutable {
        const auto &values = cell.reinit(element);
        sampler.sample(cell.points());
        return local_load(values, sampler[0]);
      };
    };
    load.space()->communicator.together([&] {
      for_each_element<LocalVector>(
        mesh, make_worker,
        [&](const Element &element, const LocalVector &local) {
          for (unsigned int v = 0; v < element.shape.n_vertices(); ++v)
            terms[element.nodes[v]] += local[v];
        });
    });
    mesh.nodes.add_terms(terms, load);
    return load;
  }

  template <int dim>
  std::vector<double> Assembler<dim>::integrate_boundaries(
    const std::vector<Field> &fields, const Vector *u, Vector *load) const
  {
    const Communicator       &ranks   = mesh.nodes.space->communicator;
    const std::vector<double> local_u = mesh.nodes.with_ghosts(u);
    std::vector<double>       terms(mesh.nodes.size());
    std::vector<double>       integrals(fields.size());
    ranks.together([&] {
      for_each_facet(
        mesh, fields, local_u,
        [&](const auto &facet, const auto &values, const double *field) {
          const LocalVector local = local_load(values, field);
          for (const unsigned int v : values.dof_indices())
            {
              terms[facet.element.nodes[v]] += local[v];
              integrals[facet.boundary] += local[v];
            }
        });
    });
    if (load != nullptr)
      mesh.nodes.add_terms(terms, *load);
    ranks.sum(integrals);
    return integrals;
  }

  template class Assembler<1>;
  template class Assembler<2>;
  template class Assembler<3>;
} // namespace excmg::assembled
