#pragma once

#include <excmg/method/level/level.h>
#include <excmg/method/linear/system_matrix.h>
#include <excmg/problem/analysis/time_dependence.h>

namespace excmg
{
  /// M du/dt + A u = b on one level, at the time of an instant. It keeps
  /// whatever does not depend on t.
  class Semidiscretization
  {
  public:
    Semidiscretization(const Level   &level,
                       unsigned int   number,
                       const Instant &instant);

    const Level       &level;
    const unsigned int number;

    /// The L2 projection, weighted by the capacity. At fixed nodes it has the
    /// values of the formula, which have no effect on the free ones later.
    const Vector &initial_value();

    std::shared_ptr<const Operator> mass();
    const std::vector<double>      &fixed_values();

    /// b of a linear problem.
    Vector load();

    /// Makes @p system that of a linear problem's step, and rebuilds only what
    /// has changed.
    void update(std::unique_ptr<System> &system, const Storage &storage);

    /// The least and the greatest A_ii / M_ii, at the initial value.
    std::pair<double, double> rates();

  private:
    void separate_load();

    const Instant &instant;
    bool           matrix_varies;
    bool           values_vary;

    Vector                             projection;
    std::shared_ptr<const Operator>    mass_matrix;
    Formula                            capacity_of_mass;
    std::unique_ptr<Operator>          stiffness;
    std::optional<std::vector<double>> values;

    /// b is the sum of factor(t) times these, and of the rest's integrals.
    std::vector<std::pair<Formula, Vector>> load_terms;
    std::optional<Equation>                 rest_of_load;
  };
} // namespace excmg
