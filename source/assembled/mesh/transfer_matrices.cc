#include <excmg/assembled/mesh/refinement_tree.h>
#include <excmg/assembled/mesh/transfer_matrices.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace excmg::assembled
{
  namespace
  {
    template <int dim>
    bool has_owned_descendant(const TreeCell<dim> &tree_cell)
    {
      for (unsigned int c = 0; c < tree_cell.n_children(); ++c)
        if (has_owned_descendant(tree_cell.child(c)))
          return true;
      return tree_cell.is_owned();
    }

    /// Calls visit(member) for each cell of a level with an owned descendant.
    template <int dim, typename Visit>
    void for_each_ancestor(const RefinementTree<dim> &tree,
                           const unsigned int         level,
                           const Visit               &visit)
    {
      for (unsigned int root = 0, n = tree.n_roots(); root < n; ++root)
        for_each_descendant(tree.root(root), level,
                            [&](const TreeCell<dim> &tree_cell) {
                              if (has_owned_descendant(tree_cell))
                                visit(tree_cell);
                            });
    }

    dealii::IndexSet with_vertices(std::vector<std::size_t> keys,
                                   const std::size_t        n_per_cell,
                                   const std::size_t        size)
    {
      std::sort(keys.begin(), keys.end());
      dealii::IndexSet set(size);
      for (std::size_t i = 0, first = 0; i < keys.size(); ++i)
        if (i + 1 == keys.size() || keys[i + 1] > keys[i] + n_per_cell)
          {
            set.add_range(keys[first], keys[i] + n_per_cell);
            first = i + 1;
          }
      set.compress();
      return set;
    }
  } // namespace

  template <int dim>
  CellNodes<dim>::CellNodes(std::shared_ptr<const Space> space,
                            const RefinementTree<dim>   &tree)
    : space(std::move(space))
    , n_global_cells(tree.dofs.get_triangulation().n_global_active_cells())

  {
    for_each_ancestor(tree, tree.level(), [&](const TreeCell<dim> &tree_cell) {
      cells.push_back(tree_cell.number());
      nodes.emplace_back();
      for (const unsigned int v : tree_cell.cell()->vertex_indices())
        nodes.back()[v] = static_cast<int>(tree.node(tree_cell, v));
    });
  }

  template <int dim>
  TransferMatrices<dim>::TransferMatrices(std::shared_ptr<const Space> space,
                                          const RefinementTree<dim>   &fine,
                                          const CellNodes<dim>        *coarse)
    : fine_space(std::move(space))
    , coarse_space(coarse != nullptr ? coarse->space : nullptr)
    , fine(fine)
    , communicator(fine_space->communicator)
    , fine_level(fine.level())
  {
    if (coarse == nullptr)
      return;
    fetch_coarse_nodes(*coarse);
    std::vector<SparseMatrix::Term> linear = terms(Interpolation::linear);
    std::vector<SparseMatrix::Term> ones;
    std::copy_if(
      linear.begin(), linear.end(), std::back_inserter(ones),
      [](const SparseMatrix::Term &term) { return term.value == 1; });
    embedding                             = matrix(std::move(ones));
    interpolations[Interpolation::linear] = matrix(std::move(linear));
  }

  template <int dim>
  void TransferMatrices<dim>::fetch_coarse_nodes(const CellNodes<dim> &coarse)
  {
    // The ranks post their coarse cells' nodes in a vector that is indexed by
    // key and split evenly, and read from it what they need.
    std::vector<std::size_t> keys;
    for_each_ancestor(
      fine, std::max(fine_level, 2U) - 2, [&](const TreeCell<dim> &ancestor) {
        for_each_descendant(ancestor, fine_level - 1,
                            [&](const TreeCell<dim> &tree_cell) {
                              keys.push_back(key(tree_cell.number()));
                            });
      });
    const std::size_t size = key(coarse.n_global_cells);
    known_keys             = with_vertices(keys, 1U << dim, size);
    for (const std::size_t cell : coarse.cells)
      keys.push_back(key(cell));

    dealii::IndexSet owned(size);
    owned.add_range(size * communicator.rank() / communicator.size(),
                    size * (communicator.rank() + 1) / communicator.size());
    dealii::LinearAlgebra::distributed::Vector<double> directory(
      owned, with_vertices(keys, 1U << dim, size), communicator.get());
    for (std::size_t c = 0; c < coarse.cells.size(); ++c)
      for (unsigned int v = 0; v < coarse.nodes[c].size(); ++v)
        directory(key(coarse.cells[c]) + v) = coarse.nodes[c][v];
    directory.compress(dealii::VectorOperation::add);
    directory.update_ghost_values();
    for (const auto index : known_keys)
      known_nodes.push_back(static_cast<int>(std::as_const(directory)(index)));
  }

  template <int dim>
  int TransferMatrices<dim>::coarse_node(const std::size_t key) const
  {
    return known_nodes[known_keys.index_within_set(key)];
  }

  template <int dim>
  std::vector<SparseMatrix::Term>
  TransferMatrices<dim>::terms(const Interpolation kind) const
  {
    const unsigned int      degree = kind == Interpolation::linear ? 1 : 2;
    const dealii::IndexSet &owned  = fine.dofs.locally_owned_dofs();
    std::vector<bool>       done(owned.n_elements());
    std::vector<SparseMatrix::Term> result;

    for_each_ancestor(
      fine, fine_level - degree, [&](const TreeCell<dim> &ancestor) {
        const Shape          shape = ancestor.shape();
        std::map<int, Point> sources;
        descend(ancestor, unit_corners(shape),
                [&](const TreeCell<dim> &tree_cell, const Corners &corners) {
                  if (tree_cell.level() + 1 < fine_level)
                    return true;
                  for (unsigned int v = 0; v < shape.n_vertices(); ++v)
                    sources[coarse_node(key(tree_cell.number()) + v)] =
                      corners[v];
                  return false;
                });

        descend(
          ancestor, unit_corners(shape),
          [&](const TreeCell<dim> &tree_cell, const Corners &corners) {
            for (unsigned int v = 0;
                 v < shape.n_vertices() && tree_cell.is_owned(); ++v)
              if (const auto row = static_cast<int>(fine.node(tree_cell, v));
                  owned.is_element(row) && !done[owned.index_within_set(row)])
                {
                  done[owned.index_within_set(row)] = true;
                  for (const auto &[column, node] : sources)
                    if (const double weight =
                          kind == Interpolation::serendipity ?
                            shape.serendipity(node, corners[v]) :
                            shape.lagrange(degree, node, corners[v]);
                        weight != 0)
                      result.push_back({row, column, weight});
                }
            return true;
          });
      });
    return result;
  }

  template <int dim>
  SparseMatrix
  TransferMatrices<dim>::matrix(std::vector<SparseMatrix::Term> terms) const
  {
    return {communicator, fine_space->size, coarse_space->size,
            std::move(terms)};
  }

  template <int dim>
  const SparseMatrix &
  TransferMatrices<dim>::interpolation(const Interpolation kind) const
  {
    EXCMG_ASSERT(coarse_space != nullptr, "Transfers start from level 1.");
    if (interpolations.count(kind) == 0)
      interpolations[kind] = matrix(terms(kind));
    return interpolations[kind];
  }

  template <int dim>
  Vector TransferMatrices<dim>::interpolate(const Vector       &coarse,
                                            const Interpolation kind) const
  {
    EXCMG_ASSERT(coarse.space() == coarse_space,
                 "The vector is of the level below.");
    Vector result = Vector::blank(fine_space);
    interpolation(kind).vmult(result, coarse);
    return result;
  }

  template <int dim>
  Vector TransferMatrices<dim>::transposed(const SparseMatrix &a,
                                           const Vector       &v) const
  {
    EXCMG_ASSERT(v.space() == fine_space, "The vector is of the fine level.");
    Vector result = Vector::blank(coarse_space);
    a.transpose_vmult(result, v);
    return result;
  }

  template struct CellNodes<1>;
  template struct CellNodes<2>;
  template struct CellNodes<3>;
  template class TransferMatrices<1>;
  template class TransferMatrices<2>;
  template class TransferMatrices<3>;
} // namespace excmg::assembled
