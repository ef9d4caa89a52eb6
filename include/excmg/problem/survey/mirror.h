#pragma once

#include <excmg/problem/survey/survey.h>

/// A line over ground that does not change across it needs only one of its
/// sides.
namespace excmg
{
  /// The axis across a line of electrodes, if they lie on one along x or y, and
  /// the ground is the same on both sides.
  std::optional<unsigned int>
  axis_of_symmetry(const Survey               &survey,
                   const Problem              &problem,
                   const std::optional<Field> &chargeability);

  /// The part of a domain above a plane, whose new face belongs to a boundary.
  Domain upper_half(const Domain &whole,
                    unsigned int  axis,
                    double        plane,
                    unsigned int  boundary);
} // namespace excmg
