#pragma once

#include <excmg/base/machine/communicator.h>

/// The cores that a process may use.
namespace excmg
{
  /// This rank's share of the cores that the ranks on its node may use. Heeds
  /// their binding, control groups, Slurm and OpenMP's limits. Collective.
  unsigned int available_threads(const Communicator &communicator);

  /// Narrows the instruction set to one that all ranks have, so that they round
  /// alike in what each computes for itself. Collective.
  void agree_on_instruction_set(const Communicator &communicator);

  /// Lets the calling thread run on all cores of the process. With
  /// OMP_PROC_BIND or OMP_PLACES, OpenMP has bound it to the first place alone.
  void unbind_this_thread();
} // namespace excmg
