#pragma once

#include <excmg/method/assessment/flows.h>

namespace excmg
{
  /// A solved stage as functionals see it. What several of them need is
  /// computed on first use, and once. Every call is collective.
  class SolvedLevel
  {
  public:
    /// @p algebraic_error estimates what iterating on would add to u, and may
    /// be empty.
    SolvedLevel(const Stage    &stage,
                const Equation &equation,
                Vector          algebraic_error = {});

    const Stage    &stage;
    const Equation &equation;
    const Vector    algebraic_error;

    /// The least and the greatest u.
    std::pair<double, double> range();

    /// By boundary: for u, and for u with the algebraic error added.
    const std::vector<double> &inflows() { return own_inflows().net; }
    const std::vector<double> &inflows_after_iterating();

    const Flows::Balance &balance();

  private:
    const Flows::Inflows &own_inflows();

    std::optional<std::pair<double, double>> extremes;
    std::optional<Flows>                     flows;
    std::optional<Flows::Inflows>            own;
    std::optional<Flows::Inflows>            improved;
    std::optional<Flows::Balance>            sums;
  };
} // namespace excmg
