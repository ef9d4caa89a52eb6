#include <excmg/formula/calculus.h>
#include <excmg/formula/integration/antiderivative.h>
#include <excmg/formula/integration/running_integral.h>
#include <excmg/formula/separation.h>

namespace excmg
{
  namespace
  {
    using Op = Operation;

    /// Whether a formula is written as a v + b, where a and b have no v.
    bool is_linear(const Formula &formula, const unsigned int v)
    {
      if (!formula.depends_on(v) || formula.operation() == Op::variable)
        return true;
      const Formula &a  = formula.operands().front();
      const Formula &b  = formula.operands().back();
      const Op       op = formula.operation();
      return (op == Op::negate || op == Op::add || op == Op::subtract ||
              (op == Op::multiply && !(a.depends_on(v) && b.depends_on(v))) ||
              (op == Op::divide && !b.depends_on(v))) &&
             is_linear(a, v) && is_linear(b, v);
    }

    /// The integral of a formula in v alone, up to @p end.
    Formula
    tabulated(const Formula &formula, const unsigned int v, const Formula &end)
    {
      const auto function = function_of_one(
        [integral = std::make_shared<const RunningIntegral>(formula, v)](
          const double at) { return (*integral)(at); });
      function->slope = [formula, v](const Formula &at) {
        return substitute(formula, v, at);
      };
      return Formula::call(function, {end});
    }

    /// Of f(a v + b).
    std::optional<Formula> by_substitution(const Formula     &formula,
                                           const unsigned int v)
    {
      std::optional<Formula> result;
      for_each_part(formula, [&](const Formula &inner, const Formula &) {
        if (result || !inner.depends_on(v) || !is_linear(inner, v))
          return !result && inner.depends_on(v);
        const Formula argument = Formula::variable(variable::argument);
        const Formula outer =
          with_parts_replaced(formula, [&](const Formula &part) {
            return part == inner ? std::optional(argument) : std::nullopt;
          });
        const Formula slope = derivative(inner, v);
        if (outer.variables() == argument.variables())
          result =
            select({Op::equal, {slope, 0}}, formula * Formula::variable(v),
                   tabulated(outer, variable::argument, inner) / slope);
        return false;
      });
      return result;
    }

    /// Of a choice that turns at one value of v.
    std::optional<Formula> across_threshold(const Formula     &choice,
                                            const unsigned int v)
    {
      const Formula &condition = choice.operands()[0];
      if (condition.operation() != Op::less &&
          condition.operation() != Op::less_equal)
        return std::nullopt;
      const Formula margin = condition.operands()[1] - condition.operands()[0];
      const std::optional<Formula> yes =
        antiderivative(choice.operands()[1], v);
      const std::optional<Formula> no = antiderivative(choice.operands()[2], v);
      if (!is_linear(margin, v) || !derivative(margin, v).is_constant() ||
          !yes || !no)
        return std::nullopt;
      const Formula turn = -substitute(margin, v, 0) / derivative(margin, v);
      return select(condition, *yes - substitute(*yes, v, turn),
                    *no - substitute(*no, v, turn));
    }

    std::optional<Formula> by_operands(const Formula     &formula,
                                       const unsigned int v)
    {
      const Op             op       = formula.operation();
      std::vector<Formula> operands = formula.operands();
      if (op == Op::select && operands[0].depends_on(v))
        return across_threshold(formula, v);
      const bool has_factor =
        (op == Op::multiply && !operands[0].depends_on(v)) ||
        ((op == Op::multiply || op == Op::divide) &&
         !operands[1].depends_on(v));
      if (!has_factor && op != Op::select && op != Op::add &&
          op != Op::subtract && op != Op::negate)
        return std::nullopt;
      for (std::size_t i = op == Op::select ? 1 : 0; i < operands.size(); ++i)
        if (!has_factor || operands[i].depends_on(v))
          {
            const std::optional<Formula> integral =
              antiderivative(operands[i], v);
            if (!integral)
              return std::nullopt;
            operands[i] = *integral;
          }
      return formula.with_operands(operands);
    }

    std::optional<Formula> by_separation(const Formula     &formula,
                                         const unsigned int v)
    {
      const std::optional<std::vector<SeparateTerm>> terms =
        separate(formula, v);
      if (!terms)
        return std::nullopt;
      Formula sum;
      for (const auto &[factor, shape] : *terms)
        sum = sum + shape * antiderivative(factor, v).value();
      return sum;
    }
  } // namespace

  std::optional<Formula> antiderivative(const Formula     &formula,
                                        const unsigned int v)
  {
    const Formula end = Formula::variable(v);
    if (is_linear(formula, v))
      return substitute(formula, v, end / 2) * end;
    if (formula.variables().size() == 1)
      return tabulated(formula, v, end);
    for (const auto rule : {by_operands, by_separation, by_substitution})
      if (std::optional<Formula> integral = rule(formula, v))
        return integral;
    return std::nullopt;
  }
} // namespace excmg
