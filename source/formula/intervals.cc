#include <excmg/formula/intervals.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    constexpr Interval unknown;

    Interval hull(const std::initializer_list<double> values)
    {
      const bool has_nan =
        std::any_of(values.begin(), values.end(),
                    [](const double value) { return std::isnan(value); });
      return has_nan ? unknown : Interval{std::min(values), std::max(values)};
    }

    bool holds_zero(const Interval &a)
    {
      return a.low <= 0 && a.high >= 0;
    }
    bool is_zero(const Interval &a)
    {
      return a.low == 0 && a.high == 0;
    }

    Interval truth(const bool is_sure, const bool is_impossible)
    {
      return {is_sure ? 1. : 0., is_impossible ? 0. : 1.};
    }

    double at(const Operation operation, const double a, const double b = 0)
    {
      double result = 0;
      apply(operation, 1, &a, &b, nullptr, &result);
      return result;
    }

    /// For an operation that is monotone on its domain, from @p least to @p
    /// greatest.
    Interval monotone(const Operation operation,
                      const Interval &a,
                      const double    least    = unknown.low,
                      const double    greatest = unknown.high)
    {
      return hull({at(operation, std::clamp(a.low, least, greatest)),
                   at(operation, std::clamp(a.high, least, greatest))});
    }

    /// For one that is monotone in each of two operands.
    Interval
    at_corners(const Operation operation, const Interval &a, const Interval &b)
    {
      return hull({at(operation, a.low, b.low), at(operation, a.low, b.high),
                   at(operation, a.high, b.low),
                   at(operation, a.high, b.high)});
    }

    Interval absolute(const Interval &a)
    {
      return {std::max({a.low, -a.high, 0.}), std::max(-a.low, a.high)};
    }

    /// Whether an interval holds the phase plus some multiple of the period.
    bool holds_phase(const Interval &a, const double phase, const double period)
    {
      return !a.is_point() && std::ceil((a.low - phase) / period) <=
                                std::floor((a.high - phase) / period);
    }

    Interval
    wave(const Operation operation, const Interval &a, const double crest)
    {
      const Interval ends = monotone(operation, a);
      return {holds_phase(a, crest + M_PI, 2 * M_PI) ? -1 : ends.low,
              holds_phase(a, crest, 2 * M_PI) ? 1 : ends.high};
    }

    Interval raised(const Interval &a, const Interval &b)
    {
      const bool is_whole = b.is_point() && b.low == std::floor(b.low);
      if (!is_whole)
        return at_corners(Operation::pow, {std::max(a.low, 0.), a.high}, b);
      if (b.low < 0 && holds_zero(a))
        return unknown;
      return at_corners(Operation::pow,
                        std::fmod(b.low, 2) == 0 ? absolute(a) : a, b);
    }

    Interval bound(const Operation operation,
                   const Interval &a,
                   const Interval &b,
                   const Interval &c)
    {
      using Op             = Operation;
      const bool are_equal = a.is_point() && b.is_point() && a.low == b.low;
      const bool are_apart = a.high < b.low || b.high < a.low;
      switch (operation)
        {
            // clang-format off
          case Op::negate:     return {-a.high, -a.low};
          case Op::abs:        return absolute(a);
          case Op::sqrt:
          case Op::log:
          case Op::log2:
          case Op::log10:      return monotone(operation, a, 0);
          case Op::acosh:      return monotone(operation, a, 1);
          case Op::atanh:
          case Op::asin:
          case Op::acos:       return monotone(operation, a, -1, 1);
          case Op::cosh:       return monotone(operation, absolute(a));
          case Op::sin:        return wave(operation, a, M_PI / 2);
          case Op::cos:        return wave(operation, a, 0);
          case Op::tan:        return holds_phase(a, M_PI / 2, M_PI) ? unknown : monotone(operation, a);
          case Op::add:        return hull({a.low + b.low, a.high + b.high});
          case Op::subtract:   return hull({a.low - b.high, a.high - b.low});
          case Op::multiply:   return is_zero(a) || is_zero(b) ? Interval{0, 0} : hull({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
          case Op::divide:     return holds_zero(b) ? unknown : at_corners(operation, a, b);
          case Op::pow:        return raised(a, b);
          case Op::atan2:      return holds_zero(a) && b.low <= 0 && !a.is_point() ? Interval{-M_PI, M_PI} : at_corners(operation, a, b);
          case Op::min:        return {std::min(a.low, b.low), std::min(a.high, b.high)};
          case Op::max:        return {std::max(a.low, b.low), std::max(a.high, b.high)};
          case Op::less:       return truth(a.high < b.low, a.low >= b.high);
          case Op::less_equal: return truth(a.high <= b.low, a.low > b.high);
          case Op::equal:      return truth(are_equal, are_apart);
          case Op::not_equal:  return truth(are_apart, are_equal);
          case Op::both:       return truth(!holds_zero(a) && !holds_zero(b), is_zero(a) || is_zero(b));
          case Op::either:     return truth(!holds_zero(a) || !holds_zero(b), is_zero(a) && is_zero(b));
          case Op::select:     return is_zero(a) ? c : !holds_zero(a) ? b : hull({b.low, b.high, c.low, c.high});
          case Op::call:       return unknown;
          default:             return monotone(operation, a);
            // clang-format on
        }
    }

    class StepSearch
    {
    public:
      const std::function<Interval(double, double)> &bounds;
      const double                                   gap;
      const std::function<bool(double, double)>     &visit;

      /// Returns whether to go on.
      bool bisect(const std::array<double, 2> &ends,
                  const std::array<double, 2> &values)
      {
        const bool   differs = std::abs(values[1] - values[0]) > 0;
        const double middle  = (ends[0] + ends[1]) / 2;
        if (std::abs(ends[1] - ends[0]) <= gap || middle == ends[0] ||
            middle == ends[1])
          {
            patience = differs ? most_blind_cuts : patience;
            return !differs || visit(ends[0], ends[1]);
          }
        if (!differs && (patience == 0 || bounds(std::min(ends[0], ends[1]),
                                                 std::max(ends[0], ends[1]))
                                            .is_point()))
          return true;

        patience -= differs ? 0 : 1;
        const double value = at(middle);
        return bisect({ends[0], middle}, {values[0], value}) &&
               bisect({middle, ends[1]}, {value, values[1]});
      }

      double at(const double x) const { return bounds(x, x).low; }

      /// Bounds that are too wide, as those of t - t < 0, would be cut for
      /// ever. A true step takes at most 53 cuts.
      static constexpr unsigned int most_blind_cuts = 400;
      unsigned int                  patience        = most_blind_cuts;
    };
  } // namespace

  IntervalEvaluator::IntervalEvaluator(const Formula &formula)
  {
    std::map<const void *, std::size_t> known;
    compile(formula, known);
  }

  std::size_t
  IntervalEvaluator::compile(const Formula                       &formula,
                             std::map<const void *, std::size_t> &known)
  {
    if (const auto found = known.find(formula.identity()); found != known.end())
      return found->second;
    if (formula.operation() == Operation::variable)
      if (const auto [place, is_new] = variable_steps.try_emplace(
            static_cast<unsigned int>(formula.value()), steps.size());
          !is_new)
        return place->second;

    Step step{formula.operation(), {}, unknown, nullptr};
    if (formula.function() && formula.function()->bounds)
      step.function = formula.function();
    if (formula.is_constant())
      step.values = hull({formula.value()});
    for (std::size_t i = 0;
         i < formula.operands().size() &&
         (step.operation != Operation::call || step.function);
         ++i)
      step.operands.at(i) = compile(formula.operands()[i], known);
    steps.push_back(step);
    return known[formula.identity()] = steps.size() - 1;
  }

  void IntervalEvaluator::set(const unsigned int variable,
                              const Interval    &values)
  {
    if (const auto found = variable_steps.find(variable);
        found != variable_steps.end())
      steps[found->second].values = values;
  }

  Interval IntervalEvaluator::evaluate()
  {
    for (Step &step : steps)
      {
        const auto &[a, b, c] = step.operands;
        if (step.operation == Operation::multiply && a == b)
          {
            const Interval size = absolute(steps[a].values);
            step.values         = {size.low * size.low, size.high * size.high};
          }
        else if (step.function)
          std::tie(step.values.low, step.values.high) =
            step.function->bounds(steps[a].values.low, steps[a].values.high);
        else if (step.operation > Operation::variable)
          step.values = bound(step.operation, steps[a].values, steps[b].values,
                              steps[c].values);
      }
    return steps.back().values;
  }

  void find_steps(const std::function<Interval(double, double)> &bounds,
                  const double                                   begin,
                  const double                                   end,
                  const double                                   gap,
                  const std::function<bool(double, double)>     &visit)
  {
    StepSearch search{bounds, gap, visit};
    search.bisect({begin, end}, {search.at(begin), search.at(end)});
  }

  bool is_switch(const Formula &formula)
  {
    const Operation operation = formula.operation();
    return operation == Operation::less || operation == Operation::less_equal ||
           operation == Operation::floor || operation == Operation::ceil;
  }
} // namespace excmg
