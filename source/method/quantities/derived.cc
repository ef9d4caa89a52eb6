#include <excmg/formula/calculus.h>
#include <excmg/formula/intervals.h>
#include <excmg/method/quantities/derived.h>

namespace excmg
{
  namespace
  {
    unsigned int variable_of(const std::size_t operand)
    {
      return variable::first_data + operand;
    }

    class DerivedNumber : public Functional
    {
    public:
      DerivedNumber(const Derived &derived, const Functionals &earlier)
        : Functional(derived_kind, derived.name)
        , formula(derived.formula)
      {
        for (const auto &wanted : derived.operands)
          {
            const auto found = std::find_if(
              earlier.begin(), earlier.end(), [&](const auto &other) {
                return other->kind.label == wanted.first &&
                       other->name == wanted.second;
              });
            EXCMG_ASSERT(found != earlier.end(),
                         "Operands come first in the list.");
            operands.push_back(*found);
            places.push_back(found - earlier.begin());
          }
      }

      double value(SolvedLevel &level) const override
      {
        std::vector<double> values(operands.size());
        for (std::size_t i = 0; i < values.size(); ++i)
          values[i] = operands[i]->value(level);
        return at(values, level.problem.now);
      }

      Reading read(SolvedLevel &level) const override
      {
        Reading reading;
        for (const auto &operand : operands)
          reading.operands.push_back(operand->read(level));
        reading.time  = level.problem.now;
        reading.value = at(of_operands(reading, &Reading::value), reading.time);
        reading.smooth_value =
          at(of_operands(reading, &Reading::smooth_value), reading.time);
        reading.noise =
          effect_of(of_operands(reading, &Reading::noise), reading);
        reading.doubt =
          effect_of(of_operands(reading, &Reading::doubt), reading);

        std::vector<double> before =
          of_operands(reading, &Reading::smooth_value);
        std::vector<double> of_jumps;
        bool                has_jumps = false;
        for (std::size_t i = 0; i < operands.size(); ++i)
          {
            const Reading &part = reading.operands[i];
            before[i] -= part.by_interpolation;
            of_jumps.push_back(part.of_jumps.value_or(0));
            has_jumps = has_jumps || part.of_jumps;
            if (part.obstacle)
              reading.obstacle = part.obstacle;
          }
        reading.by_interpolation =
          reading.smooth_value - at(before, reading.time);
        if (has_jumps)
          reading.of_jumps = effect_of(of_jumps, reading);
        if (!reading.obstacle && !std::isfinite(reading.smooth_value))
          reading.obstacle = {"its Formula gives no number",
                              "Keep it inside the range of its functions."};
        return reading;
      }

      double variation(const SolutionScales &scales,
                       const Reading        &last) const override
      {
        return linearized(&Functional::variation, scales, last);
      }

      double magnitude(const SolutionScales &scales,
                       const Reading        &last) const override
      {
        return linearized(&Functional::magnitude, scales, last);
      }

      // All levels may lie on one side of a jump or a pole, and the truth on
      // the other.
      std::string objection(const std::vector<Quantity> &earlier,
                            const double                 t) const override
      {
        bool may_jump = false;
        for_each_part(formula, [&](const Formula &part, const Formula &) {
          const bool divides = part.operation() == Operation::divide;
          if (!is_switch(part) && !divides)
            return true;
          IntervalEvaluator bounds(divides ? part.operands()[1] : part);
          bounds.set(variable::t, {t, t});
          for (std::size_t i = 0; i < places.size(); ++i)
            if (const Quantity &operand = earlier.at(places[i]);
                operand.uncertainty)
              bounds.set(variable_of(i), {operand.best - *operand.uncertainty,
                                          operand.best + *operand.uncertainty});
          const Interval range = bounds.evaluate();
          may_jump = may_jump || (divides ? range.low <= 0 && range.high >= 0 :
                                            !range.is_point());
          return true;
        });
        return may_jump ? "its formula has a jump or a pole within the bars of "
                          "its parts" :
                          "";
      }

    private:
      static std::vector<double> of_operands(const Reading &reading,
                                             double Reading::*member)
      {
        std::vector<double> values(reading.operands.size());
        for (std::size_t i = 0; i < values.size(); ++i)
          values[i] = reading.operands[i].*member;
        return values;
      }

      static double
      evaluated(Formula f, const std::vector<double> &values, const double t)
      {
        for (std::size_t i = 0; i < values.size(); ++i)
          f = substitute(f, variable_of(i), values[i]);
        return substitute(f, variable::t, t).value();
      }

      double at(const std::vector<double> &values, const double t) const
      {
        return evaluated(formula, values, t);
      }

      /// How far it moves if each operand is off by so much, either way.
      double effect_of(const std::vector<double> &errors,
                       const Reading             &reading) const
      {
        double sum = 0;
        for (std::size_t i = 0; i < errors.size(); ++i)
          {
            double largest = 0;
            for (const double sign : {-1, 1})
              {
                std::vector<double> moved =
                  of_operands(reading, &Reading::smooth_value);
                moved[i] += sign * errors[i];
                largest = std::fmax(largest, std::abs(at(moved, reading.time) -
                                                      reading.smooth_value));
              }
            sum += largest;
          }
        return sum;
      }

      /// A size of each operand, times the formula's slope in it.
      double linearized(double (Functional::*size)(const SolutionScales &,
                                                   const Reading &) const,
                        const SolutionScales &scales,
                        const Reading        &last) const
      {
        double sum = 0;
        for (std::size_t i = 0; i < last.operands.size(); ++i)
          sum += std::fmax(
            0, std::abs(evaluated(derivative(formula, variable_of(i)),
                                  of_operands(last, &Reading::smooth_value),
                                  last.time)) *
                 ((*operands[i]).*size)(scales, last.operands[i]));
        return sum;
      }

      const Formula formula;
      Functionals   operands;

      /// Those of the operands in the list of all functionals.
      std::vector<std::size_t> places;
    };
  } // namespace

  std::shared_ptr<const Functional> make_derived(const Derived     &derived,
                                                 const Functionals &earlier)
  {
    return std::make_shared<DerivedNumber>(derived, earlier);
  }
} // namespace excmg
