#pragma once

#include <excmg/problem/mesh/box_tree.h>
#include <excmg/problem/mesh/coarse_mesh.h>
#include <excmg/problem/mesh/curvature.h>

namespace excmg
{
  /// An outer face that touches another cell, with which it shares no nodes.
  struct Seam
  {
    Face         face;
    std::int64_t other_cell;
  };

  /// A group that a mesh file names, and that holds neither cells nor faces.
  struct IdleGroup
  {
    std::vector<std::string> names;
    unsigned int             dim;

    /// One of its nodes. There is none if the file has lost its members.
    std::optional<Point> position;
  };

  /// Across the face with these corners, at its centre, with any length and
  /// sign.
  Point normal_of(const std::vector<Point> &corners);

  /// Lines, quadrilaterals, triangles, hexahedra or tetrahedra, from a file.
  class UnstructuredMesh : public CoarseMesh
  {
  public:
    /// The vertices of a face, in any order.
    using FaceVertices = std::vector<std::int64_t>;

    /// Turns cells that are inside out, and tetrahedra so that the inner edge
    /// of their children is the shortest. Cells that are flat or not convex,
    /// and those that overlap at a face, are refused in the name of @p origin.
    UnstructuredMesh(std::vector<Point> vertices,
                     std::vector<Cell>  cells,
                     const std::string &origin);

    std::optional<Face> find_face(FaceVertices face) const;

    std::vector<Group<std::int64_t>> named_cells;
    std::vector<Group<Face>>         named_faces;
    std::vector<IdleGroup>           idle_groups;
    std::vector<Seam>                seams;

    /// Linked to this mesh. Without it, the flat faces are the true shape.
    std::shared_ptr<const Curvature> shape;
    const Curvature *curvature() const override { return shape.get(); }

    /// The cells that have each vertex, in descending order.
    std::vector<std::vector<std::int64_t>>
    stars(const CellFilter &counts) const;

    /// Each from both sides.
    std::vector<std::pair<Face, Face>> inner_faces() const;

    BoxTree::Bounds bounds_of(std::int64_t cell) const;

    /// The cells whose bounds come within @p margin of a box, ascending.
    std::vector<std::int64_t> cells_near(const BoxTree::Bounds &box,
                                         double                 margin) const
    {
      return cell_tree->near(box, margin);
    }

    unsigned int dim() const override { return cells.front().shape.dim; }
    std::int64_t n_cells() const override
    {
      return static_cast<std::int64_t>(cells.size());
    }
    std::int64_t n_vertices() const override
    {
      return static_cast<std::int64_t>(vertices.size());
    }
    Cell cell(const std::int64_t number) const override
    {
      return cells[number];
    }
    Point vertex(const std::int64_t number) const override
    {
      return vertices[number];
    }
    double volume(std::int64_t cell) const override;

    std::pair<Point, Point>  bounds() const override { return extent; }
    std::optional<Face>      neighbor(const Face &face) const override;
    std::vector<Face>        outer_faces() const override;
    std::vector<Group<Face>> face_groups() const override
    {
      return named_faces;
    }
    std::vector<Group<std::int64_t>> cell_groups() const override
    {
      return named_cells;
    }
    Census census(const CellFilter &counts) const;
    void   for_each_star(const CellFilter  &counts,
                         const StarVisitor &visit) const override;

    /// A point counts as inside if it is within the doubt of a curved face.
    std::optional<Location> locate(const Point      &point,
                                   const CellFilter &eligible) const override;
    Location                on_level(const Location &location,
                                     unsigned int    level) const override;

  private:
    /// The vertices of an edge or a face, ascending, after a padding of -1.
    using Key   = std::array<std::int64_t, 4>;
    using Entry = std::pair<Key, Face>;

    static Key key(FaceVertices face);
    Key        key(const Face &face) const;
    void       orient(std::int64_t number, const std::string &origin);
    void       choose_diagonal(Cell &tetrahedron) const;
    std::optional<Location>            locate_on_rim(const Point      &point,
                                                     const CellFilter &eligible) const;
    std::vector<Entry>::const_iterator first_with(const Key &key) const;

    std::vector<Point> vertices;
    std::vector<Cell>  cells;

    /// Every face of every cell, sorted, so that neighbours stand together.
    std::vector<Entry> faces;

    std::optional<BoxTree> cell_tree;
    BoxTree::Bounds        extent;
  };
} // namespace excmg
