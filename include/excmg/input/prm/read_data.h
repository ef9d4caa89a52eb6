#pragma once

#include <excmg/input/prm/sections.h>
#include <excmg/problem/domain.h>

namespace excmg
{
  /// The array of a `Data` section, in whichever format its content has.
  CellData read_data(sections::Data              &section,
                     const Domain                &domain,
                     const std::filesystem::path &folder,
                     Warnings                    &warnings);
} // namespace excmg
