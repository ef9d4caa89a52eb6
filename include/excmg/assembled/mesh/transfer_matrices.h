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
    CellNodes(std::shared_ptr<const Space> space,
              const RefinementTree<dim>   &tree);

    std::shared_ptr<const Space> space;

    /// Each cell's TreeCell::number(), and its nodes, padded with zeros.
    std::vector<std::size_t>                cells;
    std::vector<std::array<int, 1U << dim>> nodes;

    std::size_t n_global_cells;
  };

  /**
   * The transfers between linear elements on two triangulations, of which the
   * fine one has one more global refinement of the same coarse mesh. Linear
   * interpolation works inside each fine cell's parent, and quadratic inside
   * its grandparent, so a pair of these objects spans the three levels of the
   * extrapolation. The two may be shared among the ranks in any way: numbers of
   * coarse nodes that a rank lacks are fetched.
   */
  template <int dim>
  class TransferMatrices : public LevelTransfer
  {
  public:
    /// Level 0 has no @p coarse nodes, and so no transfers.
    TransferMatrices(std::shared_ptr<const Space> space,
                     const RefinementTree<dim>   &fine,
                     const CellNodes<dim>        *coarse);

    const std::shared_ptr<const Space> &space() const override
    {
      return fine_space;
    }
    Vector interpolate(const Vector &coarse, Interpolation kind) const override;
    Vector inject(const Vector &v) const override
    {
      return transposed(embedding, v);
    }
    Vector restrict(const Vector &v) const override
    {
      return transposed(interpolation(Interpolation::linear), v);
    }

    /// The quadratic ones are built on first use, which must precede any change
    /// to the fine triangulation.
    const SparseMatrix &interpolation(Interpolation kind) const;

  private:
    /// A number for the first vertex of a cell of the coarse level.
    static std::size_t key(const std::size_t cell) { return cell << dim; }

    void fetch_coarse_nodes(const CellNodes<dim> &coarse);
    int  coarse_node(std::size_t key) const;

    std::vector<SparseMatrix::Term> terms(Interpolation kind) const;
    SparseMatrix matrix(std::vector<SparseMatrix::Term> terms) const;
    Vector       transposed(const SparseMatrix &a, const Vector &v) const;

    const std::shared_ptr<const Space> fine_space;
    const std::shared_ptr<const Space> coarse_space;
    const RefinementTree<dim>          fine;
    const Communicator                 communicator;
    const unsigned int                 fine_level;

    /// The coarse nodes of all cells that share a grandparent with an owned
    /// fine cell.
    dealii::IndexSet known_keys;
    std::vector<int> known_nodes;

    /// Its transpose takes the fine values at the coarse nodes.
    SparseMatrix embedding;

    mutable std::map<Interpolation, SparseMatrix> interpolations;
  };
} // namespace excmg::assembled
