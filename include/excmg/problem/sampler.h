#pragma once

#include <excmg/formula/evaluator.h>
#include <excmg/problem/domain.h>
#include <excmg/problem/field.h>

namespace excmg
{
  /// Scattered points, each with its coarse cell and, if it is needed, u there.
  struct Points
  {
    std::vector<Point>        positions;
    std::vector<std::int64_t> cells;
    std::vector<double>       u;

    std::size_t size() const { return positions.size(); }

    void
    add(const Point &position, const std::int64_t cell, const double value = 0)
    {
      positions.push_back(position);
      cells.push_back(cell);
      u.push_back(value);
    }

    void clear()
    {
      positions.clear();
      cells.clear();
      u.clear();
    }
  };

  /// Evaluates fields on many points at once. Each thread needs its own.
  class Sampler
  {
  public:
    Sampler(const Domain &domain, std::vector<Field> fields);

    void set_time(const double t) { evaluator.set(variable::t, t); }

    /// Samples scattered points, and checks the values.
    void sample(const Points &points);
    void sample_unchecked(const Points &points);

    /// Prepares for rows along x. @p columns holds the x index of each point's
    /// coarse cell.
    void set_row(std::vector<double> x, std::vector<std::int64_t> columns);

    /// Samples the row at (y, z), whose coarse cells start at @p first_cell.
    /// The caller checks the values that it uses.
    void sample_row(double        y,
                    double        z,
                    std::int64_t  first_cell,
                    const double *u = nullptr);

    /// Refuses values in [begin, end) that are not finite or not admissible.
    void check(std::size_t begin, std::size_t end);
    void check() { check(0, n_points); }

    bool is_zero(const unsigned int field) const
    {
      return fields[field].formula.is(0);
    }
    bool needs_u() const { return evaluator.needs(variable::u); }

    /// The values of a field at the last points.
    const double *operator[](const unsigned int field)
    {
      return evaluator.result(field);
    }

  private:
    Point        position(std::size_t i) const;
    std::int64_t cell(std::size_t i) const;
    void         look_up(bool cells_changed);
    void         check_point(unsigned int field, std::size_t i);
    bool         is_finite_next_to(unsigned int field, std::size_t i) const;

    const Domain      &domain;
    std::vector<Field> fields;
    Evaluator          evaluator;
    std::size_t        n_points = 0;

    const Points             *scattered = nullptr;
    std::vector<double>       row_x;
    std::vector<std::int64_t> row_columns;
    Point                     row_start{};
    std::int64_t              row_first_cell = -1;
  };
} // namespace excmg
