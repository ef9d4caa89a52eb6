#pragma once

#include <excmg/problem/curved/primitive.h>
#include <excmg/problem/mesh/curvature.h>

/// The shapes that an edge from a to b, or a face, can take.
namespace excmg::curved
{
  /// The polynomial with these offsets at these fractions of the way.
  Curvature::Offset polynomial(const std::vector<double> &fractions,
                               std::vector<Point>         offsets);

  /// The one through an element's nodes: both ends, and then those between. It
  /// is empty if they lie evenly on the chord.
  Curvature::Offset through_nodes(const std::vector<Point> &nodes);

  /// The nearest points of a primitive to a path, which is the chord if it is
  /// empty.
  Curvature::Offset onto(const Primitive         &primitive,
                         const Point             &a,
                         const Point             &b,
                         const Curvature::Offset &path = nullptr);

  /// The nearest points to the chord that lie on both surfaces. It is empty if
  /// those touch there, and do not cross.
  Curvature::Offset onto_both(const Primitive &first,
                              const Primitive &second,
                              const Point     &a,
                              const Point     &b);

  Curvature::FaceOffset onto(const Primitive &primitive);

  /// A point on what the edges of a face span.
  Point spanned(const Cell       &face,
                const Point      &reference,
                const Curvature  &curvature,
                const CoarseMesh &mesh);

  /// The polynomial of an order through the nodes inside a face, whose edges
  /// are bent already.
  Curvature::FaceOffset through_nodes(const std::vector<Point> &nodes,
                                      unsigned int              order,
                                      const Cell               &face,
                                      const Curvature          &curvature,
                                      const CoarseMesh         &mesh);
} // namespace excmg::curved
