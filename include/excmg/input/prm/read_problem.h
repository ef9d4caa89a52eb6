#pragma once

#include <excmg/input/formats/array.h>
#include <excmg/problem/problem.h>

#include <filesystem>

namespace excmg
{
  /// Arrays in the place of files, by their section: "Data k" or "Image".
  using GivenArrays = std::map<std::string, Array>;

  /// The problem of a .prm file. @p overrides read "Section/Key=value". Without
  /// a file, they state all of it.
  Problem read_problem(const std::filesystem::path    &file,
                       const std::vector<std::string> &overrides = {},
                       GivenArrays                     arrays    = {});
} // namespace excmg
