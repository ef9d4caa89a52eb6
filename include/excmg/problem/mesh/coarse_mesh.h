#pragma once

#include <excmg/problem/mesh/shape.h>

#include <functional>
#include <optional>
#include <string>

namespace excmg
{
  struct Cell
  {
    Shape                       shape;
    std::array<std::int64_t, 8> vertices{};
  };

  struct Face
  {
    std::int64_t cell   = 0;
    unsigned int number = 0;

    bool operator<(const Face &other) const
    {
      return std::pair(cell, number) < std::pair(other.cell, other.number);
    }
  };

  /// A place in the mesh: a coarse cell, and a point of its reference cell.
  struct Location
  {
    std::int64_t cell = 0;
    Point        reference{};
  };

  /// Cells or faces under the names that users may call them.
  template <typename Member>
  struct Group
  {
    std::vector<std::string> names;
    std::vector<Member>      members;
  };

  /// Whether refinement follows the shape that a mesh shows, or its flat faces.
  enum class Geometry
  {
    curved,
    straight
  };

  class Curvature;

  /// Level 0: a box, or a mesh from a file.
  class CoarseMesh
  {
  public:
    using CellFilter = std::function<bool(std::int64_t cell)>;

    /// The vertices, edges, faces and cells of a mesh, by dimension, for cubes
    /// and then for simplices.
    using Census = std::array<std::array<double, 4>, 2>;

    /// A point this far outside a reference cell is on its boundary.
    static constexpr double slack = 1e-8;

    virtual ~CoarseMesh() = default;

    virtual unsigned int dim() const                       = 0;
    virtual std::int64_t n_cells() const                   = 0;
    virtual std::int64_t n_vertices() const                = 0;
    virtual Cell         cell(std::int64_t number) const   = 0;
    virtual Point        vertex(std::int64_t number) const = 0;
    virtual double       volume(std::int64_t cell) const   = 0;
    virtual Point        center(std::int64_t cell) const;
    Point                center(const Face &face) const;
    std::array<Point, 8> corners(const Cell &cell) const;
    std::vector<Point>   corners(const Face &face) const;

    /// What the mesh knows of the shape between its vertices, if anything.
    virtual const Curvature *curvature() const { return nullptr; }

    /// A bound on how far a cell departs from the linear map of its corners. It
    /// is zero unless the cell is curved.
    double bulge(std::int64_t cell) const;

    /// That departure at a place, and the place itself. Both leave out the
    /// stretch of a box, which changes no cell's shape.
    Point bend(const Location &location) const;
    Point position(const Location &location) const;

    /// The derivative of position(), by columns, and its inverse function.
    Matrix3 jacobian(const Location &location) const;
    Point   unmap(std::int64_t cell, const Point &point) const;

    /// Of length 1, at the face's centre.
    Point outward_normal(const Face &face) const;

    /// The lowest and the highest corner of the bounding box.
    virtual std::pair<Point, Point> bounds() const = 0;

    /// The same face as seen from the other side, unless it is an outer one.
    virtual std::optional<Face> neighbor(const Face &face) const = 0;
    virtual std::vector<Face>   outer_faces() const              = 0;

    virtual std::vector<Group<Face>>         face_groups() const = 0;
    virtual std::vector<Group<std::int64_t>> cell_groups() const { return {}; }

    /// Calls visit(vertex, cells) with the cells that count around each vertex,
    /// in descending order. Once that has returned false, vertices with the
    /// same pattern of cells around them may be left out.
    using StarVisitor =
      std::function<bool(std::int64_t, const std::vector<std::int64_t> &)>;
    virtual void for_each_star(const CellFilter  &counts,
                               const StarVisitor &visit) const = 0;

    virtual std::optional<Location>
    locate(const Point &point, const CellFilter &eligible) const = 0;

    /// How many coarse cells lie between two places, along the axis of the
    /// first one's cell on which they are furthest apart.
    virtual double cells_between(const Location &from,
                                 const Location &to) const;

    /// Where linear interpolation on a level must look to hit @p location. That
    /// differs from it only where refinement moves the nodes.
    virtual Location on_level(const Location &location,
                              unsigned int /*level*/) const
    {
      return location;
    }
  };
} // namespace excmg
