#pragma once

#include <excmg/formula/external_function.h>
#include <excmg/formula/operation.h>

#include <array>
#include <memory>
#include <optional>
#include <set>
#include <vector>

namespace excmg
{
  /// The numbers of the variables. x, y and z are 0, 1 and 2.
  namespace variable
  {
    constexpr unsigned int t          = 3;
    constexpr unsigned int u          = 4;
    constexpr unsigned int material   = 5;
    constexpr unsigned int first_data = 6;

    /// In the formula that a function's name stands for: what it is called
    /// with.
    constexpr unsigned int argument = 1U << 30U;
  } // namespace variable

  /// An immutable expression. Constant parts are folded as it is built.
  class Formula
  {
  public:
    Formula(double constant = 0); // NOLINT(google-explicit-constructor)
    Formula(Operation operation, std::vector<Formula> operands);
    static Formula variable(unsigned int number);
    static Formula call(std::shared_ptr<const ExternalFunction> function,
                        std::vector<Formula>                    arguments);

    /// The same operation on other operands.
    Formula with_operands(std::vector<Formula> others) const;

    Operation                   operation() const { return node->operation; }
    const std::vector<Formula> &operands() const { return node->operands; }

    /// The value of a constant, or the number of a variable.
    double value() const { return node->value; }

    /// What a call calls.
    const std::shared_ptr<const ExternalFunction> &function() const
    {
      return node->function;
    }

    bool is_constant() const { return operation() == Operation::constant; }
    bool is(const double constant) const
    {
      return is_constant() && value() == constant;
    }

    const std::set<unsigned int> &variables() const { return node->variables; }
    bool                          depends_on(const unsigned int v) const
    {
      return variables().count(v) > 0;
    }

    /// Whether both are built alike.
    bool operator==(const Formula &other) const;

    /// The same for all copies of one formula.
    const void *identity() const { return node.get(); }

  private:
    struct Node
    {
      Operation              operation;
      double                 value;
      std::vector<Formula>   operands;
      std::set<unsigned int> variables;

      std::shared_ptr<const ExternalFunction> function = nullptr;
    };

    Formula(Operation                               operation,
            std::vector<Formula>                    operands,
            std::shared_ptr<const ExternalFunction> function);

    std::shared_ptr<const Node> node;
  };

  // These drop terms that are zero and factors that are one. What users write
  // is built with the constructor, so that their 0/0 stays NaN.
  Formula operator-(const Formula &a);
  Formula operator+(const Formula &a, const Formula &b);
  Formula operator-(const Formula &a, const Formula &b);
  Formula operator*(const Formula &a, const Formula &b);
  Formula operator/(const Formula &a, const Formula &b);
  Formula
  select(const Formula &condition, const Formula &yes, const Formula &no);

  /// The remainder that has the sign of @p b.
  Formula modulo(const Formula &a, const Formula &b);

  /// Turns whole powers and their halves and quarters into products and roots.
  Formula power(const Formula &base, const Formula &exponent);
} // namespace excmg
