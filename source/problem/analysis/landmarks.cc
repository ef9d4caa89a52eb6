#include <excmg/base/errors.h>
#include <excmg/formula/evaluator.h>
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

    /// A piecewise constant formula in t.
    class Staircase
    {
    public:
      Staircase(const Formula &formula, const double gap)
        : evaluator({formula})
        , gap(gap)
      {
      }

      /// The times on both sides of each of its steps that the samples show.
      std::vector<double> steps(const std::vector<double> &samples)
      {
        evaluator.resize(samples.size());
        std::copy(samples.begin(), samples.end(),
                  evaluator.set_row(variable::t));
        evaluator.evaluate();
        const std::vector<double> values(evaluator.result(0),
                                         evaluator.result(0) + samples.size());
        evaluator.resize(1);
        for (std::size_t i = 0; i + 1 < samples.size(); ++i)
          bisect({samples[i], samples[i + 1]}, {values[i], values[i + 1]});
        return found;
      }

    private:
      void bisect(const std::array<double, 2> &times,
                  const std::array<double, 2> &values)
      {
        if (!(std::abs(values[1] - values[0]) > 0) ||
            found.size() > most_samples)
          return;
        if (times[1] - times[0] <= gap)
          return void(found.insert(found.end(), times.begin(), times.end()));
        const double middle = (times[0] + times[1]) / 2;
        evaluator.set(variable::t, middle);
        evaluator.evaluate();
        const double value = *evaluator.result(0);
        bisect({times[0], middle}, {values[0], value});
        bisect({middle, times[1]}, {value, values[1]});
      }

      Evaluator           evaluator;
      double              gap;
      std::vector<double> found;
    };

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

    /// Operands come first, so that |t - 5| < 1e-9 is seen at the zero of t
    /// - 5.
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
        Staircase(jump.value_or(Formula(Operation::less, {formula, 0})),
                  Landmarks::resolution * landmarks.samples.back())
          .steps(landmarks.samples);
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
