#include <excmg/studies/mean_energies.h>

namespace excmg
{
  namespace
  {
    /// Gauss points with the gradients there, until there are enough to sample
    /// the diffusion at.
    class Quadrature
    {
    public:
      Quadrature(const Domain   &domain,
                 const Equation &equation,
                 const Axes     &axes)
        : dim(domain.dim())
        , axes(axes)
        , sampler(domain,
                  {equation.diffusion.begin(), equation.diffusion.end()})
      {
      }

      /// @p corners has the values of each w.
      void add_cell(const std::int64_t                          coarse_cell,
                    const Point                                &low,
                    const Point                                &h,
                    const std::array<std::array<double, 8>, 3> &corners)
      {
        for (unsigned int q = 0; q < 1U << dim; ++q)
          {
            Point position = low;
            for (unsigned int d = 0; d < dim; ++d)
              position[d] += gauss_points[q >> d & 1U] * h[d];
            points.add(position, coarse_cell);
            weights.push_back(h[0] * h[1] * h[2] / (1U << dim));
            Matrix3 &at_point = gradients.emplace_back();
            for (const unsigned int a : axes)
              for (unsigned int d = 0; d < dim; ++d)
                at_point[a][d] =
                  (rise(corners[a], d, q) + (d == a ? h[d] : 0)) / h[d];
          }
        // The evaluator is quick on this many points, which stay in cache.
        constexpr std::size_t batch = 512;
        if (points.size() >= batch)
          flush();
      }

      Matrix3 integrals()
      {
        flush();
        Matrix3 result{};
        for (unsigned int a = 0; a < 3; ++a)
          std::copy(sums[a].begin(), sums[a].end(), result[a].begin());
        return result;
      }

    private:
      /// Across a cell along axis @p d, through Gauss point @p q.
      double rise(const std::array<double, 8> &values,
                  const unsigned int           d,
                  const unsigned int           q) const
      {
        double sum = 0;
        for (unsigned int c = 0; c < 1U << dim; ++c)
          if ((c >> d & 1U) == 0)
            {
              double weight = 1;
              for (unsigned int e = 0; e < dim; ++e)
                weight *= e == d ? 1 : gauss_points[1 - ((c ^ q) >> e & 1U)];
              sum += weight * (values[c | 1U << d] - values[c]);
            }
        return sum;
      }

      void flush()
      {
        if (points.size() == 0)
          return;
        sampler.sample_unchecked(points);
        for (const unsigned int a : axes)
          for (const unsigned int b : axes)
            for (unsigned int d = 0; d < dim; ++d)
              for (unsigned int e = 0; e < dim; ++e)
                if (!sampler.is_zero(tensor_entry(d, e)))
                  sums[a][b] += vector_sum<std::size_t>(
                    0, points.size(),
                    [&, k = sampler[tensor_entry(d, e)]](const long p) {
                      return weights[p] * k[p] * gradients[p][a][d] *
                             gradients[p][b][e];
                    });
        points.clear();
        weights.clear();
        gradients.clear();
      }

      const unsigned int   dim;
      const Axes          &axes;
      Sampler              sampler;
      Points               points;
      std::vector<double>  weights;
      std::vector<Matrix3> gradients;

      std::array<std::array<long double, 3>, 3> sums{};
    };
  } // namespace

  Matrix3 mean_energies(const Level               &level,
                        const Equation            &equation,
                        const Axes                &axes,
                        const std::vector<Vector> &w)
  {
    const Box                         &box = *level.domain.box();
    std::array<std::vector<double>, 3> centers;
    std::array<std::vector<double>, 3> widths;
    std::array<std::vector<double>, 3> ghosts;
    for (unsigned int d = 0; d < 3; ++d)
      {
        centers[d] = box.axis(d).centers(level.number);
        widths[d]  = box.axis(d).widths(level.number);
        ghosts[d] =
          d < w.size() ? level.ghost_values(w[d]) : std::vector<double>();
      }

    const OnPath is_on_path(level.domain, axes);
    Quadrature   quadrature(level.domain, equation, axes);
    level.for_each_cell(INFINITY, [&](const LevelCell &cell) {
      if (!is_on_path(cell.coarse_cell))
        return;
      const Point low = level.place(cell.nodes[0]).position;
      Point       h   = {1, 1, 1};
      for (unsigned int d = 0; d < box.dim(); ++d)
        h[d] = widths[d][std::lower_bound(centers[d].begin(), centers[d].end(),
                                          low[d]) -
                         centers[d].begin()];
      std::array<std::array<double, 8>, 3> corners{};
      for (std::size_t v = 0; v < w.size(); ++v)
        for (unsigned int c = 0; c < cell.shape.n_vertices(); ++c)
          corners[axes[v]][c] = cell.nodes[c] < w[v].size() ?
                                  w[v][cell.nodes[c]] :
                                  ghosts[v][cell.nodes[c] - w[v].size()];
      quadrature.add_cell(cell.coarse_cell, low, h, corners);
    });

    Matrix3 means = quadrature.integrals();
    for (Point &row : means)
      {
        level.space()->communicator.sum(row.data(), row.size());
        row = moved({}, 1 / box.whole_volume(), row);
      }
    return means;
  }
} // namespace excmg
