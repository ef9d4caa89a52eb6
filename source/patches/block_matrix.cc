#include <excmg/patches/block_matrix.h>

namespace excmg::patches
{
  namespace
  {
    /// out = factor A u on one batch, where out starts as zeros. Each coupling
    /// is read once and acts on both of its nodes. Returns u^T out.
    template <bool is_stencil>
    double multiply(const Pattern &pattern,
                    const Lanes   *couplings,
                    const Lanes   *row_sums,
                    const double   factor,
                    const Lanes   *u,
                    Lanes         *out)
    {
      // So far ahead, memory has time to answer.
      constexpr std::size_t  ahead    = 64;
      const Pattern::Number *partners = pattern.partners.data();
      const Pattern::Number *starts   = pattern.starts.data();
      const Pattern::Number *kinds    = pattern.kinds.data();
      Lanes                  energy{};
      for (std::size_t p = 0, c = 0, n = pattern.nodes.size(); p < n; ++p)
        {
          const Lanes own = u[p];
          Lanes       sum{};
          if (row_sums != nullptr)
            sum = row_sums[p] * own;
          for (const std::size_t end = starts[p + 1]; c < end; ++c)
            {
              if constexpr (!is_stencil)
                __builtin_prefetch(couplings + c + ahead);
              const Lanes flow =
                couplings[is_stencil ? kinds[c] : c] * (u[partners[c]] - own);
              sum += flow;
              out[partners[c]] -= flow;
            }
          sum += out[p];
          energy += own * sum;
          out[p] = factor * sum;
        }
      return energy[0] + energy[1] + energy[2] + energy[3];
    }

    /// out += T^T in.
    void
    add_transposed(const Pattern::Table &table, const Lanes *in, Lanes *out)
    {
      for (const auto &[row, column, value] : table)
        out[column] += double(value) * in[row];
    }

    void
    add_scaled(LanesArray &sum, const double factor, const LanesArray &more)
    {
      Chunks(more.size(), n_lanes)
        .for_each([&](const std::size_t begin, const std::size_t end) {
          vector_loop(begin, end,
                      [factor, out = sum.data(), in = more.data()](
                        const long i) { out[i] += factor * in[i]; });
        });
    }
  } // namespace

  BlockMatrix::BlockMatrix(const Blocks &blocks,
                           const bool    has_row_sums,
                           const bool    is_stencil)
    : blocks(blocks)
    , is_stencil(is_stencil)
    , all_couplings(blocks.n_batches() * n_stored())
    , all_sums(has_row_sums ?
                 LanesArray(blocks.n_batches() * blocks.pattern.nodes.size()) :
                 LanesArray())
  {
    EXCMG_ASSERT(!is_stencil || !has_row_sums, "A stencil has no mass term.");
  }

  double BlockMatrix::add_product(double       *dst,
                                  const double  factor,
                                  const double *src) const
  {
    const std::size_t n = blocks.pattern.nodes.size();
    return blocks.sum_apart(
      [&](const std::size_t first, const std::size_t last) {
        LanesArray scratch(2 * n);
        return vectorized([&, u = scratch.data(), out = scratch.data() + n] {
          double energy = 0;
          for (std::size_t batch = first; batch < last; ++batch)
            {
              blocks.gather(batch, src, u);
              std::fill_n(out, n, Lanes{});
              energy += is_stencil ?
                          multiply<true>(blocks.pattern, couplings(batch),
                                         row_sums(batch), factor, u, out) :
                          multiply<false>(blocks.pattern, couplings(batch),
                                          row_sums(batch), factor, u, out);
              blocks.scatter_add(batch, out, dst);
            }
          return energy;
        });
      });
  }

  void BlockMatrix::add_diagonal(double                    *out,
                                 const bool                 bound,
                                 const std::vector<double> &factors) const
  {
    const Pattern    &pattern = blocks.pattern;
    const std::size_t n       = pattern.nodes.size();
    blocks.sum_apart([&](const std::size_t first, const std::size_t last) {
      LanesArray scratch(2 * n);
      vectorized([&, net = scratch.data(), gross = scratch.data() + n] {
        for (std::size_t batch = first; batch < last; ++batch)
          {
            std::fill_n(net, 2 * n, Lanes{});
            if (const Lanes *sums = row_sums(batch))
              std::copy_n(sums, n, net);
            const Lanes *values = couplings(batch);
            for (std::size_t p = 0; p < n; ++p)
              {
                Lanes own   = net[p];
                Lanes sizes = gross[p];
                for (std::size_t c = pattern.starts[p];
                     c < pattern.starts[p + 1]; ++c)
                  {
                    const Lanes size =
                      values[at(c)] < 0 ? -values[at(c)] : values[at(c)];
                    own -= values[at(c)];
                    sizes += size;
                    net[pattern.partners[c]] -= values[at(c)];
                    gross[pattern.partners[c]] += size;
                  }
                net[p]   = own;
                gross[p] = sizes + (own < 0 ? -own : own);
              }
            Lanes *result = bound ? gross : net;
            for (std::size_t lane = 0;
                 lane < n_lanes && batch * n_lanes + lane < factors.size();
                 ++lane)
              for (std::size_t p = 0; p < n; ++p)
                result[p][lane] *= factors[batch * n_lanes + lane];
            blocks.scatter_add(batch, result, out);
          }
      });
      return 0.;
    });
  }

  std::vector<BlockMatrix::Strongest> BlockMatrix::strongest() const
  {
    const Pattern         &pattern = blocks.pattern;
    std::vector<Strongest> result(blocks.size());
    blocks.chunks().for_each(
      [&](const std::size_t first, const std::size_t last) {
        LanesArray scratch(Pattern::n_directions + 1);
        Lanes     *sums  = scratch.data();
        Lanes     &trace = scratch[Pattern::n_directions];
        for (std::size_t batch = first; batch < last; ++batch)
          {
            vectorized([&, values = couplings(batch), own = row_sums(batch)] {
              std::fill_n(sums, scratch.size(), Lanes{});
              for (std::size_t c = 0; c < pattern.partners.size(); ++c)
                sums[pattern.directions[c]] -= 2 * values[at(c)];
              for (std::size_t p = 0;
                   p < pattern.nodes.size() && own != nullptr; ++p)
                trace += own[p];
              for (std::size_t d = 0; d < Pattern::n_directions; ++d)
                trace += sums[d];
            });
            for (std::size_t b = batch * n_lanes;
                 b < std::min((batch + 1) * n_lanes, blocks.size()); ++b)
              for (std::size_t d = 0;
                   d < Pattern::n_directions && trace[b % n_lanes] > 0; ++d)
                if (const double share =
                      sums[d][b % n_lanes] / trace[b % n_lanes];
                    share > result[b].share)
                  result[b] = {static_cast<std::uint8_t>(d), share};
          }
      });
    return result;
  }

  BlockMatrix BlockMatrix::galerkin(const Blocks &coarse) const
  {
    const Pattern &pattern = blocks.pattern;
    EXCMG_ASSERT(coarse.size() == blocks.size() &&
                   coarse.pattern.depth + 1 == pattern.depth,
                 "The blocks are the same, with one refinement less.");
    BlockMatrix    result(coarse, !all_sums.empty(), is_stencil);
    Pattern::Table of_samples;
    if (is_stencil)
      std::copy_if(pattern.galerkin_of_couplings.begin(),
                   pattern.galerkin_of_couplings.end(),
                   std::back_inserter(of_samples),
                   [&](const Pattern::Entry &entry) {
                     return coarse.pattern.samples[result.at(entry.column)] ==
                            entry.column;
                   });
    blocks.chunks().for_each(
      [&](const std::size_t first, const std::size_t last) {
        vectorized([&] {
          for (std::size_t batch = first; batch < last; ++batch)
            {
              const Lanes *in  = couplings(batch);
              Lanes       *out = result.couplings(batch);
              if (!is_stencil)
                add_transposed(pattern.galerkin_of_couplings, in, out);
              for (const auto &[row, column, value] : of_samples)
                out[result.at(column)] += double(value) * in[at(row)];
              if (const Lanes *sums = row_sums(batch))
                {
                  add_transposed(pattern.galerkin_of_sums, sums,
                                 result.couplings(batch));
                  add_transposed(pattern.interpolation(Interpolation::linear),
                                 sums, result.row_sums(batch));
                }
            }
        });
      });
    return result;
  }

  BlockMatrix BlockMatrix::plus(const double       factor,
                                const BlockMatrix &other) const
  {
    EXCMG_ASSERT(&other.blocks == &blocks, "Both are on the same blocks.");
    BlockMatrix sum(blocks, !all_sums.empty() || !other.all_sums.empty());
    sum.add(1, *this);
    sum.add(factor, other);
    return sum;
  }

  void BlockMatrix::add(const double factor, const BlockMatrix &other)
  {
    add_scaled(all_sums, factor, other.all_sums);
    if (!other.is_stencil)
      return add_scaled(all_couplings, factor, other.all_couplings);
    blocks.chunks().for_each([&](const std::size_t first,
                                 const std::size_t last) {
      vectorized([&] {
        for (std::size_t batch = first; batch < last; ++batch)
          for (std::size_t c = 0; c < n_stored(); ++c)
            couplings(batch)[c] += factor * other.couplings(batch)[other.at(c)];
      });
    });
  }
} // namespace excmg::patches
