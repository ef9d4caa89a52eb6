#include <excmg/lattice/kernels/kernel.h>

#include <algorithm>
#include <map>

namespace excmg::lattice
{
  std::int64_t KeptPlanes::below(const std::int64_t node) const
  {
    return std::upper_bound(nodes.begin(), nodes.end(), node) - nodes.begin() -
           1;
  }

  double KeptPlanes::weight_of_below(const Extent      &fine,
                                     const std::int64_t node) const
  {
    return nodes[below(node)] == node || node + 1 == fine.n_nodes ?
             1 :
             fine.widths[node] / (fine.widths[node - 1] + fine.widths[node]);
  }

  Scaled<float> rounded(const LargeArray &exact)
  {
    const auto largest_in = [in = exact.data()](const long begin,
                                                const long end) {
      return vectorized([=] {
        double largest = 0;
#pragma omp simd reduction(max : largest)
        for (long i = begin; i < end; ++i)
          {
            const double size = std::abs(in[i]);
            largest           = largest > size ? largest : size;
          }
        return largest;
      });
    };
    double largest = 0;
    for (const double of_chunk : Chunks(exact.size()).map(largest_in))
      largest = std::max(largest, of_chunk);

    Scaled<float> result{LargeArrayOf<float>(exact.size()),
                         largest > 0 ? largest : 1};
    Chunks(exact.size())
      .for_each([&](const std::size_t begin, const std::size_t end) {
        vector_loop(begin, end,
                    [out = result.values.data(), in = exact.data(),
                     factor = 1 / result.unit](const long i) {
                      out[i] = static_cast<float>(factor * in[i]);
                    });
      });
    return result;
  }

  std::vector<std::uint32_t>
  classes_of_rows(const Grid                                      &grid,
                  const std::array<std::vector<std::uint32_t>, 3> &kinds)
  {
    std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> known;
    std::vector<std::uint32_t> classes = {0};
    std::uint32_t              n       = 1;
    for (const Row &row : grid.rows())
      if (row.shared)
        classes.push_back(n++);
      else
        {
          const auto [place, is_new] =
            known.try_emplace({kinds[1][row.j - grid.axis(1).first],
                               kinds[2][row.k - grid.axis(2).first]},
                              n);
          n += is_new ? 1 : 0;
          classes.push_back(place->second);
        }
    return classes;
  }

  void Kernel::for_each_coupling(const Row             &row,
                                 double                *scratch,
                                 const CouplingVisitor &visit) const
  {
    const Stencil                    a       = stencil(row, scratch);
    const std::array<std::size_t, 9> offsets = grid.around(row);
    for (long i = 0; i < grid.nx(); ++i)
      for (int n = 0; n < 27; ++n)
        if (const long other = i + step_to(n, 0); a[n][i] != 0 && other >= 0)
          visit(i, offsets[n / 3] + other, a[n][i]);
  }

  void Kernel::diagonal(const Row &row, double *out, double *scratch) const
  {
    std::copy_n(stencil(row, scratch)[center], grid.nx(), out);
  }

  // B_ii is the sum of |A_ij| over j.
  void Kernel::bound(const Row &row, double *out, double *scratch) const
  {
    const Stencil a = stencil(row, scratch);
    vector_loop(0L, grid.nx(), [=](const long i) {
      double sum = 0;
#pragma GCC unroll 27
      for (const double *entries : a)
        sum += std::abs(entries[i]);
      out[i] = sum;
    });
  }

  Sides::Sides(const Extent &extent, const std::int64_t node)
  {
    if (extent.is_flat())
      sides[n++] = {0, 0, {extent.widths[0], 0}, {0, 0}, extent.widths[0] / 3};
    else
      for (const std::int64_t cell : {node - 1, node})
        if (extent.holds_cell(cell))
          {
            const double h = extent.widths[cell];
            sides[n++]     = {cell,
                          cell < node ? -1 : 1,
                              {h / 3, h / 6},
                              {1 / h, -1 / h},
                              h / 6};
          }
  }
} // namespace excmg::lattice
