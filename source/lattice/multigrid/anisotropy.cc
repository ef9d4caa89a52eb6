#include <excmg/lattice/multigrid/anisotropy.h>
#include <excmg/problem/sampler.h>

#include <cmath>
#include <numeric>

namespace excmg::lattice
{
  namespace
  {
    /// An odd stride, which follows no pattern of a refined grid, that takes
    /// about half of @p most out of @p n items.
    template <typename Integer>
    Integer sampling_stride(const Integer n, const int most)
    {
      return n / most * 2 + 1;
    }

    /// Some thousand samples tell a quantile to a few percent.
    constexpr int most_rows         = 400;
    constexpr int most_along_row    = 64;
    constexpr int most_coarse_cells = 4000;

    /// The diffusion along an axis that explains a node's coupling to the next
    /// plane. Zero if there is no such plane.
    double apparent_diffusion(const Grid        &grid,
                              const Stencil     &a,
                              const Index       &node,
                              const unsigned int axis)
    {
      double pull = 0;
      for (int n = 0; n < 27; ++n)
        pull -= step_to(n, axis) > 0 ? a[n][node[0]] : 0;
      for (unsigned int d = 0; d < 3 && pull > 0; ++d)
        {
          double lumped = 0;
          for (const Side &side : Sides(grid.axis(d), node[d]))
            lumped += side.mass[0] + side.mass[1];
          pull *= d == axis ? grid.axis(d).widths[node[d]] : 1 / lumped;
        }
      return pull;
    }

    /// Counts the logarithms of the diffusion's proportions in bins, for each
    /// of the axes.
    class Proportions
    {
    public:
      explicit Proportions(std::vector<unsigned int> axes)
        : axes(std::move(axes))
      {
      }

      void add(const std::function<double(unsigned int)> &diffusion_along)
      {
        std::array<double, 3> logs{};
        double                sum = 0;
        for (const unsigned int d : axes)
          sum += logs[d] = std::log(diffusion_along(d));
        if (!std::isfinite(sum))
          return;
        const double mean = sum / static_cast<double>(axes.size());
        for (const unsigned int d : axes)
          ++bins[d * n_bins +
                 std::clamp(n_bins / 2 +
                              std::lround((logs[d] - mean) / bin_width),
                            0L, n_bins - 1)];
      }

      void sum_over(const Communicator &communicator)
      {
        communicator.sum(bins);
      }

      Anisotropy anisotropy() const
      {
        Anisotropy result;
        for (const unsigned int d : axes)
          {
            const double low    = quantile(d, outliers);
            const double high   = quantile(d, 1 - outliers);
            result.diffusion[d] = std::exp(high);
            if (const double spread = std::exp((high - low) / 2);
                spread > result.spread)
              {
                result.spread        = spread;
                result.most_disputed = d;
              }
          }
        return result;
      }

    private:
      /// The share of the samples that is passed over at either end.
      static constexpr double outliers = 0.2;

      /// Steps of 5%, for proportions up to e^20 either way.
      static constexpr long   n_bins    = 801;
      static constexpr double bin_width = 0.05;

      double quantile(const unsigned int axis, const double share) const
      {
        const double *counts = &bins[axis * n_bins];
        double left = share * std::accumulate(counts, counts + n_bins, 0.);
        long   bin  = 0;
        while (bin + 1 < n_bins && counts[bin] <= left)
          left -= counts[bin++];
        return bin_width * (static_cast<double>(bin) - (n_bins - 1) / 2.);
      }

      std::vector<unsigned int> axes;
      std::vector<double>       bins = std::vector<double>(3 * n_bins);
    };
  } // namespace

  Anisotropy measure_anisotropy(const Grid &grid, const Kernel &kernel)
  {
    std::vector<unsigned int> axes;
    for (unsigned int d = 0; d < 3; ++d)
      if (!grid.axis(d).is_flat())
        axes.push_back(d);
    Proportions proportions(axes);
    LargeArray  scratch(Kernel::stencil_scratch * grid.stride());
    for (std::size_t r = 0; r < grid.rows().size();
         r += sampling_stride(grid.rows().size(), most_rows))
      {
        const Row    &row = grid.rows()[r];
        const Stencil a   = kernel.stencil(row, scratch.data());
        for (long i = 0; i < grid.nx();
             i += sampling_stride(grid.nx(), most_along_row))
          proportions.add([&](const unsigned int d) {
            return apparent_diffusion(grid, a, {i, row.j, row.k}, d);
          });
      }
    proportions.sum_over(grid.block().communicator);
    return proportions.anisotropy();
  }

  Anisotropy expected_anisotropy(const Domain &domain, const Equation &equation)
  {
    Points             points;
    const std::int64_t n_cells = domain.mesh().n_cells();
    for (std::int64_t cell = 0; cell < n_cells;
         cell += sampling_stride(n_cells, most_coarse_cells))
      if (domain.is_live(cell))
        points.add(domain.mesh().center(cell), cell, 1);
    Sampler diffusion(domain,
                      {equation.diffusion.begin(), equation.diffusion.end()});
    diffusion.set_time(0);
    diffusion.sample_unchecked(points);

    std::vector<unsigned int> axes(domain.dim());
    std::iota(axes.begin(), axes.end(), 0U);
    Proportions proportions(axes);
    for (std::size_t p = 0; p < points.size(); ++p)
      proportions.add(
        [&](const unsigned int d) { return diffusion[tensor_entry(d, d)][p]; });
    return proportions.anisotropy();
  }
} // namespace excmg::lattice
