#pragma once

#include <excmg/problem/domain.h>

#include <map>

namespace excmg
{
  /// A symmetric tensor in the horizontal plane, with the vertical entry beside
  /// it: xx, yy, xy and zz.
  using WellTensor = std::array<double, 4>;

  /// One in each quadrant around a well. Bit 0 is east, and bit 1 north.
  using Quadrants = std::array<WellTensor, 4>;

  WellTensor mean_of(const Quadrants &quadrants);

  /// The geometric mean of the horizontal conductivities.
  inline double horizontal(const WellTensor &k)
  {
    return std::sqrt(k[0] * k[1] - k[2] * k[2]);
  }

  /**
   * The cells of a level around a vertical line. The finite element solution
   * for a source on that line has the value there that the true one, -ln r / (2
   * pi k), has at some distance. That is Peaceman's equivalent radius. We find
   * it for any mesh and any place in it, by solving on these cells with the
   * true solution on their rim. It does not communicate.
   */
  class CellsAroundLine
  {
  public:
    /// Of a box, only a horizontal section is taken. @p shape gives the
    /// anisotropy, by which the rim is an ellipse.
    CellsAroundLine(const Domain     &domain,
                    unsigned int      level,
                    const Point      &line,
                    const WellTensor &shape);

    /// In 3D, the heights at which the line may pass from one cell to the next.
    std::vector<double> heights() const;

    /// The logarithm of that radius at some heights of the line, each of which
    /// stands for a length of it. In 2D there is one.
    std::vector<double>
    log_radii(const Quadrants                              &k,
              const std::vector<std::pair<double, double>> &points) const;

    /// How far those may be off, since the rim is not infinitely far.
    double doubt() const;

  private:
    struct Element
    {
      Shape                      shape;
      std::array<std::size_t, 8> nodes;
    };

    template <typename Visit>
    void   for_each_cell_within(double reach, const Visit &visit) const;
    void   add_element(std::int64_t                number,
                       const std::array<Point, 8> &references,
                       const std::array<Point, 8> &corners);
    bool   is_on_side(std::int64_t cell, const Point &reference) const;
    double distance(const Point &point, const WellTensor &k) const;
    std::array<Point, 8> corners_of(const Element &element) const;
    std::vector<std::pair<std::size_t, double>> weights_at(double height) const;

    Domain             section;
    const Domain      &domain;
    const unsigned int level;
    const Point        line;
    const WellTensor   shape;

    /// The size of the cells on the line, and the distance of the rim.
    double size = 0;
    double rim  = 0;

    std::vector<Element> elements;
    std::vector<Element> near_line;
    std::vector<Point>   positions;
    std::vector<bool>    is_fixed;

    /// A node is known by the coarse vertices' shape functions there.
    std::map<std::map<std::int64_t, double>, std::size_t> numbers;
  };
} // namespace excmg
