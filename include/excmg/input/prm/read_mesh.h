#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/cell_data.h>
#include <excmg/problem/mesh/coarse_mesh.h>

namespace excmg
{
  /// The coarse mesh of the `Mesh` section. Paths start at @p folder.
  std::shared_ptr<const CoarseMesh>
  read_mesh(ParameterFile               &prm,
            const Names                 &constants,
            const std::filesystem::path &folder);

  Geometry read_geometry(const ParameterFile &prm);

  /// Refuses the entries of `Mesh` that @p rival replaces.
  void check_no_box_beside(ParameterFile &prm, const Entry &rival);

  /// The box of the `Image` section, and its labels. @p note takes a line about
  /// it.
  std::pair<std::shared_ptr<const CoarseMesh>, CellData>
  read_image(ParameterFile               &prm,
             const Names                 &constants,
             const std::filesystem::path &folder,
             std::string                 &note);
} // namespace excmg
