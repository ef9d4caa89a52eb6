#pragma once

#include <excmg/method/quantities/functional.h>
#include <excmg/problem/analysis/jumps.h>

namespace excmg
{
  /// The functionals of a problem's measure with that number: a mean or an
  /// integral, and a minimum or a maximum.
  std::shared_ptr<const Functional> make_integral(const Problem &problem,
                                                  std::size_t    number);
  std::shared_ptr<const Functional> make_extreme(const Problem &problem,
                                                 std::size_t    number);

  /// What the two share.
  class MeasureFunctional : public Functional
  {
  public:
    MeasureFunctional(const Problem &problem, std::size_t number);

    double variation(const SolutionScales &scales,
                     const Reading        &last) const override
    {
      return last.sensitivity *
               (scales.maximum - scales.minimum + scales.lift) +
             last.extent;
    }
    double magnitude(const SolutionScales &scales,
                     const Reading        &last) const override
    {
      return last.sensitivity * std::max(-scales.minimum, scales.maximum);
    }

  protected:
    /// At the time of the level.
    const Measure &measure(const SolvedLevel &solved) const
    {
      return solved.problem.measures[number];
    }

    /// The derivative of a field by u, or zero where that is not finite.
    static Field slope_of(const Field &field);

    /// Whether the formula jumps inside the cells of a level. If those could
    /// miss a part of it, the reading gets an obstacle.
    bool is_rough(SolvedLevel &solved, Reading &reading) const;

  private:
    std::size_t       number;
    std::vector<Jump> jumps;
  };
} // namespace excmg
