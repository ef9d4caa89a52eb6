#include <excmg/formula/calculus.h>

#include <cmath>
#include <functional>
#include <map>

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
          case Op::call:     return differences(f, d);
          default:           return 0;
            // clang-format on
        }
    }

  } // namespace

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
