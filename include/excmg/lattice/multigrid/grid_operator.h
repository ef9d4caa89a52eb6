#pragma once

#include <excmg/lattice/kernels/kernel.h>

namespace excmg::lattice
{
  /// A kernel on a grid, with its shared rows summed and its fixed nodes
  /// masked.
  class GridOperator : public Operator
  {
  public:
    GridOperator(std::shared_ptr<const Grid>      grid,
                 std::shared_ptr<const RowRanges> fixed,
                 std::unique_ptr<Kernel>          kernel);

    const std::shared_ptr<const Space> &space() const override
    {
      return layout;
    }

    const IndexRanges &fixed_nodes() const override { return fixed->all(); }

    double apply(Vector &dst, const Vector &src) const override;
    void   residual(Vector &r, const Vector &b, const Vector &x) const override;
    void   relax(Vector       &dst,
                 const Vector &b,
                 const Vector &x,
                 double        weight) const override;
    void gauss_seidel(Vector &x, const Vector &b, bool forward) const override;
    std::vector<double> fixed_rows(const Vector &u) const override;

    const Diagonal &inverse_diagonal() const override;
    const Diagonal &inverse_bound() const override;

    std::vector<SparseMatrix::Term> terms(const Vector &numbers) const override;
    void fill_copies(Vector &v) const override { grid->sum_shared(v.data()); }
    std::optional<Outline> outline() const override;

    std::optional<Coarsening> coarsen() const override;
    Preconditioner            factorization(bool singular) const override;
    Preconditioner            algebraic_multigrid(bool singular) const override;
    bool                      is_small() const override;
    MultigridCost             multigrid_cost() const override;

  private:
    template <typename Combine>
    void     sweep(Vector        &dst,
                   const Vector  &b,
                   const Vector  &src,
                   const Combine &combine) const;
    void     relax_alternate_nodes(const Row    &row,
                                   long          parity,
                                   const double *defect,
                                   Vector       &x) const;
    Diagonal inverse_of(
      const std::function<void(const Row &, double *out, double *scratch)>
        &row_of) const;

    std::shared_ptr<const Grid>      grid;
    std::shared_ptr<const RowRanges> fixed;
    std::shared_ptr<const Space>     layout;
    std::unique_ptr<Kernel>          kernel;
    mutable std::optional<Diagonal>  diagonal;
    mutable std::optional<Diagonal>  bound;
  };
} // namespace excmg::lattice
