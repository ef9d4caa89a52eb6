#pragma once

#include <excmg/problem/problem.h>
#include <excmg/problem/survey/grading.h>

namespace excmg
{
  /// Carries a box on behind its open faces, far enough for a survey. The
  /// ground there is as it is at the face. Behind a face that a Boundary names,
  /// there is none.
  class Padding
  {
  public:
    /// The domain must outlive this object.
    Padding(const Domain &stated, const Grading &grading);

    Domain domain() const;

    /// The equation on that domain, without conditions on its far faces.
    Equation equation(Equation stated_equation, const Domain &padded) const;

    /// The place of the stated box's first cell.
    Index offset{};

  private:
    /// The stated cell that one continues, and whether it is ground.
    std::int64_t base_of(const Index &cell) const;
    bool         is_behind_boundary(const Index &cell) const;

    /// A stated face, and those that continue it.
    std::vector<Face> images_of(const Face &face, const Domain &padded) const;

    const Domain       &stated;
    const Index         stated_cells;
    std::array<Axis, 3> axes;
    Index               cells{};
  };

  /// The cell of a stated box that a cell of the padded one is or continues.
  inline std::int64_t
  base_cell(Index cell, const Index &offset, const Index &stated_cells)
  {
    for (unsigned int d = 0; d < 3; ++d)
      cell[d] =
        std::clamp<std::int64_t>(cell[d] - offset[d], 0, stated_cells[d] - 1);
    return flatten(cell, stated_cells);
  }

  /// Gives the open outer faces, except the top, to a new boundary for each
  /// side.
  void name_far_faces(Domain &domain, unsigned int first_boundary);

  /// Adds those boundaries, through which current leaves as it would from a
  /// pole at
  /// @p middle on a half-space.
  void add_far_boundaries(Equation &equation, const Point &middle);

  /// Low and high x and y, and the bottom.
  constexpr unsigned int n_far_sides = 5;
} // namespace excmg
