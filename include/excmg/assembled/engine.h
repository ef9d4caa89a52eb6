#pragma once

#include <excmg/method/level/level.h>

/// The engine on deal.II triangulations and Trilinos matrices, for any mesh.
namespace excmg::assembled
{
  std::unique_ptr<Hierarchy> make_hierarchy(const Problem      &problem,
                                            const Communicator &communicator);

} // namespace excmg::assembled
