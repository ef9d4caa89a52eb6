#pragma once

#include <excmg/method/level.h>

/// The engine without a matrix, for boxes.
namespace excmg::lattice
{
  std::unique_ptr<Hierarchy> make_hierarchy(const Problem      &problem,
                                            const Communicator &communicator);

  /// The bytes that all ranks need together if @p finest is the last level.
  double memory_needed(const Problem &problem, unsigned int finest);
} // namespace excmg::lattice
