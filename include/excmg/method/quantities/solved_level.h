#pragma once

#include <excmg/method/linear/algebraic_error.h>
#include <excmg/method/quantities/flows.h>
#include <excmg/method/quantities/reading.h>
#include <excmg/problem/problem.h>

namespace excmg
{
  /// A solved stage as functionals see it. What several of them need is
  /// computed on first use, and once. Every call is collective.
  class SolvedLevel
  {
  public:
    /// In time, @p problem is that at the stage's time.
    SolvedLevel(const Stage   &stage,
                const Problem &problem,
                AlgebraicError algebraic_error = {});

    const Stage         &stage;
    const Problem       &problem;
    const AlgebraicError algebraic_error;

    /// The least and the greatest u.
    std::pair<double, double> range();

    /// What the level has changed at the nodes of the one below, and the sizes
    /// of that.
    const Vector       &change();
    const FieldChanges &field_changes();

    const Flows::Inflows &inflows();
    const Flows::Balance &balance();

    /// See Flows::clashes().
    const std::vector<std::optional<unsigned int>> &clashes();

    /// The imbalance that neither the iteration nor the last digit of u
    /// explains. It is what round-off in the matrix has lost.
    double lost_flow();

  private:
    const Flows &flows();

    std::optional<std::pair<double, double>>                extremes;
    Vector                                                  last_change;
    std::optional<FieldChanges>                             changes;
    std::optional<Flows>                                    known_flows;
    std::optional<Flows::Inflows>                           known_inflows;
    std::optional<Flows::Balance>                           sums;
    std::optional<std::vector<std::optional<unsigned int>>> known_clashes;
  };
} // namespace excmg
