#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/problem.h>

/// The sections that have a position. Each is read into a problem that has its
/// equation.
namespace excmg
{
  void read_point_sources(ParameterFile &prm,
                          const Names   &constants,
                          Problem       &problem);
  void
  read_probes(ParameterFile &prm, const Names &constants, Problem &problem);

  /// They follow the point sources, in the same list.
  void read_wells(ParameterFile &prm, const Names &constants, Problem &problem);

  /// A source that has no place yet.
  PointSource read_strength(const Entry   &entry,
                            const Names   &constants,
                            const Problem &problem);

  /// Refuses a place at which u has two values.
  void check_off_contacts(const Location    &location,
                          const Problem     &problem,
                          const std::string &origin);
} // namespace excmg
