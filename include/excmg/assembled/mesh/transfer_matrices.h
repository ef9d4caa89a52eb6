#pragma once

#include <excmg/assembled/mesh/refinement_tree.h>
#include <excmg/method/level/level.h>

#include <map>

namespace excmg::assembled
{
  /// The nodes of a rank's cells: all that a transfer needs of its coarse
  /// level. The list outlasts a refinement of the triangulation in place.
  template <int dim>
  struct CellNodes
  {
    explicit CellNodes(const Families<dim> &families);

    /// Each cell's Member::number(), and its nodes, padded with zeros.
    std::vector<std::size_t>                cells;
    std::vector<std::array<int, 1U << dim>> nodes;

    std::size_t n_global_cells;
    std::size_t n_owned_nodes;
  };

  /**
   * The transfers between linear elements on two triangulations, of which the
   * fine one has one more global refinement of the same coarse mesh. Linear
   * interpolation works inside each fine cell's parent, and quadratic inside
   * its grandparent, so a pair of these objects spans the three levels of the
   * extrapolation. The two may be shared among the ranks in any way: numbers
   * of coarse nodes that a rank lacks are fetched.
   */
  template <int dim>
  class LevelTransfer
  {
  public:
    LevelTransfer(const Families<dim> &coarse,
                  const Families<dim> &fine,
                  const Communicator  &communicator)
      : LevelTransfer(CellNodes<dim>(coarse), fine, communicator)
    {
    }
    LevelTransfer(const CellNodes<dim> &coarse,
                  const Families<dim>  &fine,
                  const Communicator   &communicator);

    /// Built on first use, which must precede any change to the fine level.
    const SparseMatrix &interpolation(Interpolation kind) const;

    /// Its transpose takes the fine values at the coarse nodes.
    const SparseMatrix &embedding() const { return embedding_matrix; }

  private:
    /// A number for the first vertex of a cell of the coarse level.
    static std::size_t key(const std::size_t cell) { return cell << dim; }

    void fetch_coarse_nodes(const CellNodes<dim> &coarse);
    int  coarse_node(std::size_t key) const;

    std::vector<SparseMatrix::Term> terms(Interpolation kind) const;
    SparseMatrix matrix(std::vector<SparseMatrix::Term> terms) const;

    const std::size_t   n_owned_coarse_nodes;
    const Families<dim> fine;
    const Communicator  communicator;
    const unsigned int  fine_level;

    /// The coarse nodes of all cells in the families of the owned fine cells.
    dealii::IndexSet known_keys;
    std::vector<int> known_nodes;

    SparseMatrix                                  embedding_matrix;
    mutable std::map<Interpolation, SparseMatrix> interpolations;
  };
} // namespace excmg::assembled
