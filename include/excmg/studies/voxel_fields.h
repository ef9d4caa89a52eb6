#pragma once

#include <excmg/output/fields.h>
#include <excmg/voxels/elements.h>

namespace excmg
{
  /// The potential x_axis + w and its flux, on the cells of paths. It refers to
  /// @p w.
  std::unique_ptr<Fields>
  voxel_fields(const Problem                          &problem,
               std::shared_ptr<const voxels::Elements> elements,
               unsigned int                            axis,
               const Vector                           &w);

  /// Those of a rank or a direction that has no cells.
  std::unique_ptr<Fields> empty_fields(const Problem &problem,
                                       unsigned int   solved);
} // namespace excmg
