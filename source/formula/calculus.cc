#include <excmg/formula/calculus.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>

namespace excmg
{
  namespace
  {
    using Rule =
      std::function<Formula(const Formula &, const std::vector<Formula> &)>;

    /// Rebuilds a formula from its leaves. @p rule gets each node that depends
    /// on the variable, once, with the results for its operands.
    Formula rewrite(const Formula                                 &formula,
                    const unsigned int                             variable,
                    const std::function<Formula(const Formula &)> &independent,
                    const Rule                                    &rule)
    {
      std::map<const void *, Formula>         done;
      std::function<Formula(const Formula &)> visit = [&](const Formula &f) {
        if (!f.depends_on(variable))
          return independent(f);
        if (const auto known = done.find(f.identity()); known != done.end())
          return known->second;
        std::vector<Formula> results;
        for (const Formula &operand : f.operands())
          results.push_back(visit(operand));
        return done[f.identity()] = rule(f, results);
      };
      return visit(formula);
    }

    /// The chain rule for a call, with central differences.
    Formula differences(const Formula &f, const std::vector<Formula> &d)
    {
      const double step = f.function()->difference_step;
      Formula      sum;
      for (std::size_t i = 0; i < d.size(); ++i)
        {
          const auto moved = [&](const double by) {
            std::vector<Formula> operands = f.operands();
            operands[i]                   = operands[i] + by;
            return f.with_operands(operands);
          };
          sum = sum + d[i] * ((moved(step) - moved(-step)) / (2 * step));
        }
      return sum;
    }

    /// The derivative of f, given the derivatives d of its operands.
    Formula chain_rule(const Formula &f, const std::vector<Formula> &d)
    {
      using Op = Operation;
      if (f.operation() == Op::variable)
        return 1;
      const Formula &a  = f.operands().front();
      const Formula &b  = f.operands().back();
      const auto     of = [](const Op op, const Formula &x) {
        return Formula(op, {x});
      };
      const auto bell = [&] { return M_2_SQRTPI * of(Op::exp, -(a * a)); };
      switch (f.operation())
        {
          // clang-format off
          case Op::negate:   return -d[0];
          case Op::abs:      return select({Op::less, {a, 0}}, -d[0], d[0]);
          case Op::sqrt:     return d[0] * (0.5 / f);
          case Op::exp:      return d[0] * f;
          case Op::log:      return d[0] / a;
          case Op::log2:     return M_LOG2E * d[0] / a;
          case Op::log10:    return M_LOG10E * d[0] / a;
          case Op::sin:      return d[0] * of(Op::cos, a);
          case Op::cos:      return -d[0] * of(Op::sin, a);
          case Op::tan:      return d[0] * (1 + f * f);
          case Op::asin:     return d[0] / of(Op::sqrt, 1 - a * a);
          case Op::acos:     return -d[0] / of(Op::sqrt, 1 - a * a);
          case Op::atan:     return d[0] / (1 + a * a);
          case Op::sinh:     return d[0] * of(Op::cosh, a);
          case Op::cosh:     return d[0] * of(Op::sinh, a);
          case Op::tanh:     return d[0] * (1 - f * f);
          case Op::asinh:    return d[0] / of(Op::sqrt, a * a + 1);
          case Op::acosh:    return d[0] / of(Op::sqrt, a * a - 1);
          case Op::atanh:    return d[0] / (1 - a * a);
          case Op::erf:      return d[0] * bell();
          case Op::erfc:     return -d[0] * bell();
          case Op::add:      return d[0] + d[1];
          case Op::subtract: return d[0] - d[1];
          case Op::multiply: return d[0] * b + a * d[1];
          case Op::divide:   return (d[0] - f * d[1]) * (1 / b);
          case Op::pow:      return d[0] * b * power(a, b - 1) + d[1] * f * of(Op::log, a);
          case Op::atan2:    return (d[0] * b - a * d[1]) / (a * a + b * b);
          case Op::min:      return select({Op::less, {a, b}}, d[0], d[1]);
          case Op::max:      return select({Op::less, {b, a}}, d[0], d[1]);
          case Op::select:   return select(a, d[1], d[2]);
          case Op::call:     return f.function()->slope ? d[0] * f.function()->slope(a) : differences(f, d);
          default:           return 0;
            // clang-format on
        }
    }

    bool is_condition(const Formula &formula)
    {
      return formula.operation() >= Operation::less &&
             formula.operation() <= Operation::either;
    }

    /// The gate of an operand, given that of its formula.
    Formula gate_of(const Formula    &formula,
                    const std::size_t operand,
                    const Formula    &gate)
    {
      const Operation             operation = formula.operation();
      const std::vector<Formula> &operands  = formula.operands();
      const bool is_branch   = operation == Operation::select && operand > 0;
      const bool has_partner = operation == Operation::both ||
                               operation == Operation::either ||
                               (operation == Operation::multiply &&
                                is_condition(operands[1 - operand]));
      if (!is_branch && !has_partner)
        return gate;

      const Formula &other = is_branch ? operands[0] : operands[1 - operand];
      if (other.depends_on(variable::u))
        return gate;
      const bool must_be_false =
        is_branch ? operand == 2 : operation == Operation::either;
      const Formula opens(
        must_be_false ? Operation::equal : Operation::not_equal, {other, 0});
      return gate.is(1) ? opens : Formula(Operation::both, {gate, opens});
    }

    /// A comparison a < b turns where b - a is zero. This is the variable's
    /// value there, which for a margin that is not linear is Newton's estimate.
    Formula threshold(const Formula &margin, const unsigned int v)
    {
      const Formula slope = derivative(margin, v);
      return slope.depends_on(v) ? Formula::variable(v) - margin / slope :
                                   -substitute(margin, v, 0) / slope;
    }

    Formula margin_of(const Formula &comparison)
    {
      return comparison.operands()[1] - comparison.operands()[0];
    }

    /// What a formula gains as a comparison in it becomes true.
    Formula jump_at(const Formula     &formula,
                    const Formula     &comparison,
                    const unsigned int v)
    {
      const auto side = [&](const double truth) {
        const Formula decided = rewrite(
          formula, v, [](const Formula &f) { return f; },
          [&](const Formula &f, const std::vector<Formula> &operands) {
            return f == comparison  ? truth :
                   operands.empty() ? f :
                                      f.with_operands(operands);
          });
        return substitute(decided, v, threshold(margin_of(comparison), v));
      };
      const Formula yes = side(1);
      const Formula no  = side(0);

      // Two branches that are meant to meet may differ by the digits that were
      // left out of their constants.
      constexpr double same_value = 1e-9;
      const bool meet = yes == no || (yes.is_constant() && no.is_constant() &&
                                      !(std::abs(yes.value() - no.value()) >
                                        same_value * std::abs(yes.value())));
      return meet ? 0 : yes - no;
    }
  } // namespace

  Formula with_parts_replaced(
    const Formula                                                &formula,
    const std::function<std::optional<Formula>(const Formula &)> &replacement)
  {
    std::map<const void *, Formula> done;
    const auto visit = [&](const auto &self, const Formula &part) -> Formula {
      if (part.is_constant())
        return part;
      if (const auto known = done.find(part.identity()); known != done.end())
        return known->second;
      if (const std::optional<Formula> other = replacement(part))
        return done[part.identity()] = *other;
      std::vector<Formula> operands    = part.operands();
      bool                 has_changed = false;
      for (Formula &operand : operands)
        {
          const void *before = operand.identity();
          operand            = self(self, operand);
          has_changed        = has_changed || operand.identity() != before;
        }
      return done[part.identity()] =
               has_changed ? part.with_operands(operands) : part;
    };
    return visit(visit, formula);
  }

  void for_each_part(
    const Formula                                               &formula,
    const std::function<bool(const Formula &, const Formula &)> &visit)
  {
    std::set<const void *> seen;
    const auto             descend = [&](const auto &self, const Formula &part,
                             const Formula &gate) -> void {
      if (seen.insert(part.identity()).second && visit(part, gate))
        for (std::size_t i = 0; i < part.operands().size(); ++i)
          self(self, part.operands()[i], gate_of(part, i, gate));
    };
    descend(descend, formula, 1);
  }

  std::vector<Formula> jumps_in(const Formula &formula, const unsigned int v)
  {
    std::vector<Formula> found;
    for_each_part(formula, [&](const Formula &part, const Formula &) {
      if ((part.operation() == Operation::less ||
           part.operation() == Operation::less_equal) &&
          part.depends_on(v) &&
          std::find(found.begin(), found.end(), part) == found.end() &&
          !derivative(margin_of(part), v).is(0) &&
          !jump_at(formula, part, v).is(0))
        found.push_back(part);
      return part.depends_on(v);
    });
    return found;
  }

  Formula
  with_ramps(const Formula &formula, const unsigned int v, const double width)
  {
    Formula result = formula;
    for (const Formula &comparison : jumps_in(formula, v))
      {
        const Formula margin = margin_of(comparison);
        const Formula distance =
          margin / (width * Formula(Operation::abs, {derivative(margin, v)}));
        const Formula on_ramp(Operation::less,
                              {{Operation::abs, {distance}}, 0.5});
        result = result + select(on_ramp,
                                 jump_at(formula, comparison, v) *
                                   (0.5 + distance - comparison),
                                 0);
      }
    return result;
  }

  Formula derivative(const Formula &formula, const unsigned int variable)
  {
    return rewrite(
      formula, variable, [](const Formula &) { return Formula(0); },
      chain_rule);
  }

  Formula substitute(const Formula     &formula,
                     const unsigned int variable,
                     const Formula     &replacement)
  {
    return rewrite(
      formula, variable, [](const Formula &f) { return f; },
      [&](const Formula &f, const std::vector<Formula> &operands) {
        return operands.empty() ? replacement : f.with_operands(operands);
      });
  }
} // namespace excmg
