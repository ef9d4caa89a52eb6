#pragma once

#include <excmg/formula/formula.h>

#include <functional>
#include <limits>
#include <map>

namespace excmg
{
  /// All numbers from low to high. By default, nothing is known.
  struct Interval
  {
    double low  = -std::numeric_limits<double>::infinity();
    double high = std::numeric_limits<double>::infinity();

    bool is_point() const { return low == high; }
  };

  /**
   * Bounds a formula over intervals of its variables. The bounds may be too
   * wide, but not too narrow beyond round-off. So where they show that a
   * condition is constant, no pulse or layer can hide between samples.
   */
  class IntervalEvaluator
  {
  public:
    explicit IntervalEvaluator(const Formula &formula);

    /// A variable that is never set may have any value.
    void set(unsigned int variable, const Interval &values);

    Interval evaluate();

  private:
    struct Step
    {
      Operation                  operation;
      std::array<std::size_t, 3> operands;
      Interval                   values;

      /// Of a call that has bounds.
      std::shared_ptr<const ExternalFunction> function;
    };

    std::size_t compile(const Formula                       &formula,
                        std::map<const void *, std::size_t> &known);

    std::vector<Step>                   steps;
    std::map<unsigned int, std::size_t> variable_steps;
  };

  /**
   * Finds the steps of a piecewise constant function of one number, from @p
   * begin toward @p end. It is given by its bounds between two numbers. Calls
   * visit(before, after) with two numbers no more than @p gap apart, until that
   * returns false.
   */
  void find_steps(const std::function<Interval(double, double)> &bounds,
                  double                                         begin,
                  double                                         end,
                  double                                         gap,
                  const std::function<bool(double, double)>     &visit);

  /// Whether a formula's last operation makes it piecewise constant.
  bool is_switch(const Formula &formula);
} // namespace excmg
