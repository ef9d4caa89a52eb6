#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/domain.h>

namespace excmg
{
  /// Lays the file of each `Data` section over the mesh, and gives formulas its
  /// name. Paths start from @p folder.
  void read_data(ParameterFile               &prm,
                 const std::filesystem::path &folder,
                 Names                       &names,
                 Domain                      &domain);
} // namespace excmg
