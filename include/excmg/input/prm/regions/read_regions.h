#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/problem.h>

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

  /// Cuts the domain at the faces of each `Contact`.
  void read_contact_faces(ParameterFile &prm, Domain &domain);

  /// Gives each coarse face the last `Boundary` that selects it.
  void
  read_boundary_faces(ParameterFile &prm, const Names &names, Domain &domain);

  /// The domain must have its boundaries.
  std::vector<Measure>
  read_measures(const ParameterFile &prm, Names names, const Domain &domain);
} // namespace excmg
