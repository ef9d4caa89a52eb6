#pragma once

#include <excmg/problem/mesh/unstructured_mesh.h>

/// Where cells meet without being neighbours, as they do if the parts of a
/// geometry are meshed one by one. Places count as one if they are within 1e-6
/// of the mesh's size.
namespace excmg
{
  /// A point near which two cells lie over one another, if any do.
  std::optional<Point> find_overlap(const UnstructuredMesh &mesh);

  std::vector<Seam> find_seams(const UnstructuredMesh &mesh);
} // namespace excmg
