#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>

namespace excmg
{
  /// Adds each `Table` to the constants, as a function. Paths start from
  /// @p folder.
  void read_tables(ParameterFile               &prm,
                   const std::filesystem::path &folder,
                   Names                       &constants);
} // namespace excmg
