// untangle() of interior.h. To push an edge by b adds b (grad phi)^T to the
// Jacobian of each cell around it, and so changes its determinant linearly.

#include <excmg/base/machine/threads.h>
#include <excmg/problem/curved/interior.h>
#include <excmg/problem/mesh/subdivision.h>

namespace excmg::curved
{
  namespace
  {
    using Edge = Curvature::Edge;

    /// The quality at a point is the determinant over that at the straight
    /// cell's centre. Edges are pushed where it is below the first, toward the
    /// second.
    constexpr double poor_quality  = 0.2;
    constexpr double aimed_quality = 0.35;

    /// Where two faces of a cell lie on one smooth surface, the quality is zero
    /// on their edge, and no push can raise it. Polynomial faces meet there
    /// with a kink of a degree or two. Below this, the cell is inverted.
    constexpr double least_quality = -0.05;

    /// A bend is steepest at its ends, at about four times its height over its
    /// length. So a cell whose bulge is below this share of its least height is
    /// sound.
    constexpr double harmless_bulge = 0.15;

    /// The step of difference quotients.
    constexpr double step = 1e-4;

    /// Nodes of the cell, moved just inside so that a quotient does not leave
    /// it.
    std::vector<Point> sample_points(const Shape &shape)
    {
      const std::int64_t n = shape.dim == 3 && !shape.simplex ? 2 : 4;
      std::vector<Point> points;
      for (const Index &node : nodes_of(shape, n))
        points.push_back(
          between(reference_of(node, n), shape.center(), 10 * step));
      return points;
    }

    template <typename Function>
    auto quotient(const Function &f, Point point, const unsigned int d)
    {
      point[d] += step;
      const Point ahead = f(point);
      point[d] -= 2 * step;
      return scaled(0.5 / step, difference(ahead, f(point)));
    }

    class Untangler
    {
    public:
      Untangler(Curvature       &curvature,
                const Outline   &outline,
                const EdgeStars &stars)
        : curvature(curvature)
        , outline(outline)
        , stars(stars)
        , mesh(stars.mesh)
      {
      }

      std::vector<std::int64_t> run()
      {
        std::vector<std::int64_t> suspects;
        for (std::int64_t cell = 0; cell < mesh.n_cells(); ++cell)
          if (curvature.bulge(cell) > 0 &&
              curvature.bulge(cell) > harmless_bulge * least_height(cell))
            known[suspects.emplace_back(cell)];

        // A cell takes some hundred evaluations of its map.
        constexpr std::size_t cost_of_cell = 10000;
        Chunks(suspects.size(), cost_of_cell)
          .for_each([&](const std::size_t begin, const std::size_t end) {
            for (std::size_t s = begin; s < end; ++s)
              known.at(suspects[s]) = sampled(suspects[s]);
          });

        // A push may hand the trouble to the next cell, so it takes some
        // rounds.
        constexpr int most_rounds = 30;
        for (int round = 0; round < most_rounds; ++round)
          {
            std::set<Edge> edges;
            for (const std::int64_t cell :
                 cells_below(round < most_rounds / 3 ? poor_quality : 0))
              for (const Edge &edge : stars.edges_of(cell))
                edges.insert(edge);
            if (edges.empty())
              break;
            for (const Edge &edge : edges)
              if (const auto hold = outline.edges.find(edge);
                  hold == outline.edges.end())
                push(edge, {});
              else if (const std::optional<Point> &normal = hold->second.normal)
                push(edge, *normal);
          }
        for (const auto &[cell, samples] : known)
          curvature.link(mesh, cell);
        return cells_below(least_quality);
      }

    private:
      struct Sample
      {
        Point   reference;
        Matrix3 jacobian;
        double  straight;

        double quality() const { return determinant(jacobian) / straight; }
      };

      /// A lower bound, from the size of the inverse Jacobian.
      double least_height(const std::int64_t number) const
      {
        const Cell cell  = mesh.cell(number);
        double     least = HUGE_VAL;
        for (unsigned int v = 0;
             v < (cell.shape.simplex ? 1 : cell.shape.n_vertices()); ++v)
          {
            const Matrix3 j =
              cell.shape.jacobian(mesh.corners(cell), cell.shape.vertex(v));
            double squares = 0;
            for (unsigned int d = 0; d < mesh.dim(); ++d)
              squares +=
                std::pow(length(cross(j[(d + 1) % 3], j[(d + 2) % 3])), 2);
            least = std::min(least, determinant(j) / std::sqrt(squares));
          }
        return least;
      }

      std::vector<Sample> &samples_of(const std::int64_t number)
      {
        std::vector<Sample> &samples = known[number];
        if (samples.empty())
          samples = sampled(number);
        return samples;
      }

      std::vector<Sample> sampled(const std::int64_t number) const
      {
        std::vector<Sample> samples;
        const Cell          cell = mesh.cell(number);
        const auto          bend = [&](const Point &reference) {
          return curvature.bend({number, reference});
        };
        const double straight = determinant(
          cell.shape.jacobian(mesh.corners(cell), cell.shape.center()));
        for (const Point &point : sample_points(cell.shape))
          {
            Matrix3 jacobian = cell.shape.jacobian(mesh.corners(cell), point);

            for (unsigned int d = 0; d < mesh.dim(); ++d)
              jacobian[d] = moved(jacobian[d], 1, quotient(bend, point, d));
            samples.push_back({point, jacobian, straight});
          }
        return samples;
      }

      std::vector<std::int64_t> cells_below(const double quality) const
      {
        std::vector<std::int64_t> cells;
        for (const auto &[cell, samples] : known)
          if (std::any_of(samples.begin(), samples.end(),
                          [&](const Sample &sample) {
                            return !(sample.quality() >= quality);
                          }))
            cells.push_back(cell);
        return cells;
      }

      /// A sample, the gradient of the edge's phi there, and that of the
      /// quality by the push.
      struct Lever
      {
        Sample *sample;
        Point   of_phi;
        Point   of_quality;
      };

      std::vector<Lever> levers_of(const Edge &edge, const Point &normal)
      {
        std::vector<Lever> levers;
        for (const std::int64_t number : stars.cells_at(edge))
          {
            const Cell cell = mesh.cell(number);
            const auto place_of =
              [&](const std::int64_t vertex) -> unsigned int {
              return std::find(cell.vertices.begin(), cell.vertices.end(),
                               vertex) -
                     cell.vertices.begin();
            };
            const unsigned int from = place_of(edge.first);
            const unsigned int to   = place_of(edge.second);

            // Those of a cube's diagonal are around both ends too.
            if (!cell.shape.has_edge(from, to))
              continue;
            const Curvature::Blend blend(cell.shape, mesh.corners(cell), from,
                                         to);
            const auto             phi = [&](const Point &reference) {
              const auto [t, weight] = blend.at(reference);
              return Point{4 * t * (1 - t) * weight, 0, 0};
            };
            for (Sample &sample : samples_of(number))
              {
                Lever lever{&sample, {}, {}};
                for (unsigned int d = 0; d < mesh.dim(); ++d)
                  {
                    lever.of_phi[d] = quotient(phi, sample.reference, d)[0];
                    lever.of_quality =
                      moved(lever.of_quality, lever.of_phi[d] / sample.straight,
                            cross(sample.jacobian[(d + 1) % 3],
                                  sample.jacobian[(d + 2) % 3]));
                  }
                lever.of_quality = moved(
                  lever.of_quality, -dot(lever.of_quality, normal), normal);
                levers.push_back(lever);
              }
          }
        return levers;
      }

      /// Lowers the sum of the squared shortfalls of quality, by a step down
      /// its gradient. What is inverted counts many times.
      void push(const Edge &edge, const Point &normal)
      {
        const std::vector<Lever> levers = levers_of(edge, normal);
        const auto pull = [&](const Lever &lever, const Point &push) {
          constexpr double weight_of_inverted = 30;
          const double     quality =
            lever.sample->quality() + dot(lever.of_quality, push);
          return std::max(aimed_quality - quality, 0.) +
                 weight_of_inverted * std::max(poor_quality / 4 - quality, 0.);
        };
        const auto descent = [&](const Point &push) {
          Point sum{};
          for (const Lever &lever : levers)
            sum = moved(sum, pull(lever, push), lever.of_quality);
          return sum;
        };

        // The sum is convex, so bisection finds its least along the way. A
        // round moves an edge by a tenth of its length at most.
        constexpr double longest      = 0.1;
        constexpr int    n_bisections = 12;
        const Point      way =
          scaled(longest * length(difference(mesh.vertex(edge.second),
                                             mesh.vertex(edge.first))),
                 unit(descent({})));
        double share = 0;
        for (int n = 1; n <= n_bisections; ++n)
          if (const double trial = share + std::ldexp(1., -n);
              dot(descent(scaled(trial, way)), way) > 0)
            share = trial;
        if (share == 0)
          return;

        curvature.push_edge(edge, scaled(share, way));
        for (const Lever &lever : levers)
          for (unsigned int d = 0; d < mesh.dim(); ++d)
            lever.sample->jacobian[d] =
              moved(lever.sample->jacobian[d], share * lever.of_phi[d], way);
      }

      Curvature              &curvature;
      const Outline          &outline;
      const EdgeStars        &stars;
      const UnstructuredMesh &mesh;

      /// The cells that may be poor, and those around the edges that were
      /// tried.
      std::map<std::int64_t, std::vector<Sample>> known;
    };
  } // namespace

  std::vector<std::int64_t>
  untangle(Curvature &curvature, const Outline &outline, const EdgeStars &stars)
  {
    return Untangler(curvature, outline, stars).run();
  }
} // namespace excmg::curved
