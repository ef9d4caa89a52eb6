#pragma once

#include <excmg/method/linear/load.h>
#include <excmg/problem/analysis/time_dependence.h>

namespace excmg
{
  /// The least and the greatest A_ii / M_ii: how fast a node's value would
  /// decay towards those of its neighbours.
  struct DecayRates
  {
    double slowest;
    double fastest;
  };

  /// M du/dt + A u = b on one level, at the time of an instant. It keeps
  /// whatever does not depend on t.
  class Semidiscretization
  {
  public:
    Semidiscretization(const Level &level, const Instant &instant);

    const Level   &level;
    const Instant &instant;

    /// Whether A or M has t in it.
    const bool matrix_varies;

    /// The L2 projection, weighted by the capacity. At fixed nodes it has the
    /// values of the formula, which have no effect on the free ones later.
    const Vector &initial_value();

    /// Takes a steady state in the place of that.
    void start_from(Vector u) { projection = std::move(u); }

    /// See Storage. It is that of the formula, not of its projection.
    Vector initial_heat();

    /// With the capacity of the initial value, if that depends on u.
    std::shared_ptr<const Operator> mass();
    const std::vector<double>      &fixed_values();

    /// For a linear problem: the result of integrate_sources(), and A + weight
    /// M.
    Vector                        sources();
    std::shared_ptr<SystemMatrix> step_matrix(double weight);

    /// At the initial value, and without the faces' terms.
    DecayRates rates();

  private:
    void separate_load();

    /// With the initial value's formula in the place of u, if it has one.
    Field at_start(const Field &field) const;

    const bool values_vary;

    Vector                             projection;
    std::shared_ptr<const Operator>    mass_matrix;
    Formula                            capacity_of_mass;
    std::unique_ptr<Operator>          stiffness;
    std::optional<std::vector<double>> values;

    /// How many results step_matrix() has had, and whether the last was costly.
    unsigned int n_step_matrices = 0;
    bool         is_costly       = true;

    /// b is the sum of factor(t) times these, and of the rest's integrals.
    std::vector<std::pair<Formula, Vector>> load_terms;
    std::optional<Equation>                 rest_of_load;
  };
} // namespace excmg
