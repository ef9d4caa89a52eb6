#include <excmg/problem/curved/primitive.h>

namespace excmg::curved
{
  Primitive::Gap Primitive::gap(const Point &point) const
  {
    const Point way = difference(point, origin);
    if (kind == Kind::sphere)
      return {length(way) - radius, unit(way)};

    const double height  = dot(way, axis);
    const Point  across  = moved(way, -height, axis);
    const Point  outward = unit(across);
    const double beyond  = length(across) - radius;
    switch (kind)
      {
        case Kind::plane:
          return {height, axis};
        case Kind::line:
        case Kind::cylinder:
          return {beyond, outward};

        case Kind::cone:
          {
            const double cosine = std::cos(profile);
            const double sine   = std::sin(profile);
            return {beyond * cosine - height * sine,
                    moved(scaled(cosine, outward), -sine, axis)};
          }
        default:
          {
            const Point from_ring = moved(way, -radius, outward);
            return {length(from_ring) - profile, unit(from_ring)};
          }
      }
  }

  double Primitive::farthest(const std::vector<Point> &points) const
  {
    double largest = 0;
    for (const Point &point : points)
      if (const double distance = std::abs(gap(point).distance);
          !(distance <= largest))
        largest = std::isnan(distance) ? HUGE_VAL : distance;
    return largest;
  }

  const char *Primitive::name() const
  {
    return std::array{"line",   "plane", "circle", "cylinder",
                      "sphere", "cone",  "torus"}[static_cast<std::size_t>(
      kind)];
  }

  double Evidence::tolerance() const
  {
    // CAD kernels work to 1e-7, and converters keep seven or eight digits. Far
    // from the origin, the coordinates' own round-off comes on top.
    constexpr double of_size        = 1e-6;
    constexpr double of_coordinates = 1e-14;
    const auto [low, high]          = bounding_box(nodes, nodes.size());
    return of_size * length(difference(high, low)) +
           of_coordinates * length(high);
  }
} // namespace excmg::curved
