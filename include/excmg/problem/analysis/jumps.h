#pragma once

#include <excmg/problem/problem.h>

namespace excmg
{
  /// A place where a field may jump inside a cell.
  struct Jump
  {
    std::string origin;
    Point       position;
  };

  /**
   * Looks for a condition or a data array of the diffusion, the reaction or the
   * source that changes inside a cell of @p level. Quadrature only samples such
   * a jump, so the error is of first order and erratic.
   */
  std::optional<Jump> find_jump_inside_cells(const Problem &problem,
                                             unsigned int   level);
} // namespace excmg
