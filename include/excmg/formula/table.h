#pragma once

#include <excmg/formula/formula.h>

#include <string>

namespace excmg
{
  /// A measured function of one number: linear between its rows, and constant
  /// past the ends unless it repeats.
  class Table
  {
  public:
    /// The first column must increase. A table that repeats must end as it
    /// starts, one period later.
    Table(std::string         origin,
          std::vector<double> x,
          std::vector<double> y,
          bool                repeats);

    const std::string         origin;
    const std::vector<double> x;
    const std::vector<double> y;
    const bool                repeats;

    double value(double at) const;
    double slope(double at) const;

    /// The least and the greatest value between two arguments.
    std::pair<double, double> range(double low, double high) const;

    /// The arguments of the rows in (low, high], ascending, and no more than
    /// @p most.
    std::vector<double>
    rows_between(double low, double high, std::size_t most) const;

  private:
    double period() const { return x.back() - x.front(); }
    double wrapped(double at) const;

    /// The row at the start of the stretch that holds an argument.
    std::size_t row_before(double at) const;
  };

  /// The formula in variable::argument that looks a table up. With a @p period,
  /// the rows must span no more than that.
  Formula table_function(const std::string    &origin,
                         std::vector<double>   x,
                         std::vector<double>   y,
                         std::optional<double> period);

  /// The table that a formula's last operation looks up, if it does.
  const Table *table_of(const Formula &formula);

  /// The formula with a step in the place of each very steep stretch of a table
  /// in x, y or z. To a mesh, such a stretch is a jump.
  Formula with_steps_in_tables(const Formula &formula);
} // namespace excmg
