#include <excmg/base/assertion.h>
#include <excmg/formula/formula.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  Formula::Formula(const double constant)
    : node(std::make_shared<Node>(Node{Operation::constant, constant, {}, {}}))
  {
  }

  Formula::Formula(const Operation operation, std::vector<Formula> operands)
    : Formula(operation, std::move(operands), nullptr)
  {
  }

  Formula::Formula(const Operation                         operation,
                   std::vector<Formula>                    operands,
                   std::shared_ptr<const ExternalFunction> function)
  {
    EXCMG_ASSERT(
      !operands.empty() && operands.size() <= 4 &&
        (operation == Operation::call) == (function != nullptr),
      "An operation has one to four operands, and only a call has a function.");
    std::set<unsigned int> variables;
    for (const Formula &operand : operands)
      variables.insert(operand.variables().begin(), operand.variables().end());

    if (operation == Operation::select && operands[0].is_constant())
      node = operands[operands[0].value() != 0 ? 1 : 2].node;
    else if (variables.empty())
      {
        std::array<double, 4> in{};
        std::transform(operands.begin(), operands.end(), in.begin(),
                       [](const Formula &f) { return f.value(); });
        double out = 0;
        if (function)
          function->evaluate(1, {in.data(), &in[1], &in[2], &in[3]}, &out);
        else
          apply(operation, 1, in.data(), &in[1], &in[2], &out);
        node = Formula(out).node;
      }
    else
      node =
        std::make_shared<Node>(Node{operation, 0, std::move(operands),
                                    std::move(variables), std::move(function)});
  }

  Formula Formula::variable(const unsigned int number)
  {
    Formula formula;
    formula.node = std::make_shared<Node>(
      Node{Operation::variable, double(number), {}, {number}});
    return formula;
  }

  Formula Formula::call(std::shared_ptr<const ExternalFunction> function,
                        std::vector<Formula>                    arguments)
  {
    return {Operation::call, std::move(arguments), std::move(function)};
  }

  Formula Formula::with_operands(std::vector<Formula> others) const
  {
    return {operation(), std::move(others), function()};
  }

  bool Formula::operator==(const Formula &other) const
  {
    // Operands are shared, so a pair may be met on exponentially many paths.
    std::set<std::pair<const void *, const void *>> alike;
    const auto equal = [&](const auto &self, const Formula &a,
                           const Formula &b) -> bool {
      if (a.node == b.node || alike.count({a.identity(), b.identity()}) > 0)
        return true;
      if (a.operation() != b.operation() || a.value() != b.value() ||
          a.function() != b.function())
        return false;
      for (std::size_t i = 0; i < a.operands().size(); ++i)
        if (!self(self, a.operands()[i], b.operands()[i]))
          return false;
      alike.emplace(a.identity(), b.identity());
      return true;
    };
    return equal(equal, *this, other);
  }

  Formula operator-(const Formula &a)
  {
    return {Operation::negate, {a}};
  }

  Formula operator+(const Formula &a, const Formula &b)
  {
    if (a.is(0) || b.is(0))
      return a.is(0) ? b : a;
    return {Operation::add, {a, b}};
  }

  Formula operator-(const Formula &a, const Formula &b)
  {
    if (a.is(0) || b.is(0))
      return b.is(0) ? a : -b;
    return {Operation::subtract, {a, b}};
  }

  Formula operator*(const Formula &a, const Formula &b)
  {
    if (a.is(0) || b.is(1))
      return a;
    if (b.is(0) || a.is(1))
      return b;
    return {Operation::multiply, {a, b}};
  }

  Formula operator/(const Formula &a, const Formula &b)
  {
    return a.is(0) || b.is(1) ? a : Formula(Operation::divide, {a, b});
  }

  Formula
  select(const Formula &condition, const Formula &yes, const Formula &no)
  {
    return yes == no ? yes : Formula(Operation::select, {condition, yes, no});
  }

  Formula modulo(const Formula &a, const Formula &b)
  {
    const Formula quotient(Operation::divide, {a, b});
    return a -
           Formula(Operation::multiply, {b, {Operation::floor, {quotient}}});
  }

  Formula power(const Formula &base, const Formula &exponent)
  {
    // Beyond this, the products cost more than pow().
    constexpr double highest_power = 8;
    const double     p             = exponent.value();
    if (base.is_constant() || !exponent.is_constant() ||
        !(std::abs(p) <= highest_power) || 4 * p != std::floor(4 * p))
      return {Operation::pow, {base, exponent}};
    if (p < 0)
      return 1 / power(base, -p);
    if (p == 0)
      return 1;
    const double whole = std::floor(p);
    if (p != whole)
      return power(base, whole) *
             power({Operation::sqrt, {base}}, 2 * (p - whole));
    const Formula half = power(base, std::floor(p / 2));
    return half * half * (std::fmod(p, 2) == 1 ? base : 1);
  }
} // namespace excmg
