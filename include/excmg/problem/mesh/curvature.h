#pragma once

#include <excmg/problem/mesh/coarse_mesh.h>

#include <map>

namespace excmg
{
  /**
   * The shape of a mesh between its vertices: how its edges depart from their
   * chords, and its faces from what their edges span. Each departure is blended
   * into the cells around it, so that every cell is the image of one smooth
   * map. Only then do errors keep their expansion in h.
   */
  class Curvature
  {
  public:
    /// Two vertices, the lower one first.
    using Edge = std::pair<std::int64_t, std::int64_t>;
    static Edge edge(const std::int64_t a, const std::int64_t b)
    {
      return std::minmax(a, b);
    }
    static std::vector<Edge> edges_of(const Cell &cell);

    /// The departure at a fraction of the way. It is zero at both ends.
    using Offset = std::function<Point(double)>;

    /// A point of the surface that a face's edges span, and the same as a
    /// weighted mean of points on those edges.
    struct FacePoint
    {
      Point                 reference;
      Point                 spanned;
      unsigned int          n_points;
      std::array<Point, 8>  points;
      std::array<double, 8> weights;
    };

    /// The departure from that point. It is zero on the edges.
    using FaceOffset = std::function<Point(const FacePoint &)>;

    /// @p face is a triangle or a quadrilateral, with the vertices of a cell's
    /// face in any valid order.
    void bend_edge(const Edge &edge, Offset offset);
    void bend_face(const Cell &face, const Face &of_cell, FaceOffset offset);

    /// The faces so far, as they were given, and after link() how far the
    /// centre of one departs.
    std::size_t           n_bent_faces() const { return faces.size(); }
    std::pair<Cell, Face> bent_face(const std::size_t f) const
    {
      return {faces[f].face, faces[f].of_cell};
    }
    double rise_of_face(const std::size_t f) const
    {
      return length(offset(faces[f], faces[f].face.shape.center()));
    }

    /// Gives another face the departure of one of those, vertex for vertex.
    void
    bend_face_like(std::size_t source, const Cell &face, const Face &of_cell);

    /// Adds 4 t (1 - t) times a vector to an edge.
    void push_edge(const Edge &edge, const Point &push);

    /// Brings all cells, or one, up to date with the calls above.
    void link(const CoarseMesh &mesh);
    void link(const CoarseMesh &mesh, std::int64_t cell);

    /// See CoarseMesh.
    Point  bend(const Location &location) const;
    double bulge(const std::int64_t cell) const
    {
      return cell_numbers[cell] < 0 ? 0 : cells[cell_numbers[cell]].bulge;
    }
    double largest_bulge() const { return largest; }

    const std::map<Edge, unsigned int> &bent_edges() const
    {
      return edge_numbers;
    }
    Point offset(const Edge &edge, double t) const;

    /// How the edge between two vertices of a cell or a face reaches into it.
    struct Blend
    {
      Blend(const Shape                &shape,
            const std::array<Point, 8> &corners,
            unsigned int                from,
            unsigned int                to);

      /// Where on the edge a point takes its share of the departure, and how
      /// large that share is.
      std::pair<double, double> at(const Point &reference) const;

      Shape        shape;
      unsigned int from;
      unsigned int to;

      /// In a simplex: the point of the edge that is nearest to each vertex.
      std::array<double, 4> feet{};
    };

    /// The largest doubt of the true shape, as a share of the height of the
    /// cell behind it, and by cell the doubt as a length.
    double                         shape_error = 0;
    std::map<std::int64_t, double> doubts;

    /// Why there can be no error bars, if there cannot.
    std::optional<std::string> flaw;

    /// What was taken as curved, for the screen.
    std::string summary;

  private:
    struct BentEdge
    {
      Offset offset;
      Point  push{};

      Point at(double t) const;
    };

    struct EdgeLink
    {
      unsigned int edge;
      Blend        blend;
    };

    struct BentFace
    {
      Cell       face;
      Face       of_cell;
      FaceOffset offset;

      /// Without an offset of its own, it has that of this face.
      unsigned int          source = 0;
      std::array<Point, 8>  corners{};
      std::vector<EdgeLink> edges = {};
    };

    /// A face, and the cell's vertex at each of its own.
    struct FaceLink
    {
      unsigned int                face;
      std::array<unsigned int, 4> vertices;

      /// See shares_of_apex().
      Point shares;
    };

    struct BentCell
    {
      Shape                 shape;
      std::vector<EdgeLink> edges;
      std::vector<FaceLink> faces;
      double                bulge;
    };

    BentEdge             &find_or_add(const Edge &edge);
    std::vector<EdgeLink> links_of(const Cell       &cell,
                                   const CoarseMesh &mesh) const;
    Point offset(const BentFace &face, const Point &reference) const;
    Point blended(const Shape    &shape,
                  const FaceLink &link,
                  const Point    &reference) const;

    std::vector<BentEdge>                     edges;
    std::map<Edge, unsigned int>              edge_numbers;
    std::vector<bool>                         ends_bent_edge;
    std::vector<BentFace>                     faces;
    std::multimap<std::int64_t, unsigned int> faces_by_cell;

    std::vector<BentCell> cells;

    /// Negative for a straight cell.
    std::vector<int> cell_numbers;
    double           largest = 0;
  };
} // namespace excmg
