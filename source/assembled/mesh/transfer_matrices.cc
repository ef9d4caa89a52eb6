#include <excmg/assembled/mesh/refinement_tree.h>
#include <excmg/assembled/mesh/transfer_matrices.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace excmg::assembled
{
  namespace
  {
    template <int dim>
    bool has_owned_descendant(const Member<dim> &member)
    {
      for (unsigned int c = 0; c < member.n_children(); ++c)
        if (has_owned_descendant(member.child(c)))
          return true;
      return member.is_owned();
    }

    /// Calls visit(member) for each cell of a level with an owned descendant.
    template <int dim, typename Visit>
    void for_each_family(const Families<dim> &families,
                         const unsigned int   level,
                         const Visit         &visit)
    {
      for (unsigned int root = 0, n = families.n_roots(); root < n; ++root)
        for_each_descendant(families.root(root), level,
                            [&](const Member<dim> &member) {
                              if (has_owned_descendant(member))
                                visit(member);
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
  CellNodes<dim>::CellNodes(const Families<dim> &families)
    : n_global_cells(families.dofs.get_triangulation().n_global_active_cells())
    , n_owned_nodes(families.dofs.n_locally_owned_dofs())
  {
    for_each_family(families, families.level(), [&](const Member<dim> &member) {
      cells.push_back(member.number());
      nodes.emplace_back();
      for (const unsigned int v : member.cell()->vertex_indices())
        nodes.back()[v] = static_cast<int>(families.node(member, v));
    });
  }

  template <int dim>
  LevelTransfer<dim>::LevelTransfer(const CellNodes<dim> &coarse,
                                    const Families<dim>  &fine,
                                    const Communicator   &communicator)
    : n_owned_coarse_nodes(coarse.n_owned_nodes)
    , fine(fine)
    , communicator(communicator)
    , fine_level(fine.level())
  {
    fetch_coarse_nodes(coarse);
    std::vector<SparseMatrix::Term> linear = terms(Interpolation::linear);
    std::vector<SparseMatrix::Term> ones;
    std::copy_if(
      linear.begin(), linear.end(), std::back_inserter(ones),
      [](const SparseMatrix::Term &term) { return term.value == 1; });
    embedding_matrix                      = matrix(std::move(ones));
    interpolations[Interpolation::linear] = matrix(std::move(linear));
  }

  template <int dim>
  void LevelTransfer<dim>::fetch_coarse_nodes(const CellNodes<dim> &coarse)
  {
    // The ranks post their coarse cells' nodes in a vector that is indexed by
    // key and split evenly, and read from it what they need.
    std::vector<std::size_t> keys;
    for_each_family(
      fine, std::max(fine_level, 2U) - 2, [&](const Member<dim> &ancestor) {
        for_each_descendant(ancestor, fine_level - 1,
                            [&](const Member<dim> &member) {
                              keys.push_back(key(member.number()));
                            });
      });
    const std::size_t size = key(coarse.n_global_cells);
    known_keys             = with_vertices(keys, 1U << dim, size);
    for (const std::size_t cell : coarse.cells)
      keys.push_back(key(cell));

    dealii::IndexSet owned(size);
    owned.add_range(size * communicator.rank() / communicator.size(),
                    size * (communicator.rank() + 1) / communicator.size());
    dealii::LinearAlgebra::distributed::Vector<double> board(
      owned, with_vertices(keys, 1U << dim, size), communicator.get());
    for (std::size_t c = 0; c < coarse.cells.size(); ++c)
      for (unsigned int v = 0; v < coarse.nodes[c].size(); ++v)
        board(key(coarse.cells[c]) + v) = coarse.nodes[c][v];
    board.compress(dealii::VectorOperation::add);
    board.update_ghost_values();
    for (const auto index : known_keys)
      known_nodes.push_back(static_cast<int>(std::as_const(board)(index)));
  }

  template <int dim>
  int LevelTransfer<dim>::coarse_node(const std::size_t key) const
  {
    return known_nodes[known_keys.index_within_set(key)];
  }

  template <int dim>
  std::vector<SparseMatrix::Term>
  LevelTransfer<dim>::terms(const Interpolation kind) const
  {
    const unsigned int      degree = kind == Interpolation::linear ? 1 : 2;
    const dealii::IndexSet &owned  = fine.dofs.locally_owned_dofs();
    std::vector<bool>       done(owned.n_elements());
    std::vector<SparseMatrix::Term> result;

    for_each_family(
      fine, fine_level - degree, [&](const Member<dim> &ancestor) {
        const Shape          shape = ancestor.shape();
        std::map<int, Point> sources;
        descend(ancestor, unit_corners(shape),
                [&](const Member<dim> &member, const Corners &corners) {
                  if (member.level() + 1 < fine_level)
                    return true;
                  for (unsigned int v = 0; v < shape.n_vertices(); ++v)
                    sources[coarse_node(key(member.number()) + v)] = corners[v];
                  return false;
                });

        descend(ancestor, unit_corners(shape),
                [&](const Member<dim> &member, const Corners &corners) {
                  for (unsigned int v = 0;
                       v < shape.n_vertices() && member.is_owned(); ++v)
                    if (const auto row = static_cast<int>(fine.node(member, v));
                        owned.is_element(row) &&
                        !done[owned.index_within_set(row)])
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
  LevelTransfer<dim>::matrix(std::vector<SparseMatrix::Term> terms) const
  {
    return {communicator, fine.dofs.n_locally_owned_dofs(),
            n_owned_coarse_nodes, std::move(terms)};
  }

  template <int dim>
  const SparseMatrix &
  LevelTransfer<dim>::interpolation(const Interpolation kind) const
  {
    if (interpolations.count(kind) == 0)
      interpolations[kind] = matrix(terms(kind));
    return interpolations[kind];
  }

  template struct CellNodes<1>;
  template struct CellNodes<2>;
  template struct CellNodes<3>;
  template class LevelTransfer<1>;
  template class LevelTransfer<2>;
  template class LevelTransfer<3>;
} // namespace excmg::assembled
