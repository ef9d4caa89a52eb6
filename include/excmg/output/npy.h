#pragma once

#include <excmg/output/fields.h>
#include <excmg/output/folder/output_folder.h>

namespace excmg
{
  /// An array with its first index fastest.
  void write_npy(const std::vector<std::int64_t> &shape,
                 const std::vector<double>       &values,
                 std::ostream                    &out);

  /// Writes u at the nodes of a box, indexed [x, y, z], NaN in voids.
  /// Returns the name.
  std::string write_npy(const Fields      &fields,
                        const Domain      &domain,
                        OutputFolder      &folder,
                        const std::string &name = "u.npy");
} // namespace excmg
