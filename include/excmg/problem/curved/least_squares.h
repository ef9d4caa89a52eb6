#pragma once

#include <excmg/base/point.h>

#include <vector>

/// Small dense problems, for LAPACK's singular value decomposition.
namespace excmg::curved
{
  using Rows = std::vector<std::vector<double>>;

  /// The shortest x that minimizes |A x - b|. Directions in which A is zero but
  /// for differencing errors are left out.
  std::vector<double> least_squares(const Rows                &a,
                                    const std::vector<double> &b);

  /// The directions in which some vectors are longest on the whole, next
  /// longest, and shortest.
  Matrix3 principal_axes(const std::vector<Point> &vectors);
} // namespace excmg::curved
