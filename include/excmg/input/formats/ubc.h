#pragma once

#include <excmg/problem/mesh/box.h>

/// The 3D tensor meshes and models of UBC-GIF's programs.
namespace excmg
{
  /// x is easting, y northing and z elevation.
  std::shared_ptr<const CoarseMesh> read_ubc_mesh(const std::string &text,
                                                  const std::string &origin,
                                                  double             scale = 1);

  /// One value per coarse cell, with x fastest.
  std::vector<double> read_ubc_model(const std::string &text,
                                     const Box         &box,
                                     const std::string &origin);
} // namespace excmg
