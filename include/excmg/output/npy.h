#pragma once

#include <excmg/output/fields.h>
#include <excmg/output/folder/output_folder.h>

namespace excmg
{
  /// Writes u at the nodes of a box, indexed [x, y, z], NaN in voids.
  /// Returns the name.
  std::string write_npy(const Fields      &fields,
                        const Domain      &domain,
                        OutputFolder      &folder,
                        const std::string &name = "u.npy");
} // namespace excmg
