#pragma once

#include <excmg/method/linear/linear_solver.h>
#include <excmg/method/linear/observer.h>
#include <excmg/method/linear/stopping_rule.h>

namespace excmg
{
  /// How the solve of a level ended.
  struct Outcome
  {
    unsigned int iterations        = 0;
    double       relative_residual = 0;
    Vector       residual;

    /// The guess minus the last iterate. Whoever made the guess fills it in.
    Norms guess_distance;

    /// Why it fell short of its rule, if it did.
    std::string shortfall;

    /// Whether u is then no solution at all, and not just a rough one.
    bool has_failed = false;
  };

  /// What the table of levels takes from it.
  inline LevelResult row_of(const Outcome &outcome)
  {
    LevelResult row;
    row.iterations        = outcome.iterations;
    row.relative_residual = outcome.relative_residual;
    row.guess_distance    = outcome.guess_distance;
    return row;
  }

  /// A level with more nodes fails because the problem has no solution. To try
  /// finer ones would take long, and under a target all memory.
  constexpr double most_nodes_passed_over = 100000;

  /// Solves a stage's load on its matrix, from the guess in its u.
  Outcome solve_linear(Stage                &stage,
                       const SolverSettings &settings,
                       const StoppingRule   &rule,
                       Observer             &observer);

  /// Runs the iteration that a rule calls for on a stage's matrix, until it
  /// meets @p goal. Improves x, and keeps r its residual.
  Work iterate(const Stage          &stage,
               const SolverSettings &settings,
               const StoppingRule   &rule,
               Goal                  goal,
               Vector               &x,
               Vector               &r);

  /// The norm of the residual that rounding u alone can cause.
  double round_off_residual(const Operator &a, const Vector &u);

  /// The norm to which the residual @p r must fall until u, row by row, has no
  /// more than this share of itself to gain. Where rows differ in scale by many
  /// digits, the norm alone tells only of the largest.
  double residual_for_share(const Operator &a,
                            const Vector   &u,
                            const Vector   &r,
                            double          norm,
                            double          share);

  /// The smaller of round_off_residual() and that norm for the last digit.
  double attainable_residual(const Operator &a,
                             const Vector   &u,
                             const Vector   &r,
                             double          norm);

  /// A residual that an iteration keeps by recurrence goes on falling for ever.
  /// A fixed count of iterations ends once that has fallen past all digits.
  constexpr double deepest_reduction = 1e-17;

  /// What to tell users whose tolerance lies below round-off.
  std::string round_off_shortfall(double relative_residual);

  /// What to tell those whose solve ran out of iterations.
  std::string iteration_shortfall(const Outcome &outcome);

  /// And those whose solution grows past all bounds.
  std::string overflow_shortfall();

  /// Throws NotPositiveDefinite if a negative reaction makes a small level's
  /// matrix so. CG alone may not notice, since a factorization inverts it all
  /// the same.
  void check_definite(const Stage &stage, const Field &reaction);

  /// For a level whose matrix is not definite. If round-off causes that, it
  /// refuses the problem. If a negative reaction does, a finer level may be
  /// sound, so it refuses only the last.
  void
  refuse_indefinite(const Problem &problem, const Level &level, bool is_last);

  /// r / b, and 0 for 0 / 0.
  double relative(double r, double b);
} // namespace excmg
