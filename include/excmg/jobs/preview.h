#pragma once

#include <excmg/problem/problem.h>

namespace excmg
{
  /// Writes the coarse cells with their materials, the faces of the boundaries
  /// and contacts, and the names of both, from this rank alone. The folder's
  /// results stay. Returns the files.
  std::vector<std::string> write_preview(const Problem               &problem,
                                         const std::filesystem::path &folder);
} // namespace excmg
