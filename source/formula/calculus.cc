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

    /// Beyond this, sampling the formula is as quick.
    constexpr std::size_t most_products = 16;

    std::optional<std::vector<Product>>
    multiply(const std::vector<Product> &left,
             const std::vector<Product> &right)
    {
      if (left.size() * right.size() > most_products)
        return std::nullopt;
      std::vector<Product> sum;
      for (const Product &a : left)
        for (const Product &b : right)
          sum.push_back({a[0] * b[0], a[1] * b[1], a[2] * b[2]});
      return sum;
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

  std::optional<std::vector<Product>> separate(const Formula &formula)
  {
    const std::set<unsigned int> &variables = formula.variables();
    if (!variables.empty() && *variables.rbegin() > 2)
      return std::nullopt;
    if (variables.size() <= 1)
      {
        Product product                                     = {1, 1, 1};
        product[variables.empty() ? 0 : *variables.begin()] = formula;
        return {{product}};
      }

    const Operation            operation = formula.operation();
    const std::vector<Product> minus     = {{-1, 1, 1}};
    auto                       a         = separate(formula.operands().front());
    if (!a)
      return std::nullopt;
    if (operation == Operation::negate)
      return multiply(minus, *a);
    if (formula.operands().size() != 2)
      return std::nullopt;
    auto b = separate(formula.operands().back());
    if (!b)
      return std::nullopt;
    if (operation == Operation::multiply)
      return multiply(*a, *b);
    if (operation == Operation::divide && b->size() == 1)
      return multiply(
        *a, {{1 / b->front()[0], 1 / b->front()[1], 1 / b->front()[2]}});
    if (operation == Operation::subtract)
      b = multiply(minus, *b);
    else if (operation != Operation::add)
      return std::nullopt;
    a->insert(a->end(), b->begin(), b->end());
    return a->size() <= most_products ? a : std::nullopt;
  }
} // namespace excmg
