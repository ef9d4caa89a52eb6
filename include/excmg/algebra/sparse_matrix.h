#pragma once

#include <excmg/algebra/breakdown.h>
#include <excmg/algebra/diagonal.h>

namespace dealii::TrilinosWrappers
{
  class SparseMatrix;
}

namespace excmg
{
  /// A Trilinos matrix, with Trilinos' solvers, that acts on our vectors. It
  /// reads and writes only their owned entries. All use of Epetra is behind it.
  class SparseMatrix
  {
  public:
    /// One term of an entry, by global indices. Any rank may give any.
    struct Term
    {
      int    row;
      int    column;
      double value;
    };

    /// Stops an iteration, given the steps taken and the residual's norm.
    using Stop = std::function<bool(unsigned int steps, double residual)>;

    SparseMatrix() = default;
    explicit SparseMatrix(
      std::unique_ptr<dealii::TrilinosWrappers::SparseMatrix> matrix);

    /// Each rank owns the next so many rows and columns.
    SparseMatrix(const Communicator &communicator,
                 std::size_t         n_own_rows,
                 std::size_t         n_own_columns,
                 std::vector<Term>   terms);

    void vmult(Vector &dst, const Vector &src) const;
    void transpose_vmult(Vector &dst, const Vector &src) const;

    /// A + factor times another one with the same rows.
    SparseMatrix plus(double factor, const SparseMatrix &other) const;

    /// P^T A P without the rows and columns whose entry of @p kept is zero.
    /// Those keep their diagonal entry.
    SparseMatrix galerkin(const SparseMatrix &p, const Vector &kept) const;

    /// This rank's entries, where @p numbers holds one more than each row's new
    /// number, and 0 for those that are left out.
    std::vector<Term> renumbered(const Vector &numbers) const;

    /// The diagonal, or the sum of each row's absolute values.
    Diagonal diagonal(const std::shared_ptr<const Space> &space,
                      bool                                absolute_sums) const;

    /// One sweep on A x = b. Values from other ranks are those from before it.
    void gauss_seidel(Vector &x, const Vector &b, bool forward) const;

    /// Approximate inverses. If @p singular, they see a diagonal that is raised
    /// just enough to make the matrix definite. A factorization that finds no
    /// pivot throws NotPositiveDefinite.
    Preconditioner factorization(bool singular) const;
    Preconditioner algebraic_multigrid(bool singular) const;

    /// AztecOO's CG on A x = b, from x = 0. Returns false on a breakdown.
    bool conjugate_gradients(Vector               &x,
                             const Vector         &b,
                             const Preconditioner &preconditioner,
                             const Stop           &stop) const;

  private:
    struct Data;
    std::shared_ptr<const Data> data;
  };
} // namespace excmg
