#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/time_settings.h>

namespace excmg
{
  /// The `Time` section, if it has an `End`. @p names are those of fields.
  std::optional<TimeSettings>
  read_time(ParameterFile &prm, const Names &constants, const Names &names);
} // namespace excmg
