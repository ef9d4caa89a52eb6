#pragma once

#include <excmg/formula/formula.h>

#include <cstdint>
#include <string>

namespace excmg
{
  /// The planes of nodes along one axis of a box, on every level.
  class Axis
  {
  public:
    /// An axis that the problem lacks: one node, and one cell of width 1.
    Axis() = default;

    /// @p stretch moves the nodes. It is a formula in variable 0, and is
    /// refused in the name of @p origin on a level where it does not increase.
    Axis(const std::vector<double>       &planes,
         const std::vector<std::int64_t> &cells_between,
         const Formula                   &stretch,
         std::string                      origin);

    bool is_absent() const { return unmoved.size() == 1; }
    bool is_stretched() const
    {
      return stretch.operation() != Operation::variable;
    }

    std::int64_t n_cells(const unsigned int level) const
    {
      return is_absent() ?
               1 :
               static_cast<std::int64_t>(coarse_widths.size()) << level;
    }
    std::int64_t n_nodes(const unsigned int level) const
    {
      return is_absent() ? 1 : n_cells(level) + 1;
    }

    const std::vector<double> &coarse_nodes() const { return moved; }
    std::vector<double>        nodes(unsigned int level) const;
    std::vector<double>        centers(unsigned int level) const;

    /// Cells that are equal on paper have equal widths here, to the last bit.
    std::vector<double> widths(unsigned int level) const;

    /// The position of the point at @p fraction of a coarse cell, and back.
    double position(std::int64_t cell, double fraction) const;
    double fraction(std::int64_t cell, double position) const;

    /// Where that point lay before the stretch.
    double unmoved_position(const std::int64_t cell,
                            const double       fraction) const
    {
      return unmoved[cell] + fraction * coarse_widths[cell];
    }

  private:
    std::vector<double> unmoved       = {0};
    std::vector<double> moved         = {0};
    std::vector<double> coarse_widths = {1};
    Formula             stretch       = Formula::variable(0);
    std::string         origin;
  };
} // namespace excmg
