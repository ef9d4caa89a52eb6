#pragma once

#include <excmg/algebra/breakdown.h>
#include <excmg/method/level/operator.h>

#include <variant>

namespace excmg
{
  /// What one iteration has reached.
  struct IterationReport
  {
    double residual = 0;

    /// The rms of its update, and the fall in the error's energy that it made.
    /// Trilinos' CG and the stationary iterations do not tell them.
    std::optional<double> update_rms;
    double                energy_fall = 0;
  };

  /// Called after each iteration. True ends the solve.
  using Stop = std::function<bool(const IterationReport &)>;

  /// The sum of the terms that a sequence has still to come, if it goes on
  /// falling as it did at its slowest in the last few.
  double sum_to_come(const std::vector<double> &terms);

  // Each of these improves x, and keeps r its residual. r must not be zero.

  /// CG on one load.
  struct Descent
  {
    std::unique_ptr<Directions> directions;
    Vector                     &x;
    Vector                     &r;
    Stop                        stop;
  };

  /// Runs some with one matrix and one preconditioner in step, until each has
  /// stopped.
  void conjugate_gradients(std::vector<Descent> descents);

  /// One, in double precision throughout. A diagonal preconditioner is fused
  /// into its sweeps.
  void conjugate_gradients(
    const Operator                                       &a,
    const std::variant<const Diagonal *, Preconditioner> &preconditioner,
    Vector                                               &x,
    Vector                                               &r,
    const Stop                                           &stop);

  /// The same by Trilinos, for an operator that has a matrix.
  void trilinos_conjugate_gradients(const Operator       &a,
                                    const Preconditioner &preconditioner,
                                    Vector               &x,
                                    Vector               &r,
                                    const Stop           &stop);

  /// x += M r.
  void stationary_iteration(const Operator       &a,
                            const Preconditioner &preconditioner,
                            Vector               &x,
                            Vector               &r,
                            const Stop           &stop);
} // namespace excmg
