#include <excmg/lattice/anisotropy.h>

#include <cmath>
#include <numeric>

namespace excmg::lattice
{
  namespace
  {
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

    /// The logarithms of the diffusion's proportions are counted in bins.
    constexpr long   n_bins    = 801;
    constexpr double bin_width = 0.05;

    double quantile(const double *bins, const double share)
    {
      double left = share * std::accumulate(bins, bins + n_bins, 0.);
      long   bin  = 0;
      while (bin + 1 < n_bins && bins[bin] <= left)
        left -= bins[bin++];
      return bin_width * (static_cast<double>(bin) - (n_bins - 1) / 2.);
    }
  } // namespace

  Anisotropy measure_anisotropy(const Grid &grid, const Kernel &kernel)
  {
    std::vector<double> bins(3 * n_bins);
    LargeArray          scratch(Kernel::stencil_scratch * grid.stride());
    for (std::size_t r = 0; r < grid.rows().size();
         r += grid.rows().size() / 400 * 2 + 1)
      {
        const Row    &row = grid.rows()[r];
        const Stencil a   = kernel.stencil(row, scratch.data());
        for (long i = 0; i < grid.nx(); i += grid.nx() / 64 * 2 + 1)
          {
            std::array<double, 3> logs{};
            double                sum = 0;
            double                n   = 0;
            for (unsigned int d = 0; d < 3; ++d)
              if (!grid.axis(d).is_flat())
                {
                  sum += logs[d] =
                    std::log(apparent_diffusion(grid, a, {i, row.j, row.k}, d));
                  ++n;
                }
            for (unsigned int d = 0; d < 3 && std::isfinite(sum); ++d)
              ++bins[d * n_bins +
                     std::clamp(n_bins / 2 +
                                  std::lround((logs[d] - sum / n) / bin_width),
                                0L, n_bins - 1)];
          }
      }
    grid.block().communicator.sum(bins);

    Anisotropy result;
    for (unsigned int d = 0; d < 3; ++d)
      if (!grid.axis(d).is_flat())
        {
          const double low    = quantile(&bins[d * n_bins], 0.2);
          const double high   = quantile(&bins[d * n_bins], 0.8);
          result.diffusion[d] = std::exp(high);
          result.spread = std::max(result.spread, std::exp((high - low) / 2));
        }
    return result;
  }
} // namespace excmg::lattice
