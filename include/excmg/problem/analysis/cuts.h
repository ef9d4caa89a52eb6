#pragma once

#include <excmg/problem/domain.h>
#include <excmg/problem/field.h>

/// A `Region` or `Where` is tested at the centres of coarse cells or faces. If
/// its edge runs through one, the run solves another problem than the one
/// stated. These return the warning of that.
namespace excmg
{
  /// For the cells that @p counts. If it is known that the condition can hold
  /// only in some @p candidates, the others are not searched.
  std::optional<std::string>
  cut_cells(const Field                                    &condition,
            const Domain                                   &domain,
            const CoarseMesh::CellFilter                   &counts,
            const std::optional<std::vector<std::int64_t>> &candidates);

  std::optional<std::string> cut_faces(const Field             &condition,
                                       const Domain            &domain,
                                       const std::vector<Face> &faces);
} // namespace excmg
