#include <excmg/method/table_watch.h>
#include <excmg/problem/analysis/time_dependence.h>

#include <fmt/format.h>

namespace excmg
{
  TableWatch::TableWatch(const Problem &problem)
    : problem(problem)
  {
    Equation in_cells = problem.equation;
    in_cells.boundaries.clear();
    for (const Field *field : in_cells.fields())
      add(*field);
    for (std::size_t b = 0; b < problem.equation.boundaries.size(); ++b)
      {
        const Boundary &boundary = problem.equation.boundaries[b];
        add(boundary.value.value_or(boundary.flux), b);
        add(boundary.transfer, b);
      }
    for (const Measure &measure : problem.measures)
      add(measure.of);
    if (problem.time)
      add(problem.time->initial_value);
  }

  void TableWatch::add(const Field                     &field,
                       const std::optional<std::size_t> boundary)
  {
    // As shares of the table's span. A level's u may overshoot by the first,
    // and the second is what typed digits leave.
    constexpr double overshoot = 5e-3;
    constexpr double rounding  = 1e-6;
    for_each_part(field.formula, [&](const Formula &part, const Formula &gate) {
      const Table *table = table_of(part);
      if (table == nullptr || table->repeats)
        return true;
      const Formula &at = part.operands()[0];
      const double   margin =
        (at.depends_on(variable::u) ? overshoot : rounding) *
        (table->x.back() - table->x.front());
      for (const bool is_last : {false, true})
        {
          const Formula is_past = select(
            gate,
            is_last ? Formula(Operation::less, {table->x.back() + margin, at}) :
                      Formula(Operation::less, {at, table->x.front() - margin}),
            0);
          uses.push_back(
            {table, is_last, is_past, IntervalEvaluator(is_past), boundary});
        }
      return true;
    });
  }

  bool TableWatch::is_past_somewhere(const Use   &use,
                                     const Stage &stage,
                                     const double t) const
  {
    const Field now = at_time(use.is_past, t);
    if (now.formula.is_constant())
      return !now.formula.is(0);
    if (!use.boundary)
      return sum_of(stage.level.integrate(now, &stage.u)) > 0;
    std::vector<Field> fields(problem.equation.boundaries.size());
    fields[*use.boundary] = now;
    return stage.level.integrate_boundaries(fields, &stage.u,
                                            nullptr)[*use.boundary] > 0;
  }

  void TableWatch::exchange(Archive &archive)
  {
    archive(warnings);
    for (const Use &use : uses)
      if (archive.count(left.count(use.table)) > 0)
        left.insert(use.table);
  }

  void TableWatch::update(const Stage &stage, const double t)
  {
    std::optional<std::pair<double, double>> range;
    const auto [low, high] = problem.domain.mesh().bounds();
    for (Use &use : uses)
      {
        // The projection of an initial value overshoots.
        const bool uses_u = use.is_past.formula.depends_on(variable::u);
        if (left.count(use.table) > 0 || (problem.time && t == 0 && uses_u) ||
            (t > 0 && !uses_u && !use.is_past.formula.depends_on(variable::t)))
          continue;

        // Bounds settle most cases without a pass over the level.
        if (uses_u && !range)
          range = value_range(stage.level, stage.u);
        if (uses_u)
          use.bounds.set(variable::u, {range->first, range->second});
        use.bounds.set(variable::t, {t, t});
        for (unsigned int d = 0; d < 3; ++d)
          use.bounds.set(d, {low[d], high[d]});
        if (use.bounds.evaluate().high == 0 ||
            !is_past_somewhere(use, stage, t))
          continue;

        left.insert(use.table);
        warnings.push_back(fmt::format(
          "{} is used {} at {:g}, and keeps that row's value there. Add "
          "rows{}.",
          use.table->origin,
          use.is_last_row ? "past its last row" : "before its first row",
          use.is_last_row ? use.table->x.back() : use.table->x.front(),
          uses_u ? "" : ", or give it a Period"));
      }
  }
} // namespace excmg
