#pragma once

#include <excmg/method/level/compact_matrix.h>
#include <excmg/method/periodic/seam.h>
#include <excmg/problem/mesh/stars.h>

namespace excmg::periodic
{
  /// E^T A E, where E unfolds a vector and A is an engine's operator on the
  /// open box. A class that has a fixed node must have a fixed leader.
  class ClosedOperator : public PlainOperator
  {
  public:
    ClosedOperator(std::unique_ptr<const Operator> open,
                   std::shared_ptr<const Seam>     seam,
                   const Periodicity              &periodic);

    const std::shared_ptr<const Space> &space() const override
    {
      return seam->space();
    }
    const IndexRanges &fixed_nodes() const override { return fixed; }

    double apply(Vector &dst, const Vector &src) const override;
    void   residual(Vector &r, const Vector &b, const Vector &x) const override;
    std::vector<double> fixed_rows(const Vector &u) const override;

    /// E^T A u, for a u of the open box that need not repeat.
    Vector apply_to_open(const Vector &u) const;

    const Diagonal &inverse_diagonal() const override;
    const Diagonal &inverse_bound() const override;

    std::vector<SparseMatrix::Term> terms(const Vector &numbers) const override
    {
      return open->terms(seam->unfold(numbers));
    }
    void fill_copies(Vector &v) const override { open->fill_copies(v); }

    /// The engine's own coarse grids, closed in the same way.
    std::optional<Coarsening> coarsen() const override;
    bool          is_small() const override { return open->is_small(); }
    MultigridCost multigrid_cost() const override
    {
      return open->multigrid_cost();
    }

  private:
    Diagonal folded(const Diagonal &inverse) const;

    std::unique_ptr<const Operator> open;
    std::shared_ptr<const Seam>     seam;
    Periodicity                     periodic;
    IndexRanges                     fixed;

    mutable std::optional<Diagonal> diagonal;
    mutable std::optional<Diagonal> bound;
  };

  /// One more than the label of the range that holds an entry, or 0.
  std::int64_t rank_in(const IndexRanges &ranges, std::size_t entry);
} // namespace excmg::periodic
