#pragma once

#include <excmg/lattice/kernels/grid_matrix.h>

namespace excmg::lattice
{
  /// A kernel on a grid, with its shared rows summed and its fixed nodes
  /// masked.
  class GridOperator : public Operator
  {
  public:
    explicit GridOperator(GridMatrix matrix);

    const GridMatrix &matrix() const { return parts; }

    const std::shared_ptr<const Space> &space() const override
    {
      return layout;
    }

    const IndexRanges &fixed_nodes() const override { return fixed->all(); }

    double apply(Vector &dst, const Vector &src) const override;
    void   residual(Vector &r, const Vector &b, const Vector &x) const override;
    double
    residual_norm(Vector *r, const Vector &b, const Vector &x) const override;
    void add_product(Vector &dst, const Vector &src) const override;
    void relax(Vector       &dst,
               const Vector &b,
               const Vector &x,
               double        weight) const override;
    void gauss_seidel(Vector &x, const Vector &b, bool forward) const override;
    std::vector<double> fixed_rows(const Vector &u) const override;

    /// r^T r afterwards, p^T p and p^T A p.
    struct Advance
    {
      double residual_squares;
      double direction_squares;
      double energy;
    };

    /// x += length p and r -= length A p, in double precision.
    virtual Advance
    advance(double length, const FloatVector &p, Vector &x, Vector &r) const;

    const Diagonal &inverse_diagonal() const override;
    const Diagonal &inverse_bound() const override;

    std::vector<SparseMatrix::Term> terms(const Vector &numbers) const override;
    void fill_copies(Vector &v) const override { grid->sum_shared(v.data()); }
    std::optional<Outline> outline() const override;

    std::optional<Coarsening> coarsen() const override;
    std::unique_ptr<FloatMultigrid>
                   float_multigrid(bool singular) const override;
    Preconditioner factorization(bool singular) const override;
    Preconditioner algebraic_multigrid(bool singular) const override;
    bool           is_small() const override;
    MultigridCost  multigrid_cost() const override;

    bool                      is_costly_to_make() const override;
    std::unique_ptr<Operator> plus(double          factor,
                                   const Operator &other) const override;

  private:
    /// This rank's share of the squares of the shared rows.
    double squares_on_cuts(const Vector &v) const;

    template <typename Combine>
    void sweep(Vector        &dst,
               const Vector  &b,
               const Vector  &src,
               const Combine &combine) const;
    void relax_alternate_nodes(const Row    &row,
                               long          parity,
                               const double *defect,
                               Vector       &x) const;

    const GridMatrix                   parts;
    const Grid *const                  grid;
    const RowRanges *const             fixed;
    const Kernel *const                kernel;
    const std::shared_ptr<const Space> layout;
    mutable std::optional<Diagonal>    diagonal;
    mutable std::optional<Diagonal>    bound;
  };
} // namespace excmg::lattice
