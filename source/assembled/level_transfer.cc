#include <excmg/assembled/families.h>
#include <excmg/assembled/level_transfer.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace excmg::assembled
{
  namespace
  {
    template <typename CellIterator>
    bool has_owned_descendant(const CellIterator &cell)
    {
      for (unsigned int c = 0; c < cell->n_children(); ++c)
        if (has_owned_descendant(cell->child(c)))
          return true;
      return cell->is_active() && cell->is_locally_owned();
    }

    /// Calls visit(cell) for each cell of a level with an owned descendant.
    template <int dim, typename Visit>
    void for_each_family(const dealii::DoFHandler<dim> &dofs,
                         const int                      level,
                         const Visit                   &visit)
    {
      if (level < static_cast<int>(dofs.get_triangulation().n_levels()))
        for (const auto &cell : dofs.cell_iterators_on_level(level))
          if (has_owned_descendant(cell))
            visit(cell);
    }

    template <typename CellIterator>
    int node_at(const CellIterator &cell, const unsigned int v)
    {
      return static_cast<int>(
        cell->vertex_dof_index(v, 0, cell->active_fe_index()));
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
  LevelTransfer<dim>::LevelTransfer(const dealii::DoFHandler<dim> &coarse,
                                    const dealii::DoFHandler<dim> &fine,
                                    const Communicator            &communicator)
    : coarse(coarse)
    , fine(fine)
    , communicator(communicator)
    , fine_level(static_cast<int>(fine.get_triangulation().n_global_levels()) -
                 1)
  {
    fetch_coarse_nodes();
    std::vector<SparseMatrix::Term> linear = terms(Interpolation::linear);
    std::vector<SparseMatrix::Term> ones;
    std::copy_if(
      linear.begin(), linear.end(), std::back_inserter(ones),
      [](const SparseMatrix::Term &term) { return term.value == 1; });
    embedding_matrix                      = matrix(std::move(ones));
    interpolations[Interpolation::linear] = matrix(std::move(linear));
  }

  template <int dim>
  std::size_t LevelTransfer<dim>::key(const CellIterator &cell)
  {
    const dealii::CellId id     = cell->id();
    std::size_t          number = id.get_coarse_cell_id();
    for (const std::uint8_t child : id.get_child_indices())
      number = (number << dim) + child;
    return number << dim;
  }

  template <int dim>
  void LevelTransfer<dim>::fetch_coarse_nodes()
  {
    // The ranks post their coarse cells' nodes in a vector that is indexed by
    // key and split evenly, and read from it what they need.
    std::vector<std::size_t> keys;
    for_each_family(fine, std::max(fine_level - 2, 0),
                    [&](const CellIterator &cell) {
                      if (fine_level == 1)
                        keys.push_back(key(cell));
                      else
                        for (unsigned int c = 0; c < cell->n_children(); ++c)
                          keys.push_back(key(cell->child(c)));
                    });
    const std::size_t size =
      std::size_t(coarse.get_triangulation().n_global_active_cells()) << dim;
    known_keys = with_vertices(keys, 1U << dim, size);
    for_each_family(coarse, fine_level - 1, [&](const CellIterator &cell) {
      keys.push_back(key(cell));
    });

    dealii::IndexSet owned(size);
    owned.add_range(size * communicator.rank() / communicator.size(),
                    size * (communicator.rank() + 1) / communicator.size());
    dealii::LinearAlgebra::distributed::Vector<double> board(
      owned, with_vertices(keys, 1U << dim, size), communicator.get());
    for_each_family(coarse, fine_level - 1, [&](const CellIterator &cell) {
      const std::size_t first = key(cell);
      for (const unsigned int v : cell->vertex_indices())
        board(first + v) = node_at(cell, v);
    });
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
    const dealii::IndexSet &owned  = fine.locally_owned_dofs();
    std::vector<bool>       done(owned.n_elements());
    std::vector<SparseMatrix::Term> result;

    for_each_family(
      fine, fine_level - static_cast<int>(degree),
      [&](const CellIterator &ancestor) {
        const Shape          shape = shape_of(ancestor);
        std::map<int, Point> sources;
        descend(ancestor, unit_corners(shape),
                [&](const CellIterator &cell, const Corners &corners) {
                  if (cell->level() < fine_level - 1)
                    return true;
                  const std::size_t first = key(cell);
                  for (const unsigned int v : cell->vertex_indices())
                    sources[coarse_node(first + v)] = corners[v];
                  return false;
                });

        descend(ancestor, unit_corners(shape),
                [&](const CellIterator &cell, const Corners &corners) {
                  for (unsigned int v = 0;
                       v < shape.n_vertices() && cell->is_active() &&
                       cell->is_locally_owned();
                       ++v)
                    if (const int row = node_at(cell, v);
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
    return {communicator, fine.n_locally_owned_dofs(),
            coarse.n_locally_owned_dofs(), std::move(terms)};
  }

  template <int dim>
  const SparseMatrix &
  LevelTransfer<dim>::interpolation(const Interpolation kind) const
  {
    if (interpolations.count(kind) == 0)
      interpolations[kind] = matrix(terms(kind));
    return interpolations[kind];
  }

  template class LevelTransfer<1>;
  template class LevelTransfer<2>;
  template class LevelTransfer<3>;
} // namespace excmg::assembled
