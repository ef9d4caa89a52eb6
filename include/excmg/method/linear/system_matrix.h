#pragma once

#include <excmg/method/linear/inverses.h>

#include <optional>

namespace excmg
{
  /**
   * The matrix of a linear equation on one level, with its fixed nodes, its
   * null space and its multigrid. It knows no load, so any number of them can
   * be solved on it. In a time step it is A + storage_weight M.
   */
  class SystemMatrix
  {
    // The public members are made from this one.
    const std::unique_ptr<const Operator> owned;

  public:
    /// @p u is the iterate at which a nonlinear equation was linearized. A
    /// caller that has a quicker way to the operator gives it as @p ready.
    SystemMatrix(const Level              &level,
                 const Equation           &equation,
                 const Vector             *u,
                 double                    storage_weight = 0,
                 std::unique_ptr<Operator> ready          = nullptr);

    SystemMatrix(const SystemMatrix &)            = delete;
    SystemMatrix &operator=(const SystemMatrix &) = delete;

    const Operator     &a;
    const double        storage_weight;
    const FloatingParts floating_parts;
    const Inverses      inverses;

    /// Whether another linear equation has this matrix too.
    bool serves(const Equation &other) const
    {
      return other.has_matrix_of(equation);
    }

    /// Its largest diagonal entry over its smallest. Collective.
    double contrast() const;

    /// By boundary, the integral of the transfer coefficient. @p u is that of
    /// the constructor. Collective.
    const std::vector<double> &conductances(const Level  &level,
                                            const Vector &u) const;

    /// If this is set, CG takes its inverses. That saves setting up our own,
    /// where the two matrices are nearly the same.
    std::shared_ptr<const SystemMatrix> similar;

    const Inverses &preconditioners() const
    {
      return similar ? similar->inverses : inverses;
    }

  private:
    const Equation equation;

    mutable std::optional<double>              known_contrast;
    mutable std::optional<std::vector<double>> known_conductances;
  };
} // namespace excmg
