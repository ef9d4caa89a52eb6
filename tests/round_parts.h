#pragma once

#include "draw.h"

/// Curved Gmsh meshes, with problems whose answers depend on the true shape.
namespace excmg::test
{
  /// In triangles, quadrilaterals, tetrahedra or hexahedra.
  Case pipe_wall(Draw &draw);
  Case spherical_shell(Draw &draw);

  /// An ellipse or an ellipsoid, in elements of second order.
  Case oval(Draw &draw);
} // namespace excmg::test
