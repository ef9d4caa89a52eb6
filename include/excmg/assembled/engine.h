#pragma once

#include <excmg/method/level.h>

/// The engine on deal.II triangulations and Trilinos matrices, for any mesh.
namespace excmg::assembled
{
  std::unique_ptr<Hierarchy> make_hierarchy(const Problem      &problem,
                                            const Communicator &communicator);

  /// The bytes that all ranks need together if @p finest is the last level.
  double memory_needed(const Problem &problem,
                       unsigned int   finest,
                       unsigned int   n_ranks);
} // namespace excmg::assembled
