#pragma once

#include <excmg/algebra/vector.h>

namespace excmg
{
  class Operator;

  /// The search directions p of one run of CG, with its preconditioner M. CG is
  /// bound by memory, so each kind fuses these three parts of a step its own
  /// way.
  class Directions
  {
  public:
    virtual ~Directions() = default;

    /// z = M r. Returns r^T z.
    virtual double precondition(const Vector &r) = 0;

    /// The same for several runs of this kind, with one M. A kind that stores M
    /// may read it once for all.
    using Residuals = std::vector<std::pair<Directions *, const Vector *>>;
    virtual std::vector<double> precondition_all(const Residuals &runs) const
    {
      std::vector<double> products;
      for (const auto &[directions, r] : runs)
        products.push_back(directions->precondition(*r));
      return products;
    }

    /// p = z + beta p, with beta = 0 at first. Returns p^T A p.
    virtual double turn(double beta) = 0;

    struct Squares
    {
      double of_residual;
      double of_direction;
    };

    /// x += alpha p and r -= alpha A p. Returns r^T r and p^T p.
    virtual Squares advance(double alpha, Vector &x, Vector &r) = 0;
  };

  /**
   * A multigrid in single precision. Its directions are floats too, but x and r
   * move along them in double precision. So r stays the residual of x to the
   * last digit, and floats can only cost iterations.
   */
  class FloatMultigrid
  {
  public:
    virtual ~FloatMultigrid() = default;

    /// For CG on the matrix that this multigrid was made for, or on a similar
    /// one, from a residual of this norm. The directions throw NeedsDoubles if
    /// their round-off spoils them.
    virtual std::unique_ptr<Directions>
    directions(const Operator &a, double residual_norm) const = 0;

    /// Gives up the vectors that it works in, until it runs again.
    virtual void release_vectors() const = 0;
  };
} // namespace excmg
