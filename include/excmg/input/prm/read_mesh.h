#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/mesh/coarse_mesh.h>

namespace excmg
{
  /// The coarse mesh of the `Mesh` section. Paths start at @p folder.
  std::shared_ptr<const CoarseMesh>
  read_mesh(ParameterFile               &prm,
            const Names                 &constants,
            const std::filesystem::path &folder);
} // namespace excmg
