#include <excmg/problem/curved/offsets.h>
#include <excmg/problem/mesh/subdivision.h>

namespace excmg::curved
{
  namespace
  {
    /// The ends lie on a shape only to the file's digits, and must not move.
    template <typename Step>
    Curvature::Offset with_ends_in_place(const Step &step)
    {
      return [step, first = step(0), last = step(1)](const double t) {
        return difference(step(t), between(first, last, t));
      };
    }
  } // namespace

  // It is t (1 - t) times a polynomial in Newton's form.
  Curvature::Offset polynomial(const std::vector<double> &fractions,
                               std::vector<Point>         offsets)
  {
    for (std::size_t i = 0; i < offsets.size(); ++i)
      offsets[i] = scaled(1 / (fractions[i] * (1 - fractions[i])), offsets[i]);
    for (std::size_t k = 1; k < offsets.size(); ++k)
      for (std::size_t i = offsets.size() - 1; i >= k; --i)
        offsets[i] = scaled(1 / (fractions[i] - fractions[i - k]),
                            difference(offsets[i], offsets[i - 1]));
    return [fractions, differences = std::move(offsets)](const double t) {
      Point sum{};
      for (std::size_t i = differences.size(); i-- > 0;)
        sum = moved(differences[i], t - fractions[i], sum);
      return scaled(t * (1 - t), sum);
    };
  }

  Curvature::Offset through_nodes(const std::vector<Point> &nodes)
  {
    const double tolerance = Evidence{{nodes[0], nodes[1]}, {}, {}}.tolerance();
    std::vector<double> fractions(nodes.size() - 2);
    std::vector<Point>  offsets(fractions.size());
    bool                is_bent = false;
    for (std::size_t i = 0; i < offsets.size(); ++i)
      {
        fractions[i] =
          static_cast<double>(i + 1) / static_cast<double>(offsets.size() + 1);
        offsets[i] =
          difference(nodes[i + 2], between(nodes[0], nodes[1], fractions[i]));
        is_bent = is_bent || length(offsets[i]) > tolerance;
      }
    return is_bent ? polynomial(fractions, offsets) : nullptr;
  }

  Curvature::Offset onto(const Primitive         &primitive,
                         const Point             &a,
                         const Point             &b,
                         const Curvature::Offset &path)
  {
    // A chord across the axis of a cone or a torus takes its circle of
    // latitude, as the rims do. Thin layers next to a rim then stay apart.
    const double height = dot(difference(a, primitive.origin), primitive.axis);
    const Point  center = moved(primitive.origin, height, primitive.axis);
    if (const Primitive latitude = {Primitive::Kind::circle, center,
                                    primitive.axis,
                                    length(difference(a, center))};
        !path &&
        (primitive.kind == Primitive::Kind::cone ||
         primitive.kind == Primitive::Kind::torus) &&
        latitude.farthest({b}) <= Evidence{{a, b}, {}, {}}.tolerance())
      return onto(latitude, a, b);
    if (!path)
      return with_ends_in_place(
        [=](const double t) { return primitive.step_from(between(a, b, t)); });
    return with_ends_in_place([=](const double t) {
      const Point start = path(t);
      return moved(start, 1,
                   primitive.step_from(moved(between(a, b, t), 1, start)));
    });
  }

  // Each step of Newton's method is the shortest onto both tangent planes.
  // Their number is fixed, so that the result is smooth in t.
  Curvature::Offset onto_both(const Primitive &first,
                              const Primitive &second,
                              const Point     &a,
                              const Point     &b)
  {
    constexpr int n_steps = 7;
    const auto    step    = [=](const double t) {
      Point sum{};
      for (int n = 0; n < n_steps; ++n)
        {
          const Point point   = moved(between(a, b, t), 1, sum);
          const auto [f, p]   = first.gap(point);
          const auto [g, q]   = second.gap(point);
          const double cosine = dot(p, q);

          // Where the two touch, this keeps the step finite.
          constexpr double least_square_of_sine = 1e-10;
          const double     square_of_sine =
            std::max(1 - cosine * cosine, least_square_of_sine);
          sum = moved(moved(sum, (cosine * g - f) / square_of_sine, p),
                            (cosine * f - g) / square_of_sine, q);
        }
      return sum;
    };

    // At a smaller angle, the last digits of the surfaces would move the curve.
    constexpr double least_sine = 0.02;
    const Point      middle     = moved(between(a, b, 0.5), 1, step(0.5));
    const double     chord      = length(difference(b, a));
    const double     tolerance  = Evidence{{a, b}, {}, {}}.tolerance();
    if (length(cross(first.gap(middle).normal, second.gap(middle).normal)) >
          least_sine &&
        length(step(0.5)) < chord / 2 &&
        std::max(first.farthest({middle}), second.farthest({middle})) <=
          tolerance)
      return with_ends_in_place(step);
    return nullptr;
  }

  Curvature::FaceOffset onto(const Primitive &primitive)
  {
    return [primitive](const Curvature::FacePoint &point) {
      return primitive.step_from(point.spanned);
    };
  }

  Point spanned(const Cell       &face,
                const Point      &reference,
                const Curvature  &curvature,
                const CoarseMesh &mesh)
  {
    const std::array<Point, 8> corners = mesh.corners(face);
    Point                      point   = face.shape.map(corners, reference);
    for (unsigned int a = 0; a < face.shape.n_vertices(); ++a)
      for (unsigned int b = 0; b < face.shape.n_vertices(); ++b)
        if (face.shape.has_edge(a, b) && face.vertices[a] < face.vertices[b])
          if (const auto [t, weight] =
                Curvature::Blend(face.shape, corners, a, b).at(reference);
              weight != 0)
            point =
              moved(point, weight,
                    curvature.offset({face.vertices[a], face.vertices[b]}, t));
    return point;
  }

  // Each place of a node takes the nearest one, whatever their order.
  Curvature::FaceOffset through_nodes(const std::vector<Point> &nodes,
                                      const unsigned int        order,
                                      const Cell               &face,
                                      const Curvature          &curvature,
                                      const CoarseMesh         &mesh)
  {
    std::vector<std::pair<Point, Point>> offsets;
    for (const Index &node : nodes_of(face.shape, order))
      if (const Point reference = reference_of(node, order);
          face.shape.depth(reference) > CoarseMesh::slack)
        {
          const Point  place   = spanned(face, reference, curvature, mesh);
          const Point &nearest = *std::min_element(
            nodes.begin(), nodes.end(), [&](const Point &p, const Point &q) {
              return length(difference(p, place)) <
                     length(difference(q, place));
            });
          offsets.emplace_back(reference, difference(nearest, place));
        }
    return [offsets, order,
            shape = face.shape](const Curvature::FacePoint &point) {
      Point sum{};
      for (const auto &[reference, offset] : offsets)
        sum =
          moved(sum, shape.lagrange(order, reference, point.reference), offset);
      return sum;
    };
  }
} // namespace excmg::curved
