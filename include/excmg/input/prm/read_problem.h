#pragma once

#include <excmg/problem/problem.h>

#include <filesystem>

namespace excmg
{
  /// The problem of a .prm file. @p overrides read "Section/Key=value".
  Problem read_problem(const std::filesystem::path    &file,
                       const std::vector<std::string> &overrides = {});
} // namespace excmg
