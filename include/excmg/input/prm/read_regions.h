#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/domain.h>

namespace excmg
{
  /// Gives each coarse cell the last `Material` that selects it. The voxels of
  /// an image that do not conduct get one more, which is a void.
  void read_materials(ParameterFile &prm, const Names &names, Domain &domain);

  /// The name of that void.
  constexpr const char *solid = "solid";

  /// Whether each voxel is among those of `Image/Conducting`. It is empty if
  /// all are.
  std::vector<std::uint8_t>
  read_conducting(ParameterFile &prm, const Names &names, const Domain &domain);

  /// Gives each coarse face the last `Boundary` that selects it.
  void
  read_boundary_faces(ParameterFile &prm, const Names &names, Domain &domain);
} // namespace excmg
