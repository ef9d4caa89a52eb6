#include <excmg/lattice/multigrid/lines.h>
#include <excmg/lattice/multigrid/smoothers.h>

#include <utility>

namespace excmg::lattice
{
  namespace
  {
    /// Terms without A count on the owner alone, so that shared rows add up
    /// right.
    float own(const Row &row)
    {
      return row.owned ? 1 : 0;
    }

    class Chebyshev : public Smoother
    {
    public:
      Chebyshev(const FloatMatrix &a, std::vector<double> weights)
        : a(a)
        , weights(std::move(weights))
        , inverse_bound(a.inverse_of<RowTable<float>>(&Kernel::bound, a.scale))
      {
      }

      void smooth(Wavefront       &wave,
                  FloatVector     &x,
                  FloatVector     &spare,
                  const FloatLoad &b,
                  const bool       before) const override
      {
        bool is_zero = before;
        for (const double weight : weights)
          if (std::exchange(is_zero, false))
            wave.add([=, out = x.data()](const Row &row, float *) {
              start(row, weight, b, out);
            });
          else
            {
              wave.add(
                [=, out = spare.data(), in = x.data()](const Row &row,
                                                       float     *scratch) {
                  relax(row, static_cast<float>(weight), b, in, out, scratch);
                },
                [this, out = spare.data()] { a.grid->sum_shared(out); });
              std::swap(x, spare);
            }
      }

    private:
      /// x = weight B^-1 b.
      void start(const Row       &row,
                 const double     weight,
                 const FloatLoad &load,
                 float           *x) const
      {
        load.on(row, weight, [&](const auto b) {
          vector_loop(row.begin, row.end,
                      [b, out = x + row.offset,
                       d = inverse_bound.row(row.slot)](const long i) {
                        out[i] = d[i] * b(i);
                      });
        });
      }

      /// next = x + weight B^-1 (b - A x).
      void relax(const Row       &row,
                 const float      weight,
                 const FloatLoad &load,
                 const float     *x,
                 float           *next,
                 float           *product) const
      {
        a.kernel->apply(on_row(*a.grid, row, x, product, weight * a.scale));
        load.on(row, own(row) * weight, [&](const auto b) {
          vector_loop(row.begin, row.end,
                      [=, share = own(row), out = next + row.offset,
                       in = x + row.offset,
                       d  = inverse_bound.row(row.slot)](const long i) {
                        out[i] = share * in[i] + d[i] * (b(i) - product[i]);
                      });
        });
        a.fixed->clear(row, next);
      }

      FloatMatrix         a;
      std::vector<double> weights;
      RowTable<float>     inverse_bound;
    };

    /// The blocks of A that couple a line to itself. Fixed nodes take no part,
    /// and those on pinches stand alone.
    Lines lines_of(const FloatMatrix &a, const unsigned int axis)
    {
      const Grid &grid = *a.grid;
      Diagonal    diagonal(grid.space());
      Diagonal    coupling(grid.space());
      grid.for_each_row(
        Kernel::stencil_scratch,
        [&](const Row &row, double *scratch) {
          a.kernel->diagonal(row, diagonal.row(row.slot), scratch);
          std::copy_n(
            a.kernel->stencil(
              row, scratch)[axis == 1 ? neighbor(0, 1, 0) : neighbor(0, 0, 1)],
            grid.nx(), coupling.row(row.slot));
        },
        Kernel::cost);
      grid.sum_shared(diagonal);
      grid.sum_shared(coupling);

      const auto cut_loose = [&](const std::size_t entry) {
        const Row &row                             = grid.row_of(entry);
        coupling.row(row.slot)[entry - row.offset] = 0;
        if (const Row *before =
              grid.find(axis, row.index(axis) - 1, row.index(3 - axis)))
          coupling.row(before->slot)[entry - row.offset] = 0;
      };
      for (const auto &[extra, lattice_node] : grid.extra_nodes)
        cut_loose(lattice_node);
      for_each_entry(a.fixed->all(), [&](const std::size_t entry, std::size_t,
                                         unsigned int) {
        cut_loose(entry);
        diagonal.row(entry / grid.stride())[entry % grid.stride()] = 0;
      });
      return {grid,     axis,    diagonal,
              coupling, a.scale, [](std::int64_t) { return true; }};
    }

    class Zebra : public Smoother
    {
    public:
      Zebra(const FloatMatrix &a,
            const unsigned int axis,
            const unsigned int n_sweeps)
        : a(a)
        , n_sweeps(n_sweeps)
        , across(3 - axis)
        , lines(lines_of(a, axis))
      {
      }

      void smooth(Wavefront   &wave,
                  FloatVector &x,
                  FloatVector &,
                  const FloatLoad &b,
                  const bool       before) const override
      {
        if (before)
          wave.add([out = x.data()](const Row &row, float *) {
            std::fill(out + row.offset + row.begin, out + row.offset + row.end,
                      0.F);
          });
        wave.run();
        for (unsigned int half = 0; half < 2 * n_sweeps; ++half)
          relax((half + (before ? 0 : 1)) % 2, before && half == 0, b,
                x.data());
      }

    private:
      /// x += damping T^-1 (b - A x) on the planes of one parity, which do not
      /// touch each other.
      void relax(const std::int64_t parity,
                 const bool         is_zero,
                 const FloatLoad   &load,
                 float             *x) const
      {
        // Only every other line of a plane touches, so its matrix is below 2 T,
        // and any damping below 1 converges.
        constexpr float damping  = 0.9F;
        const auto      has_turn = [parity](const std::int64_t plane) {
          return plane % 2 == parity;
        };
        lines.solve(
          has_turn, Wavefront::n_scratch_rows,
          [&](const Row &row, float *out, float *scratch) {
            const std::size_t next = across == 1 ?
                                       a.grid->offset(row.j, row.k + 1) :
                                       a.grid->offset(row.j + 1, row.k);
            std::visit([&](const auto *b) { a.grid->prefetch(b + next); },
                       load.values);
            if (!is_zero)
              return a.defect(row, load, x, out, scratch);
            load.on(row, own(row), [&](const auto b) {
              vector_loop(row.begin, row.end,
                          [=](const long i) { out[i] = b(i); });
            });
          },
          [&](const Row &row, const float *update) {
            vector_loop(
              row.begin, row.end,
              [=, share = own(row), out = x + row.offset](const long i) {
                out[i] = share * out[i] + damping * update[i];
              });
          });

        for (const Row *row : a.grid->shared_rows())
          if (!row->owned && !has_turn(row->index(across)))
            std::fill_n(x + row->offset, a.grid->width(), 0.F);
        a.grid->sum_shared(x);
      }

      FloatMatrix  a;
      unsigned int n_sweeps;
      unsigned int across;
      Lines        lines;
    };
  } // namespace

  void FloatMatrix::defect(const Row       &row,
                           const FloatLoad &load,
                           const float     *x,
                           float           *out,
                           float           *product) const
  {
    kernel->apply(on_row(*grid, row, x, product, scale));
    load.on(row, own(row), [&](const auto b) {
      vector_loop(row.begin, row.end,
                  [=](const long i) { out[i] = b(i) - product[i]; });
    });
  }

  std::unique_ptr<Smoother> chebyshev_smoother(const FloatMatrix  &a,
                                               std::vector<double> weights)
  {
    return std::make_unique<Chebyshev>(a, std::move(weights));
  }

  std::unique_ptr<Smoother> line_smoother(const FloatMatrix &a,
                                          const unsigned int axis,
                                          const unsigned int n_sweeps)
  {
    return std::make_unique<Zebra>(a, axis, n_sweeps);
  }
} // namespace excmg::lattice
