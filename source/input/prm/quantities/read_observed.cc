#include <excmg/formula/table.h>
#include <excmg/input/prm/quantities/read_observed.h>

namespace excmg
{
  std::vector<std::array<double, 2>> read_observed(const Entry   &entry,
                                                   const Names   &constants,
                                                   const Problem &problem)
  {
    if (!entry.is_set())
      return {};
    const double       end   = problem.time ? problem.time->end : 0;
    const std::string &text  = entry.text;
    const std::string  name  = text.substr(0, text.rfind("(t)"));
    const auto         named = constants.find(name);
    if (named == constants.end() ||
        !named->second.depends_on(variable::argument))
      return {{end, entry.number(constants)}};
    if (!problem.time)
      refuse(entry.origin(),
             "{} is a table, but the problem is steady. Give a number, or set "
             "Time/End.",
             name);

    const Table *table = table_of(named->second);
    if (table == nullptr || table->repeats ||
        named->second.operands()[0].operation() != Operation::variable)
      refuse(entry.origin(),
             "{} repeats, as no observation does. Remove its Period.", name);

    const double                       slack = TimeSettings::same_time * end;
    std::vector<std::array<double, 2>> observed;
    for (const double t :
         table->rows_between(-slack, end + slack, TimeSettings::most_steps))
      observed.push_back({std::clamp(t, 0., end), table->value(t)});
    if (observed.empty())
      refuse(entry.origin(),
             "no row of {} lies in the run, which goes from 0 to {:g}. Give "
             "its times in the unit of t.",
             name, end);
    return observed;
  }
} // namespace excmg
