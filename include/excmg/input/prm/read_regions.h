#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/domain.h>

namespace excmg
{
  /// Gives each coarse cell the last `Material` that selects it.
  void read_materials(ParameterFile &prm, const Names &names, Domain &domain);

  /// Gives each coarse face the last `Boundary` that selects it.
  void
  read_boundary_faces(ParameterFile &prm, const Names &names, Domain &domain);
} // namespace excmg
