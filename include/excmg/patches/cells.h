#pragma once

#include <excmg/patches/mesh/cover.h>

/// See CellWalk.
namespace excmg::patches
{
  void for_each_cell(const Cover                                  &cover,
                     const std::function<void(const LevelCell &)> &visit);

  double walk_around_nodes(const Level              &level,
                           const Cover              &cover,
                           const Vector             &u,
                           const std::vector<Field> &fields,
                           const NodeWalker         &walker);
} // namespace excmg::patches
