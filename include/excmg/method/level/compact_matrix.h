#pragma once

#include <excmg/method/level/operator.h>

namespace excmg
{
  /// An operator's free nodes as a Trilinos matrix. That gives the solvers of
  /// Trilinos to any operator that can list its terms.
  class CompactMatrix
  {
  public:
    /// The operator must outlive this, and the inverses. Collective.
    explicit CompactMatrix(const Operator &a);

    Preconditioner factorization(bool singular) const;
    Preconditioner algebraic_multigrid(bool singular) const;
    void           gauss_seidel(Vector &x, const Vector &b, bool forward) const;

  private:
    /// The way between the operator's vectors and the matrix's.
    struct Packing
    {
      const Operator          &a;
      std::vector<std::size_t> entries;
      std::shared_ptr<Space>   space;

      Vector pack(const Vector &v) const;
      void   unpack(const Vector &packed, Vector &v) const;
    };

    Preconditioner around(const std::function<Preconditioner()> &invert) const;

    std::shared_ptr<const Packing> packing;
    SparseMatrix                   matrix;
  };

  /// An operator that has no solvers of its own, and takes those of its
  /// CompactMatrix.
  class PlainOperator : public Operator
  {
  public:
    void relax(Vector       &dst,
               const Vector &b,
               const Vector &x,
               double        weight) const override;
    void gauss_seidel(Vector &x, const Vector &b, bool forward) const override;

    Preconditioner factorization(const bool singular) const override
    {
      return CompactMatrix(*this).factorization(singular);
    }
    Preconditioner algebraic_multigrid(const bool singular) const override
    {
      return CompactMatrix(*this).algebraic_multigrid(singular);
    }

  private:
    mutable std::optional<CompactMatrix> for_sweeps;
  };
} // namespace excmg
