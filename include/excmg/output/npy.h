#pragma once

#include <excmg/output/folder/output_folder.h>
#include <excmg/output/output_fields.h>

namespace excmg
{
  /// Writes u.npy: u at the nodes of a box, indexed [x, y, z], NaN in voids.
  /// Returns that name.
  std::string write_npy(const OutputFields &fields,
                        const Domain       &domain,
                        OutputFolder       &folder);
} // namespace excmg
