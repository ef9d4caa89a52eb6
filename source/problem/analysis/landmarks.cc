#include <excmg/base/errors.h>
#include <excmg/formula/evaluator.h>
#include <excmg/formula/intervals.h>
#include <excmg/formula/table.h>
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

    /// The times at which the argument of a table passes its rows. Between two
    /// samples, the argument is taken to run straight, unless it jumps.
    std::vector<double> times_of_rows(const Formula             &look_up,
                                      const std::vector<double> &samples)
    {
      const std::vector<double> at =
        evaluate(look_up.operands()[0], variable::t, samples);
      std::vector<double> times;
      for (std::size_t i = 0;
           i + 1 < samples.size() && times.size() <= most_samples; ++i)
        if (const double length = samples[i + 1] - samples[i];
            length > 2 * Landmarks::resolution * samples.back() &&
            std::isfinite(at[i + 1] - at[i]))
          for (const double row : table_of(look_up)->rows_between(
                 std::min(at[i], at[i + 1]), std::max(at[i], at[i + 1]),
                 most_samples))
            times.push_back(
              samples[i] +
              length * std::clamp((row - at[i]) / (at[i + 1] - at[i]), 0., 1.));
      std::sort(times.begin(), times.end());
      return times;
    }

    /// The corners that a polygon needs to stay within a tolerance of itself,
    /// by the method of Douglas and Peucker. Both ends are among them.
    std::vector<std::size_t> corners_of(const std::vector<double> &t,
                                        const std::vector<double> &y,
                                        const double               tolerance)
    {
      std::vector<std::size_t> corners = {0};
      for (std::vector ends = {t.size() - 1}; !ends.empty();)
        {
          const std::size_t a = corners.back();
          const std::size_t b = ends.back();

          // Of peaks that are alike, the middle one keeps the search short.
          double      best  = 0;
          std::size_t worst = a;
          for (std::size_t i = a + 1; i < b; ++i)
            {
              const double share = (t[i] - t[a]) / (t[b] - t[a]);
              const double gap = std::abs(y[i] - y[a] - share * (y[b] - y[a]));
              if (const double score = gap * (1 + share * (1 - share));
                  gap > tolerance && score > best)
                std::tie(best, worst) = std::pair(score, i);
            }
          if (worst > a)
            ends.push_back(worst);
          else
            {
              corners.push_back(b);
              ends.pop_back();
            }
        }
      return corners;
    }

    /// Of a table's rows, those that shape it, unless they only sample a smooth
    /// curve. Steps follow that as they follow a formula.
    std::vector<double> kinks_that_matter(const Formula      &look_up,
                                          std::vector<double> t,
                                          const double        end)
    {
      // A thousandth of the range of a ramp. The mean deviation is the measure,
      // since a spike would make the range too large.
      constexpr double share_of_deviation = 4e-3;

      // A kink makes at least this share of the turn that its corner stands
      // for.
      constexpr double least_own_share = 0.25;

      merge(t, {0, end});
      const std::vector<double> y    = evaluate(look_up, variable::t, t);
      const auto                mean = [&](const auto &of) {
        double sum = 0;
        for (std::size_t i = 0; i + 1 < t.size(); ++i)
          sum += (t[i + 1] - t[i]) * (of(y[i]) + of(y[i + 1])) / 2;
        return sum / end;
      };
      const double level = mean([](const double value) { return value; });
      const double deviation =
        mean([&](const double value) { return std::abs(value - level); });
      const auto turn = [&](const std::size_t a, const std::size_t i,
                            const std::size_t b) {
        return std::abs((y[b] - y[i]) / (t[b] - t[i]) -
                        (y[i] - y[a]) / (t[i] - t[a]));
      };

      const std::vector<std::size_t> corners =
        corners_of(t, y, share_of_deviation * deviation);
      std::vector<double> kinks;
      for (std::size_t c = 1; c + 1 < corners.size(); ++c)
        if (const std::size_t i = corners[c];
            turn(i - 1, i, i + 1) >=
            least_own_share * turn(corners[c - 1], i, corners[c + 1]))
          kinks.push_back(t[i]);
      return kinks;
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

      const std::optional<Formula> jump     = switch_of(formula);
      const bool                   is_table = table_of(formula) != nullptr;
      if (formula.variables().size() > 1 ||
          (!jump && !is_table && !has_telling_zeros(formula)))
        return;
      const std::vector<double> sides =
        is_table ?
          times_of_rows(formula, landmarks.samples) :
          steps_of(jump.value_or(Formula(Operation::less, {formula, 0})),
                   landmarks.samples);
      merge(landmarks.samples, sides);
      if (landmarks.samples.size() > most_samples)
        refuse(field.origin(),
               "it switches or swings more than {} times before Time/End, "
               "which is the limit. Use its mean, or a shorter run.",
               most_samples / 2);

      if (is_table)
        merge(landmarks.kinks,
              kinks_that_matter(formula, sides, landmarks.samples.back()));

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
