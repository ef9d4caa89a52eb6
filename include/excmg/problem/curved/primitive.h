#pragma once

#include <excmg/base/point.h>

#include <optional>
#include <vector>

namespace excmg::curved
{
  /// One of the curves and surfaces that parts are drawn from. Each turns about
  /// an axis.
  struct Primitive
  {
    enum class Kind
    {
      line,
      plane,
      circle,
      cylinder,
      sphere,
      cone,
      torus
    };

    Kind  kind;
    Point origin;

    /// Of length 1.
    Point axis;

    /// At the origin.
    double radius = 0;

    /// The radius of a torus's tube, or the angle at which a cone widens.
    double profile = 0;

    /// The way from the nearest point of the primitive to a point. The distance
    /// of a surface has a sign.
    struct Gap
    {
      double distance;
      Point  normal;
    };
    Gap gap(const Point &point) const;

    /// The step onto the nearest point.
    Point step_from(const Point &point) const
    {
      const auto [distance, normal] = gap(point);
      return scaled(-distance, normal);
    }

    double farthest(const std::vector<Point> &points) const;

    bool is_flat() const { return kind == Kind::line || kind == Kind::plane; }
    const char *name() const;
  };

  /// What an entity's cells show of its shape.
  struct Evidence
  {
    /// Each once.
    std::vector<Point> nodes;

    /// Of the flat faces between them. A curve has none.
    std::vector<Point> centers;
    std::vector<Point> normals;

    /// How far a node may lie off the shape that it was put on.
    double tolerance() const;
  };

  /// The primitive of that kind on which all nodes lie, if there is one. A
  /// surface must have more nodes than it has parameters.
  std::optional<Primitive> fit(Primitive::Kind kind, const Evidence &evidence);
} // namespace excmg::curved
