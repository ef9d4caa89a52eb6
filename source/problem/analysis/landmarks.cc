#include <excmg/base/errors.h>
#include <excmg/formula/intervals.h>
#include <excmg/problem/analysis/landmarks.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// This is prime, so that no round period hides between the samples.
    constexpr std::size_t n_even_samples = 8191;

    /// Two for each switch. More would take minutes to bisect and to step
    /// through.
    constexpr std::size_t most_samples = 1000000;

    void merge(std::vector<double> &into, const std::vector<double> &more)
    {
      const auto middle = into.insert(into.end(), more.begin(), more.end());
      std::inplace_merge(into.begin(), middle, into.end());
      into.erase(std::unique(into.begin(), into.end()), into.end());
    }

    /// The times on both sides of each step of a piecewise constant formula in
    /// t.
    std::vector<double> steps_of(const Formula             &staircase,
                                 const std::vector<double> &samples)
    {
      IntervalEvaluator evaluator(staircase);
      const auto        bounds = [&](const double begin, const double end) {
        evaluator.set(variable::t, {begin, end});
        return evaluator.evaluate();
      };

      std::vector<double> sides;
      for (std::size_t i = 0;
           i + 1 < samples.size() && sides.size() <= most_samples; ++i)
        find_steps(bounds, samples[i], samples[i + 1],
                   Landmarks::resolution * samples.back(),
                   [&](const double before, const double after) {
                     sides.insert(sides.end(), {before, after});
                     return sides.size() <= most_samples;
                   });
      return sides;
    }

    /// A staircase that steps where a formula's last operation jumps or kinks.
    std::optional<Formula> switch_of(const Formula &formula)
    {
      switch (formula.operation())
        {
          case Operation::less:
          case Operation::less_equal:
          case Operation::floor:
          case Operation::ceil:
            return formula;
          case Operation::abs:
            return Formula(Operation::less, {formula.operands()[0], 0});
          case Operation::min:
          case Operation::max:
            return Formula(Operation::less, formula.operands());
          default:
            return std::nullopt;
        }
    }

    bool has_telling_zeros(const Formula &formula)
    {
      const Operation operation = formula.operation();
      return operation == Operation::sin || operation == Operation::cos ||
             ((operation == Operation::add ||
               operation == Operation::subtract) &&
              (formula.operands()[0].is_constant() ||
               formula.operands()[1].is_constant()));
    }

    /// Operands come first, so that the bounds of t - floor(t) never straddle a
    /// jump.
    void scan(const Formula          &formula,
              const Field            &field,
              std::set<const void *> &seen,
              Landmarks              &landmarks)
    {
      if (!formula.depends_on(variable::t) ||
          !seen.insert(formula.identity()).second)
        return;
      for (const Formula &operand : formula.operands())
        scan(operand, field, seen, landmarks);

      const std::optional<Formula> jump = switch_of(formula);
      if (formula.variables().size() > 1 ||
          (!jump && !has_telling_zeros(formula)))
        return;
      const std::vector<double> sides =
        steps_of(jump.value_or(Formula(Operation::less, {formula, 0})),
                 landmarks.samples);
      merge(landmarks.samples, sides);
      if (landmarks.samples.size() > most_samples)
        refuse(field.origin(),
               "it switches or swings more than {} times before Time/End, "
               "which is the limit. Use its mean, or a shorter run.",
               most_samples / 2);

      std::vector<double> befores;
      for (std::size_t i = 0; jump && i < sides.size(); i += 2)
        befores.push_back(sides[i]);
      merge(landmarks.switches, befores);
    }
  } // namespace

  Landmarks find_landmarks(const std::vector<Field> &fields, const double end)
  {
    Landmarks landmarks;
    for (std::size_t i = 0; i < n_even_samples; ++i)
      landmarks.samples.push_back(end * static_cast<double>(i) /
                                  n_even_samples);
    landmarks.samples.push_back(end);

    std::set<const void *> seen;
    for (const Field &field : fields)
      scan(field.formula, field, seen, landmarks);
    return landmarks;
  }
} // namespace excmg
