#include <excmg/base/text.h>
#include <excmg/input/read_data.h>
#include <excmg/input/read_equation.h>
#include <excmg/input/read_mesh.h>
#include <excmg/input/read_problem.h>
#include <excmg/input/read_regions.h>
#include <excmg/input/read_settings.h>
#include <excmg/input/read_time.h>

#include <cmath>

namespace excmg
{
  namespace
  {
    Names read_constants(const Entry &entry)
    {
      Names constants;
      for (const std::string &definition : split(entry.text, ','))
        {
          const std::size_t equals = definition.find('=');
          if (equals == std::string::npos)
            refuse(entry.origin(),
                   "\"{}\" is not of the form \"name = value\". Write decimals "
                   "with a point, not a comma.",
                   definition);
          const std::string name = tidy(definition.substr(0, equals));
          check_new_name(name, constants, entry.origin());
          const Formula value = parse(tidy(definition.substr(equals + 1)),
                                      constants, entry.origin());
          if (!std::isfinite(value.value()))
            refuse(entry.origin(), "{} is not a finite number.", name);
          constants[name] = value;
        }
      return constants;
    }

    Location read_position(const Entry  &entry,
                           const Names  &constants,
                           const Domain &domain)
    {
      const std::vector<double> numbers = entry.numbers(constants);
      if (numbers.size() != domain.dim())
        refuse(entry.origin(),
               "a {0}D problem needs {0} coordinates with commas between them, "
               "not {1}.",
               domain.dim(), numbers.size());
      Point point{};
      std::copy(numbers.begin(), numbers.end(), point.begin());
      if (const auto location =
            domain.mesh().locate(point, [&](const std::int64_t cell) {
              return domain.is_live(cell);
            }))
        return *location;
      const auto [lower, upper] = domain.mesh().bounds();
      refuse(entry.origin(),
             "{} is outside the domain{}. The mesh reaches from {} to {}.",
             to_string(point, domain.dim()),
             domain.has_voids() ? " or in a void" : "",
             to_string(lower, domain.dim()), to_string(upper, domain.dim()));
    }
    PointSource read_point_source(const sections::PointSource &section,
                                  Names                        constants,
                                  const Problem               &problem)
    {
      PointSource source{
        read_position(section.position, constants, problem.domain), 1};
      if (!problem.time || !section.strength.is_set())
        source.strength = section.strength.number(constants);
      else
        {
          constants["t"] = Formula::variable(variable::t);
          source.in_time = Field(section.strength.formula(constants),
                                 section.strength.origin());
        }
      return source;
    }
  } // namespace

  Problem read_problem(const std::filesystem::path    &file,
                       const std::vector<std::string> &overrides)
  {
    ParameterFile prm;
    prm.read(file, overrides);
    const Names constants = read_constants(prm.top.constants);

    Problem problem;
    problem.origin      = file.string();
    problem.refinements = prm.mesh.refinements.count(constants, 0);
    Domain &domain      = problem.domain;
    domain              = Domain(read_mesh(prm, constants, file.parent_path()));
    read_settings(prm, constants, problem);

    Names names = constants;
    for (unsigned int d = 0; d < domain.dim(); ++d)
      names[std::string(1, "xyz"[d])] = Formula::variable(d);
    for (sections::Data &section : prm.data)
      {
        check_new_name(section.name, names, section.origin());
        names[section.name] =
          Formula::variable(variable::first_data + domain.data.size());
        domain.data.push_back(
          read_data(section, domain, file.parent_path(), prm.warnings));
      }

    read_materials(prm, names, domain);
    read_boundary_faces(prm, names, domain);
    if (prm.time.end.is_set())
      names["t"] = Formula::variable(variable::t);
    problem.time     = read_time(prm, constants, names);
    problem.equation = read_equation(prm, names, domain);
    if (const Entry &exact = prm.equation.exact_solution; exact.is_set())
      {
        problem.exact_solution = Field(exact.formula(names), exact.origin());
        problem.exact_solution->may_be_indeterminate = true;
      }
    for (const sections::PointSource &source : prm.point_sources)
      problem.equation.point_sources.push_back(
        read_point_source(source, constants, problem));
    for (const sections::Probe &probe : prm.probes)
      problem.probes.push_back(
        {probe.name, read_position(probe.position, constants, domain)});

    problem.parameters = prm.print(false);
    problem.warnings   = prm.warnings;
    return problem;
  }
} // namespace excmg
