#pragma once

#include <excmg/method/coupling/point_values.h>
#include <excmg/method/level/compact_matrix.h>

namespace excmg
{
  /// A + W^T C W: another operator, plus a symmetric term C that couples the
  /// values W u at some places.
  class CoupledOperator : public PlainOperator
  {
  public:
    /// The places must outlive this object.
    CoupledOperator(std::unique_ptr<const Operator> inner,
                    const PointValues              &places)
      : inner(std::move(inner))
      , places(places)
    {
    }

    const std::shared_ptr<const Space> &space() const override
    {
      return inner->space();
    }
    const IndexRanges &fixed_nodes() const override
    {
      return inner->fixed_nodes();
    }
    void fill_copies(Vector &v) const override { inner->fill_copies(v); }
    bool is_small() const override { return inner->is_small(); }

    double apply(Vector &dst, const Vector &src) const override;
    void   residual(Vector &r, const Vector &b, const Vector &x) const override;
    std::vector<double> fixed_rows(const Vector &u) const override;

    const Diagonal &inverse_diagonal() const override
    {
      return inverse_of(false);
    }
    const Diagonal &inverse_bound() const override { return inverse_of(true); }

  protected:
    /// C times some values.
    virtual std::vector<double>
    couple(const std::vector<double> &values) const = 0;

    /// The diagonal of C, or one that is at least C.
    virtual std::vector<double> diagonal_of_coupling(bool bound) const = 0;

    const std::unique_ptr<const Operator> inner;
    const PointValues                    &places;

  private:
    const Diagonal &inverse_of(bool bound) const;

    mutable std::array<std::optional<Diagonal>, 2> known_inverses;
  };
} // namespace excmg
