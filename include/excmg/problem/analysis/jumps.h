#pragma once

#include <excmg/problem/problem.h>

namespace excmg
{
  /**
   * A place where a field jumps or has a narrow peak inside coarse cells or
   * faces. Quadrature only samples it. So a jump makes the error erratic and of
   * first order, and a thin layer or peak may not be seen at all.
   */
  struct Jump
  {
    /// What is found at one point of it.
    struct Sample
    {
      /// The distance to the next jump or to the material's end, in coarse
      /// cells.
      double thickness;

      /// The jump as a share of the field.
      double height;
    };

    std::string         origin;
    Point               position;
    bool                is_peak;
    std::vector<Sample> samples;

    /// The level from which on it lies between cells, if there is one.
    std::optional<unsigned int> aligned_from;

    /// Whether it bounds a layer that can slip between the Gauss points of a
    /// level.
    bool is_missed_on(unsigned int level) const;

    /// The share of its layer that the cells hold through which it runs,
    /// weighted by its height.
    double share_on(unsigned int level) const;
  };

  /// Those of all fields, at any time.
  std::vector<Jump> find_jumps(const Problem &problem);

  /// Those of one more, in the cells or on some @p faces.
  std::vector<Jump> find_jumps(const Problem           &problem,
                               const Field             &field,
                               const std::vector<Face> *faces);
} // namespace excmg
