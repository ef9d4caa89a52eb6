#include <excmg/base/assertion.h>
#include <excmg/formula/calculus.h>
#include <excmg/formula/table.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    Formula look_up(const std::shared_ptr<const Table> &table,
                    const Formula                      &argument)
    {
      const auto slope =
        function_of_one([table](const double at) { return table->slope(at); });
      slope->slope = [](const Formula &) { return Formula(0); };

      const auto value =
        function_of_one([table](const double at) { return table->value(at); });
      value->slope = [slope](const Formula &at) {
        return Formula::call(slope, {at});
      };
      value->bounds = [table](const double low, const double high) {
        return table->range(low, high);
      };
      value->table = table.get();
      return Formula::call(value, {argument});
    }

    Formula with_steps(const Table &table, const Formula &argument)
    {
      // As shares of the table's span and range. Each step is searched for in
      // the mesh, so their number is bounded.
      constexpr double      widest     = 1e-2;
      constexpr double      lowest     = 0.1;
      constexpr std::size_t most_steps = 50;

      const auto [least, greatest] =
        table.range(table.x.front(), table.x.back());
      std::vector<double> rest  = table.y;
      double              taken = 0;
      Formula             steps;
      for (std::size_t i = 1, n = 0; i < rest.size(); ++i)
        {
          const double rise = table.y[i] - table.y[i - 1];
          if (table.x[i] - table.x[i - 1] <
                widest * (table.x.back() - table.x.front()) &&
              std::abs(rise) > lowest * (greatest - least) && n++ < most_steps)
            {
              const double middle = (table.x[i - 1] + table.x[i]) / 2;
              steps =
                steps + rise * Formula(Operation::less, {middle, argument});
              taken += rise;
            }
          rest[i] -= taken;
        }
      return steps + look_up(std::make_shared<Table>(table.origin, table.x,
                                                     rest, false),
                             argument);
    }
  } // namespace

  Table::Table(std::string         origin,
               std::vector<double> first,
               std::vector<double> second,
               const bool          repeats)
    : origin(std::move(origin))
    , x(std::move(first))
    , y(std::move(second))
    , repeats(repeats)
  {
    EXCMG_ASSERT(x.size() >= 2 && x.size() == y.size() &&
                   std::adjacent_find(x.begin(), x.end(),
                                      std::greater_equal<>()) == x.end(),
                 "A table has two rows or more, which ascend.");
  }

  double Table::wrapped(const double at) const
  {
    return repeats ? at - period() * std::floor((at - x.front()) / period()) :
                     at;
  }

  std::size_t Table::row_before(const double at) const
  {
    return std::upper_bound(x.begin() + 1, x.end() - 1, at) - x.begin() - 1;
  }

  double Table::value(const double given) const
  {
    const double      at = wrapped(given);
    const std::size_t i  = row_before(at);
    return at >= x.back() ?
             y.back() :
           at <= x.front() ?
             y.front() :
             y[i] + (at - x[i]) / (x[i + 1] - x[i]) * (y[i + 1] - y[i]);
  }

  double Table::slope(const double given) const
  {
    const double      at = wrapped(given);
    const std::size_t i  = row_before(at);
    return at < x.front() || at > x.back() ?
             0 :
             (y[i + 1] - y[i]) / (x[i + 1] - x[i]);
  }

  std::pair<double, double> Table::range(const double low,
                                         const double high) const
  {
    if (repeats && !(high - low < period()))
      return {*std::min_element(y.begin(), y.end()),
              *std::max_element(y.begin(), y.end())};
    std::vector<double> values = rows_between(low, high, x.size());
    values.insert(values.end(), {low, high});
    for (double &at : values)
      at = value(at);
    return {*std::min_element(values.begin(), values.end()),
            *std::max_element(values.begin(), values.end())};
  }

  std::vector<double> Table::rows_between(const double      low,
                                          const double      high,
                                          const std::size_t most) const
  {
    const double        start = wrapped(low);
    double              shift = repeats ? low - start : 0;
    std::vector<double> rows;
    for (std::size_t i =
           std::upper_bound(x.begin(), x.end(), start) - x.begin();
         rows.size() < most; ++i)
      {
        if (i == x.size() && repeats)
          {
            i = 1;
            shift += period();
          }
        if (i == x.size() || !(x[i] + shift <= high))
          break;
        rows.push_back(x[i] + shift);
      }
    return rows;
  }

  Formula table_function(const std::string          &origin,
                         std::vector<double>         x,
                         std::vector<double>         y,
                         const std::optional<double> period)
  {
    // A span that is written with seven digits is meant to be the period.
    constexpr double rounding = 1e-6;
    if (period && x.back() - x.front() < (1 - rounding) * *period)
      {
        x.push_back(x.front() + *period);
        y.push_back(y.front());
      }
    else if (period)
      x.back() =
        std::max(x.front() + *period, std::nextafter(x.end()[-2], HUGE_VAL));

    // One that ends otherwise than it starts jumps back, which floor() tells
    // to all that look for jumps.
    const bool    jumps    = period && y.back() != y.front();
    const Formula argument = Formula::variable(variable::argument);
    const Formula at =
      jumps ? x.front() + modulo(argument - x.front(), *period) : argument;
    return look_up(std::make_shared<Table>(origin, std::move(x), std::move(y),
                                           period && !jumps),
                   at);
  }

  const Table *table_of(const Formula &formula)
  {
    return formula.function() ? formula.function()->table : nullptr;
  }

  Formula with_steps_in_tables(const Formula &formula)
  {
    return with_parts_replaced(
      formula, [](const Formula &part) -> std::optional<Formula> {
        const Table *table = table_of(part);
        if (table == nullptr || *part.variables().begin() > 2 ||
            part.depends_on(variable::u))
          return std::nullopt;
        const Formula &at = part.operands()[0];
        return with_steps(*table,
                          table->repeats ?
                            table->x.front() +
                              modulo(at - table->x.front(),
                                     table->x.back() - table->x.front()) :
                            at);
      });
  }
} // namespace excmg
