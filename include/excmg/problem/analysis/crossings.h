#pragma once

#include <excmg/formula/intervals.h>
#include <excmg/problem/domain.h>

namespace excmg
{
  /// Two points in a coarse cell or face, next to each other on both sides of a
  /// switch.
  struct Crossing
  {
    /// A switch within this share of a cell from its rim lies on the rim, as a
    /// plane does that is written with seven digits.
    static constexpr double sliver = 1e-6;

    std::int64_t         cell;
    std::array<Point, 2> sides;

    /// The edge of that cell or face along which the switch is crossed most
    /// squarely.
    Point direction;
  };

  /// A formula that is piecewise constant in space, with the means to find
  /// where it changes.
  class Staircase
  {
  public:
    Staircase(const Domain &domain, const Formula &formula);

    void set_time(const double t) { evaluator.set(variable::t, {t, t}); }

    /// Over the box between two points, with the material and data of a coarse
    /// cell. Without a cell, they may be any.
    Interval
    between(const Point &a, const Point &b, std::optional<std::int64_t> cell);

    double at(const Point &point, const std::int64_t cell)
    {
      return between(point, point, cell).low;
    }

    /// A change inside a coarse cell or face. A sliver along the rim is none.
    std::optional<Crossing> crossing_in(std::int64_t cell);
    std::optional<Crossing> crossing_in(const Face &face);

    /// The coarse cells in which it may change, as far as whole blocks of them
    /// tell.
    std::vector<std::int64_t> suspect_cells();

    /// How often it has been evaluated.
    std::size_t n_evaluations = 0;

  private:
    struct Patch;

    Interval                whole_range(unsigned int variable);
    std::optional<Crossing> search(const Patch &whole, std::int64_t cell);
    Crossing closed_in(Point a, Point b, const Patch &whole, std::int64_t cell);
    void     add_suspects(const Index               &begin,
                          const Index               &end,
                          std::vector<std::int64_t> &cells);

    const Domain                    &domain;
    const std::set<unsigned int>     variables;
    IntervalEvaluator                evaluator;
    std::map<unsigned int, Interval> ranges_of_data;
  };

  /// A part of a formula at which it may jump in space.
  struct Switch
  {
    /// A comparison, a floor or a ceiling, or an array that is not one of the
    /// coarse cells.
    Formula own;

    /// The same where it has an effect, and zero elsewhere.
    Formula in_force;
  };

  /// Those that can change inside a coarse cell, and do not depend on u.
  std::vector<Switch> switches_of(const Formula &formula, const Domain &domain);
} // namespace excmg
