#pragma once

#include <excmg/method/level/level.h>

/// The engine without a matrix, for boxes.
namespace excmg::lattice
{
  std::unique_ptr<Hierarchy> make_hierarchy(const Problem      &problem,
                                            const Communicator &communicator);

} // namespace excmg::lattice
