#pragma once

#include <excmg/problem/mesh/unstructured_mesh.h>

namespace excmg
{
  /**
   * Flat faces cut off a part of the curved rim that they stand for. For a
   * point in that part, this is the nearest place on a face. How far the rim
   * bulges follows from the angles between neighbouring faces.
   */
  std::optional<Location> locate_on_rim(const UnstructuredMesh       &mesh,
                                        const Point                  &point,
                                        const CoarseMesh::CellFilter &eligible);
} // namespace excmg
