// The functions of entities.h that make and measure pieces.

#include <excmg/problem/curved/entities.h>

namespace excmg::curved
{
  Point Piece::center() const
  {
    std::array<Point, 8> points{};
    std::copy_n(nodes.begin(), corners.shape.n_vertices(), points.begin());
    return corners.shape.map(points, corners.shape.center());
  }

  double Piece::diameter() const
  {
    double longest = 0;
    for (unsigned int a = 0; a < corners.shape.n_vertices(); ++a)
      for (unsigned int b = 0; b < a; ++b)
        longest = std::max(longest, length(difference(nodes[a], nodes[b])));
    return longest;
  }

  // The diagonals of a quadrilateral span its plane at the centre.
  Point Piece::direction() const
  {
    const Point across =
      difference(nodes[corners.shape.n_vertices() - 1], nodes[0]);
    return unit(corners.shape.dim == 1 ?
                  across :
                  cross(across, difference(nodes[2], nodes[1])));
  }

  Piece edge_piece(const Curvature::Edge &edge,
                   const Face            &place,
                   const Drawing         &drawing,
                   const CoarseMesh      &mesh)
  {
    Piece piece{{{1, false}, {edge.first, edge.second}},
                place,
                {mesh.vertex(edge.first), mesh.vertex(edge.second)},
                std::nullopt,
                {}};
    if (drawing.order > 1)
      for (const Point &node : drawing.edge_nodes(place.cell, edge))
        piece.nodes.push_back(node);
    if (const auto curve = drawing.curves.find(edge);
        curve != drawing.curves.end())
      piece.tag = curve->second;
    return piece;
  }

  namespace
  {
    Piece
    face_piece(const Face &face, const Drawing &drawing, const CoarseMesh &mesh)
    {
      const Cell   cell = mesh.cell(face.cell);
      Cell         corners{cell.shape.face_shape(), {}};
      unsigned int n = 0;
      for (const unsigned int v : cell.shape.face_vertices(face.number))
        corners.vertices[n++] = cell.vertices[v];
      if (n == 2)
        return edge_piece(
          Curvature::edge(corners.vertices[0], corners.vertices[1]), face,
          drawing, mesh);

      Piece piece{corners, face, mesh.corners(face), std::nullopt, {}};
      if (drawing.order == 1)
        return piece;
      for (const Curvature::Edge &edge : piece.edges())
        for (const Point &node : drawing.edge_nodes(face.cell, edge))
          piece.nodes.push_back(node);
      for (const Point &node : drawing.face_nodes(face))
        piece.nodes.push_back(node);
      return piece;
    }
  } // namespace

  std::vector<Piece> outline_of(const Drawing          &drawing,
                                const UnstructuredMesh &mesh)
  {
    std::vector<Piece> pieces;
    const auto add = [&](const Face &face, const std::optional<Face> &other) {
      auto listed = drawing.surfaces.find(face);
      if (listed == drawing.surfaces.end() && other)
        listed = drawing.surfaces.find(*other);
      const std::int64_t inside  = drawing.regions[face.cell];
      const std::int64_t outside = other ? drawing.regions[other->cell] : -1;
      if (inside == outside && listed == drawing.surfaces.end() &&
          mesh.dim() == 3)
        return;

      Piece piece = face_piece(face, drawing, mesh);
      if (listed != drawing.surfaces.end())
        piece.tag = listed->second;
      if (!piece.tag)
        piece.sides = {std::min(inside, outside), std::max(inside, outside)};
      if (piece.tag || inside != outside)
        pieces.push_back(std::move(piece));
    };
    for (const Face &face : mesh.outer_faces())
      add(face, std::nullopt);
    for (const auto &[face, other] : mesh.inner_faces())
      add(face, other);
    return pieces;
  }
} // namespace excmg::curved
