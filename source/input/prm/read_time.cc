#include <excmg/base/text.h>
#include <excmg/formula/calculus.h>
#include <excmg/input/prm/read_time.h>

#include <algorithm>

namespace excmg
{
  namespace
  {
    std::vector<double> read_output_times(const Entry &entry,
                                          const Names &constants,
                                          const double end)
    {
      std::vector<double> times = entry.numbers(constants);
      for (double &t : times)
        {
          if (std::abs(t - end) <= TimeSettings::same_time * end)
            t = end;
          if (t < 0 || t > end)
            refuse(entry.origin(),
                   "{:g} is outside the run, which goes from 0 to End = {:g}. "
                   "Remove it, or change End.",
                   t, end);
        }
      if (const auto pair = std::adjacent_find(times.begin(), times.end(),
                                               std::greater_equal<>());
          pair != times.end())
        refuse(entry.origin(),
               "the times must increase, but {:g} follows {:g}. Write decimals "
               "with a point, not a comma.",
               pair[1], pair[0]);
      return times;
    }

    /// One file may serve a steady run and one in time. So only what the
    /// command line asks in vain draws a warning, and steps whose End was
    /// forgotten.
    void warn_of_steady_run(ParameterFile &prm)
    {
      std::vector<const Entry *> entries(prm.time.entries.begin(),
                                         prm.time.entries.end());
      entries.insert(entries.end(),
                     {&prm.equation.capacity, &prm.equation.latent_heat,
                      &prm.equation.melting_range});
      for (const sections::Material &material : prm.materials)
        entries.insert(
          entries.end(),
          {&material.capacity, &material.latent_heat, &material.melting_range});
      for (const Entry *entry : entries)
        if (entry->source == Entry::Source::command_line ||
            (entry->source == Entry::Source::file &&
             prm.time.end.place.empty() &&
             (entry == &prm.time.step || entry == &prm.time.output_times)))
          entry->warn_if_set(prm.warnings, "without Time/End");
    }
  } // namespace

  std::optional<TimeSettings>
  read_time(ParameterFile &prm, const Names &constants, const Names &names)
  {
    const sections::Time &section = prm.time;
    if (!section.end.is_set())
      {
        warn_of_steady_run(prm);
        return std::nullopt;
      }

    TimeSettings time;
    time.end    = section.end.positive_number(constants);
    time.scheme = static_cast<Scheme>(
      section.scheme.choice({"Crank-Nicolson", "backward Euler"}));
    time.output_times =
      read_output_times(section.output_times, constants, time.end);

    const std::string &start = section.initial_value.text;
    time.starts_steady = same_name(start, "steady") && names.count(start) == 0;
    time.initial_value =
      Field(time.starts_steady ?
              0 :
              substitute(section.initial_value.formula(names), variable::t, 0),
            section.initial_value.origin());
    time.initial_value.may_be_indeterminate = true;

    time.tolerance = section.tolerance.positive_number(constants);

    // The steps' own solves leave about this much.
    constexpr double tightest = 1e-10;
    if (time.tolerance >= 1 || time.tolerance < tightest)
      refuse(section.tolerance.origin(),
             "it is relative to the range of u, and must lie between 1e-10 and "
             "1. Try 1e-4.");

    if (section.predictor.is_set())
      time.predictor =
        section.predictor.choice({"constant", "linear", "quadratic", "cubic"});

    if (section.step.is_set())
      {
        Names with_t = constants;
        with_t["t"]  = Formula::variable(variable::t);
        time.step = Field(section.step.formula(with_t), section.step.origin());
        time.fixed_steps();
        section.tolerance.warn_if_set(prm.warnings, "unless Step is automatic");
      }
    return time;
  }
} // namespace excmg
