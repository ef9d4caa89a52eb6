#pragma once

#include <excmg/problem/problem.h>

namespace excmg
{
  /// Whether the formula of any of the fields has t in it.
  bool vary_in_time(const std::vector<Field> &fields);

  /// The same with a number in the place of t.
  Field    at_time(const Field &field, double t);
  Equation at_time(const Equation &equation, double t);

  /// A time-dependent problem, seen at one time. Engines know no t.
  class Instant
  {
  public:
    explicit Instant(const Problem &problem)
      : problem(problem)
      , frozen(problem)
    {
      move_to(0);
    }

    /// References to now() stay valid, and see the new time.
    void           move_to(double t);
    const Problem &now() const { return frozen; }
    double         time() const { return frozen.now; }

    const Problem &problem;

  private:
    Problem frozen;
  };

  /// Runs @p work, and adds the time to its refusal.
  void while_at(double t, const std::function<void()> &work);
} // namespace excmg
