#include <excmg/base/messages.h>
#include <excmg/input/prm/quantities/read_observed.h>
#include <excmg/input/prm/read_points.h>

#include <fmt/ranges.h>

namespace excmg
{
  namespace
  {
    Location read_position(const Entry   &entry,
                           const Names   &constants,
                           const Problem &problem,
                           Warnings      &warnings)
    {
      const Domain             &domain  = problem.domain;
      const std::vector<double> numbers = entry.several_numbers(constants);
      if (numbers.size() != domain.dim())
        refuse(entry.origin(),
               "a {0}D problem needs {0} coordinates with commas between them, "
               "not {1}.{2}",
               domain.dim(), numbers.size(), decimal_comma_hint(entry.text));
      if (entry.may_be_one_number() && numbers[1] != 0)
        warnings.push_back(
          fmt::format("{}: \"{}\" is read as the point ({}), not as a number "
                      "with a decimal comma. Put a space after the comma.",
                      entry.origin(), entry.text, fmt::join(numbers, ", ")));
      Point point{};
      std::copy(numbers.begin(), numbers.end(), point.begin());
      if (const auto location = domain.locate(point))
        {
          check_off_contacts(*location, problem, entry.origin());
          return *location;
        }
      const auto [lower, upper] = domain.mesh().bounds();
      refuse(entry.origin(),
             "{} is outside the domain{}. The mesh reaches from {} to {}.{}",
             to_string(point, domain.dim()),
             domain.has_voids() ? " or in a void" : "",
             to_string(lower, domain.dim()), to_string(upper, domain.dim()),
             decimal_comma_hint(entry.text));
    }
  } // namespace

  void check_off_contacts(const Location    &location,
                          const Problem     &problem,
                          const std::string &origin)
  {
    if (const std::optional<unsigned int> contact =
          problem.domain.contact_at(location))
      refuse(origin,
             "it lies on Contact {}, where u has two values. Move it a little "
             "to one side.",
             problem.equation.contacts[*contact].name);
  }

  PointSource read_strength(const Entry   &entry,
                            const Names   &constants,
                            const Problem &problem)
  {
    PointSource source{{}, 1};
    if (!problem.time || !entry.is_set())
      source.strength = entry.number(constants);
    else
      {
        Names with_t   = constants;
        with_t["t"]    = Formula::variable(variable::t);
        source.in_time = Field(entry.formula(with_t), entry.origin());
      }
    if (std::abs(source.strength) > Field::largest)
      refuse(
        entry.origin(),
        "its square would overflow. Keep it below {:g}, or choose other units.",
        Field::largest);
    return source;
  }

  void read_point_sources(ParameterFile &prm,
                          const Names   &constants,
                          Problem       &problem)
  {
    for (const sections::PointSource &section : prm.point_sources)
      {
        const Location location =
          read_position(section.position, constants, problem, prm.warnings);
        problem.equation.point_sources
          .emplace_back(read_strength(section.strength, constants, problem))
          .location = location;
      }
  }

  void read_probes(ParameterFile &prm, const Names &constants, Problem &problem)
  {
    for (const sections::Probe &probe : prm.probes)
      problem.probes.push_back(
        {probe.name,
         read_position(probe.position, constants, problem, prm.warnings),
         read_observed(probe.observed, constants, problem)});
  }
} // namespace excmg
