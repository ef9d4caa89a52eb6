#pragma once

#include <excmg/method/level/level.h>

/// The engine for any mesh, in which each coarse cell is a regular patch.
namespace excmg::patches
{
  std::unique_ptr<Hierarchy> make_hierarchy(const Problem      &problem,
                                            const Communicator &communicator);
} // namespace excmg::patches
