#pragma once

#include <excmg/method/time/checkpoints.h>
#include <excmg/output/checkpoint/chunk_file.h>

/// The vectors of a checkpoint. Values are stored by the numbers of their
/// nodes, so that any count of ranks can read them.
namespace excmg
{
  /// Those at this rank's own nodes, in chunks.
  void write_vectors(const std::vector<LevelVectors> &levels,
                     std::ostream                    &out);

  /// Takes what this rank needs from all chunks that are left.
  void read_vectors(ChunkReader &file, const std::vector<LevelVectors> &levels);
} // namespace excmg
