#pragma once

#include <excmg/base/errors.h>
#include <excmg/problem/mesh/coarse_mesh.h>

#include <memory>

namespace excmg
{
  /// The elements of the highest dimension in a Gmsh file, with its physical
  /// groups of cells and of faces, by name and by number. All coordinates are
  /// multiplied by @p scale.
  std::shared_ptr<const CoarseMesh> read_gmsh(const std::string &bytes,
                                              const std::string &origin,
                                              Geometry           geometry,
                                              Warnings          &warnings,
                                              double             scale = 1);
} // namespace excmg
