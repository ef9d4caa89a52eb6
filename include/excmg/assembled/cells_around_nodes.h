#pragma once

#include <excmg/assembled/mesh/mesh.h>

namespace excmg::assembled
{
  /// See CellWalk::walk_around_nodes(). The cells around an owned node are this
  /// rank's own and its ghosts.
  template <int dim>
  double walk_around_nodes(const Level              &level,
                           const Mesh<dim>          &mesh,
                           const Vector             &u,
                           const std::vector<Field> &fields,
                           const NodeWalker         &walker);
} // namespace excmg::assembled
