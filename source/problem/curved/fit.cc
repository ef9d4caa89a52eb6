// fit() of primitive.h.

#include <excmg/problem/curved/least_squares.h>
#include <excmg/problem/curved/primitive.h>

#include <tuple>

namespace excmg::curved
{
  namespace
  {
    using Kind = Primitive::Kind;

    /// A fit looks at so many nodes and faces, and is then checked on all.
    constexpr std::size_t most_samples = 40;

    Point mean_of(const std::vector<Point> &points)
    {
      Point sum{};
      for (const Point &point : points)
        sum = moved(sum, 1, difference(point, points[0]));
      return moved(points[0], 1 / static_cast<double>(points.size()), sum);
    }

    /// Some of the points, less an origin and in multiples of a length.
    /// Multiples of the golden section follow no pattern of the list.
    std::vector<Point> sample_of(const std::vector<Point> &points,
                                 const Point              &origin,
                                 const double              size)
    {
      constexpr double   golden_section = 0.6180339887498949;
      std::vector<Point> sample(std::min(points.size(), most_samples));
      for (std::size_t s = 0; s < sample.size(); ++s)
        {
          const auto spread = static_cast<std::size_t>(
            std::fmod(golden_section * static_cast<double>(s), 1.) *
            static_cast<double>(points.size()));
          sample[s] =
            scaled(1 / size,
                   difference(points[points.size() > most_samples ? spread : s],
                              origin));
        }
      return sample;
    }

    /// |p - c|^2 = r^2 is linear in c and r^2 - |c|^2. Points in a plane
    /// through the origin get a centre in that plane.
    std::pair<Point, double> sphere_through(const std::vector<Point> &points)
    {
      Rows                rows;
      std::vector<double> squares;
      for (const Point &p : points)
        {
          rows.push_back({2 * p[0], 2 * p[1], 2 * p[2], 1});
          squares.push_back(dot(p, p));
        }
      const std::vector<double> x      = least_squares(rows, squares);
      const Point               center = {x[0], x[1], x[2]};
      return {center, std::sqrt(x[3] + dot(center, center))};
    }

    /// The x that brings each a_i . x nearest to b_i.
    Point solve(const std::vector<Point> &a, const std::vector<double> &b)
    {
      Rows rows(a.size());
      for (std::size_t r = 0; r < a.size(); ++r)
        rows[r].assign(a[r].begin(), a[r].end());
      const std::vector<double> x = least_squares(rows, b);
      return {x[0], x[1], x[2]};
    }

    /// The normals of a surface of revolution meet its axis. So with the axis's
    /// direction a and its moment m, a . (x cross n) + m . n = 0.
    Point axis_met_by_normals(const Evidence &sample)
    {
      std::vector<Point> rest(sample.normals.size());
      for (unsigned int d = 0; d < 3; ++d)
        {
          std::vector<double> moments(rest.size());
          for (std::size_t i = 0; i < rest.size(); ++i)
            moments[i] = cross(sample.centers[i], sample.normals[i])[d];
          const Point m = solve(sample.normals, moments);
          for (std::size_t i = 0; i < rest.size(); ++i)
            rest[i][d] = moments[i] - dot(m, sample.normals[i]);
        }
      return principal_axes(rest)[2];
    }

    /// The likeliest first. Flat faces give the normals only roughly, so
    /// several are tried.
    std::vector<Point> likely_axes(const Kind kind, const Evidence &sample)
    {
      const Matrix3 of_normals = principal_axes(sample.normals);
      const Matrix3 of_nodes   = principal_axes(sample.nodes);
      const Point   of_cone    = principal_axes(
             sample_of(sample.normals, mean_of(sample.normals), 1))[2];
      if (kind == Kind::cylinder)
        return {of_normals[2], of_cone, of_nodes[0], of_nodes[1]};
      return {kind == Kind::cone ? of_cone : of_nodes[2],
              axis_met_by_normals(sample),
              kind == Kind::cone ? of_nodes[2] : of_cone,
              of_nodes[0],
              of_nodes[1],
              of_normals[2],
              of_normals[0],
              of_normals[1]};
    }

    /// The axis is put where the normals meet it best. The nodes then show the
    /// profile, in the plane of radius and height.
    Primitive guess(const Kind kind, const Point &axis, const Evidence &sample)
    {
      std::vector<Point>  tangents(sample.normals.size());
      std::vector<double> levers(tangents.size());
      for (std::size_t i = 0; i < tangents.size(); ++i)
        {
          tangents[i] = cross(sample.normals[i], axis);
          levers[i]   = dot(sample.centers[i], tangents[i]);
        }
      Primitive result{kind, solve(tangents, levers), axis};

      std::vector<Point> profile(sample.nodes.size());
      for (std::size_t i = 0; i < profile.size(); ++i)
        {
          const Point way = difference(sample.nodes[i], result.origin);
          profile[i]      = {length(cross(way, axis)), dot(way, axis), 0};
        }
      Point center = mean_of(profile);
      if (kind == Kind::torus)
        std::tie(center, result.profile) = sphere_through(profile);
      else if (kind == Kind::cone)
        {
          const Point slope = principal_axes(sample_of(profile, center, 1))[0];
          result.profile    = std::atan(slope[0] / slope[1]);
        }
      result.radius = center[0];
      result.origin = moved(result.origin, center[1], axis);
      return result;
    }

    constexpr std::size_t n_parameters = 8;

    Primitive changed(Primitive                  primitive,
                      const double               factor,
                      const std::vector<double> &x)
    {
      primitive.origin = moved(primitive.origin, factor, {x[0], x[1], x[2]});
      primitive.axis = unit(moved(primitive.axis, factor, {x[3], x[4], x[5]}));
      primitive.radius += factor * x[6];
      primitive.profile += primitive.kind == Kind::cylinder ? 0 : factor * x[7];
      return primitive;
    }

    double misfit(const Primitive &primitive, const std::vector<Point> &nodes)
    {
      double squares = 0;
      for (const Point &node : nodes)
        squares += std::pow(primitive.gap(node).distance, 2);
      return squares;
    }

    /// Gauss and Newton's method, with halved steps. On nodes that fit, the
    /// misfit falls to round-off, so it ends once that stalls.
    Primitive polished(Primitive primitive, const std::vector<Point> &nodes)
    {
      constexpr int    most_iterations = 60;
      constexpr double stalled         = 0.97;
      constexpr double shortest_step   = 1e-3;
      constexpr double delta           = 1e-5;
      for (int n = 0; n < most_iterations; ++n)
        {
          Rows slopes(nodes.size(), std::vector<double>(n_parameters));
          std::vector<double> distances(nodes.size());
          for (std::size_t p = 0; p < n_parameters; ++p)
            {
              std::vector<double> direction(n_parameters);
              direction[p]           = delta;
              const Primitive ahead  = changed(primitive, 1, direction);
              const Primitive behind = changed(primitive, -1, direction);
              for (std::size_t i = 0; i < nodes.size(); ++i)
                slopes[i][p] = (ahead.gap(nodes[i]).distance -
                                behind.gap(nodes[i]).distance) /
                               (2 * delta);
            }
          for (std::size_t i = 0; i < nodes.size(); ++i)
            distances[i] = primitive.gap(nodes[i]).distance;

          const std::vector<double> step   = least_squares(slopes, distances);
          const double              before = misfit(primitive, nodes);
          double                    factor = -1;
          while (!(misfit(changed(primitive, factor, step), nodes) <
                   stalled * before))
            {
              factor /= 2;
              if (factor > -shortest_step)
                return primitive;
            }
          primitive = changed(primitive, factor, step);
        }
      return primitive;
    }

    /// A few nodes may lie on a surface by chance, but then the faces between
    /// them cut across it.
    bool follows_faces(const Primitive &primitive, const Evidence &evidence)
    {
      constexpr double least_mean_cosine = 0.8;
      double           sum               = 0;
      for (std::size_t f = 0; f < evidence.normals.size(); ++f)
        sum += std::abs(
          dot(evidence.normals[f], primitive.gap(evidence.centers[f]).normal));
      return sum >=
             least_mean_cosine * static_cast<double>(evidence.normals.size());
    }

    /// For nodes about the origin.
    Primitive fit_directly(const Kind kind, std::vector<Point> nodes)
    {
      const Matrix3 axes = principal_axes(nodes);
      Primitive     result{kind, {}, axes[kind == Kind::line ? 0 : 2]};
      if (result.is_flat())
        return result;
      if (kind == Kind::circle)
        for (Point &node : nodes)
          node = moved(node, -dot(node, result.axis), result.axis);
      std::tie(result.origin, result.radius) = sphere_through(nodes);
      return result;
    }
  } // namespace

  std::optional<Primitive> fit(const Kind kind, const Evidence &evidence)
  {
    constexpr std::array<std::size_t, 7> fewest_nodes = {2, 3, 3, 6, 5, 7, 8};
    if (evidence.nodes.size() < fewest_nodes[static_cast<std::size_t>(kind)])
      return std::nullopt;

    const auto [low, high] =
      bounding_box(evidence.nodes, evidence.nodes.size());
    const double   size    = length(difference(high, low));
    const Point    center  = mean_of(sample_of(evidence.nodes, {}, 1));
    const Evidence sample  = {sample_of(evidence.nodes, center, size),
                              sample_of(evidence.centers, center, size),
                              sample_of(evidence.normals, {}, 1)};
    const auto     checked = [&](Primitive primitive) {
      primitive.origin = moved(center, size, primitive.origin);
      primitive.radius *= size;
      primitive.profile *= kind == Kind::torus ? size : 1;
      return primitive.farthest(evidence.nodes) <= evidence.tolerance() &&
                 follows_faces(primitive, evidence) ?
                   std::optional(primitive) :
                   std::nullopt;
    };

    if (kind != Kind::cylinder && kind != Kind::cone && kind != Kind::torus)
      return checked(fit_directly(kind, sample.nodes));
    for (const Point &axis : likely_axes(kind, sample))
      if (const auto found =
            checked(polished(guess(kind, axis, sample), sample.nodes)))
        return found;
    return std::nullopt;
  }
} // namespace excmg::curved
