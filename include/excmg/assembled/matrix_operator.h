#pragma once

#include <excmg/assembled/mesh/nodes.h>
#include <excmg/method/level/compact_matrix.h>

namespace excmg::assembled
{
  /// An operator that is a Trilinos matrix.
  class MatrixOperator : public PlainOperator
  {
  public:
    /// @p free has only the diagonal in the rows and columns of fixed nodes,
    /// and @p with_fixed has the rest of them. Multigrid's coarse grids need no
    /// rest.
    MatrixOperator(const Nodes                &nodes,
                   const FixedNodes           &fixed,
                   SparseMatrix                free,
                   std::optional<SparseMatrix> with_fixed);

    const std::shared_ptr<const Space> &space() const override
    {
      return nodes.space;
    }

    const IndexRanges &fixed_nodes() const override { return fixed.owned; }

    double apply(Vector &dst, const Vector &src) const override;
    void   residual(Vector &r, const Vector &b, const Vector &x) const override;
    void
    gauss_seidel(Vector &x, const Vector &b, const bool forward) const override
    {
      free.gauss_seidel(x, b, forward);
    }
    std::vector<double> fixed_rows(const Vector &u) const override
    {
      return gather(whole_product(u), fixed.owned);
    }

    const Diagonal &inverse_diagonal() const override { return diagonal; }
    const Diagonal &inverse_bound() const override { return bound; }

    std::vector<SparseMatrix::Term> terms(const Vector &numbers) const override
    {
      return free.renumbered(numbers);
    }

    std::optional<Coarsening> coarsen() const override;
    Preconditioner            factorization(const bool singular) const override
    {
      return free.factorization(singular);
    }
    Preconditioner algebraic_multigrid(bool singular) const override;
    bool           is_small() const override
    {
      return space()->n_nodes <= most_factorized_nodes(nodes.dim);
    }

    /// That of ML: 40 iterations to set it up, and 15 for each digit.
    MultigridCost multigrid_cost() const override { return {true, 40, 15}; }
    bool          is_costly_to_make() const override { return true; }

    const SparseMatrix       *sparse_matrix() const override { return &free; }
    std::unique_ptr<Operator> plus(double          factor,
                                   const Operator &other) const override;

    /// If this is set, AMG is made from the matrix that it gives.
    std::function<SparseMatrix()> for_amg;

  private:
    Vector whole_product(const Vector &src) const;

    const Nodes                &nodes;
    const FixedNodes           &fixed;
    SparseMatrix                free;
    std::optional<SparseMatrix> with_fixed;
    Diagonal                    diagonal;
    Diagonal                    bound;
  };
} // namespace excmg::assembled
