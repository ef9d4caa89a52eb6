#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/problem.h>

namespace excmg
{
  /// The axes along which a mesh repeats, by `Mesh/Periodic` or by
  /// `Effective/Sides`.
  Periodicity read_periodicity(ParameterFile &prm, const CoarseMesh &mesh);

  /// Refuses what makes no sense beside `Effective`.
  void check_beside_effective(ParameterFile &prm);

  /// Completes a problem that has its equation and its settings, and chooses
  /// its engine anew.
  void read_effective(ParameterFile &prm, Problem &problem);
} // namespace excmg
