#pragma once

#include <excmg/problem/domain.h>
#include <excmg/problem/equation.h>

namespace excmg
{
  /// Exchanges the x axis of a box with another one. To do that twice changes
  /// nothing, so the same calls lead there and back.
  class AxisSwap
  {
  public:
    explicit AxisSwap(unsigned int other_axis);

    /// Of a position, an index, or the components of a vector.
    template <typename Value>
    std::array<Value, 3> operator()(std::array<Value, 3> by_axis) const
    {
      std::swap(by_axis[0], by_axis[other]);
      return by_axis;
    }

    unsigned int axis(const unsigned int d) const
    {
      return d == 0 ? other : d == other ? 0 : d;
    }

    /// The new number of a cell's corner, and of an entry in an array that had
    /// this shape before.
    unsigned int corner(unsigned int c) const;
    std::int64_t number(const std::int64_t entry, const Index &shape) const
    {
      return flatten((*this)(unflatten(entry, shape)), (*this)(shape));
    }

    Field              operator()(Field field) const;
    std::vector<Field> operator()(std::vector<Field> fields) const;

    /// Point sources stay as they are, since engines do not read them.
    Equation operator()(Equation equation) const;

    /// A box that does not repeat.
    Domain operator()(const Domain &domain) const;

  private:
    Formula in_formula(const Formula &formula) const;

    /// The array of this shape whose entries are value(number).
    template <typename Value>
    auto transposed(const Index &shape, const Value &value) const;

    unsigned int other;
  };
} // namespace excmg
