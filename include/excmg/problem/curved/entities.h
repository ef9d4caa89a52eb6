#pragma once

#include <excmg/problem/curved/drawing.h>
#include <excmg/problem/curved/primitive.h>

/// The curves and surfaces of a drawing, and which primitives they are.
namespace excmg::curved
{
  /// An edge of a curve, or a face of a surface.
  struct Piece
  {
    /// Those of an edge ascend.
    Cell corners;

    /// A face of a cell that has it.
    Face place;

    /// Its corners, and then the nodes of higher order.
    std::vector<Point> nodes;

    /// Only pieces with one label can be of one entity. It has the file's tag
    /// if that lists the piece, and else what lies on both sides.
    std::optional<std::int64_t> tag;
    std::vector<std::int64_t>   sides;

    /// The next pieces with its label, and the angle by which they turn.
    std::vector<std::pair<std::size_t, double>> neighbors = {};

    std::vector<Curvature::Edge> edges() const
    {
      return Curvature::edges_of(corners);
    }
    Point  center() const;
    double diameter() const;

    /// Of length 1: along an edge, or across a face.
    Point direction() const;
  };

  /// A border that turns by more than 60 degrees has a corner.
  constexpr double sharpest_turn = 1.001 * M_PI / 3;

  struct Entity
  {
    std::vector<std::size_t> pieces;
    std::string              name;

    /// Without one, it is known only by its nodes.
    std::optional<Primitive> primitive = std::nullopt;

    /// How far the true shape may lie from that primitive.
    double doubt = 0;

    bool is_flat() const { return primitive && primitive->is_flat(); }
  };

  /// All curves, or all surfaces.
  struct Entities
  {
    Entities() = default;
    Entities(std::vector<Piece> pieces,
             const Drawing     &drawing,
             unsigned int       dim);

    std::vector<Piece>  pieces;
    std::vector<Entity> all;

    /// The entity of each piece.
    std::vector<std::size_t> owners;
  };

  /// With its nodes, and with the tag of its curve if that is known.
  Piece edge_piece(const Curvature::Edge &edge,
                   const Face            &place,
                   const Drawing         &drawing,
                   const CoarseMesh      &mesh);

  /// The faces that are outer ones, lie between regions, or are listed.
  std::vector<Piece> outline_of(const Drawing          &drawing,
                                const UnstructuredMesh &mesh);
} // namespace excmg::curved
