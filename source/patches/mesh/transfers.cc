#include <excmg/patches/mesh/transfers.h>

namespace excmg::patches
{
  namespace
  {
    const Cover &
    coarser_of(const Cover &cover, const Vector &fine, const Vector &coarse)
    {
      EXCMG_ASSERT(cover.coarser() != nullptr &&
                     fine.space() == cover.space() &&
                     coarse.space() == cover.coarser()->space(),
                   "The vectors are of this level and the one below.");
      return *cover.coarser();
    }
  } // namespace

  void add_interpolated(const Cover        &cover,
                        const Interpolation kind,
                        const Vector       &coarse,
                        Vector             &fine)
  {
    const Cover &coarser = coarser_of(cover, fine, coarse);
    for (std::size_t set = 0; set < cover.cells.size(); ++set)
      {
        const Blocks         &blocks = cover.cells[set];
        const Blocks         &below  = coarser.cells[set];
        const Pattern::Table &table  = blocks.pattern.interpolation(kind);
        EXCMG_ASSERT(!table.empty(),
                     "Quadratic interpolation starts from level 2.");
        blocks.chunks().for_each(
          [&](const std::size_t first, const std::size_t last) {
            LanesArray sources(below.pattern.nodes.size());
            vectorized([&, in = sources.data(), out = fine.data()] {
              for (std::size_t batch = first; batch < last; ++batch)
                {
                  below.gather(batch, coarse.data(), in);
                  std::size_t slot = blocks.slot(batch * n_lanes, 0);
                  for (auto term = table.begin(); term != table.end();)
                    {
                      Lanes sum{};
                      for (const Pattern::Number row = term->row;
                           term != table.end() && term->row == row; ++term)
                        sum += double(term->value) * in[term->column];
                      for (std::size_t lane = 0; lane < n_lanes; ++lane, ++slot)
                        if (blocks.is_home(slot))
                          out[blocks.entry(slot)] += sum[lane];
                    }
                }
            });
          });
      }
  }

  void restrict_to(const Cover &cover, const Vector &fine, Vector &coarse)
  {
    const Cover &coarser = coarser_of(cover, fine, coarse);
    coarse.assign([](long) { return 0.; });
    for (std::size_t set = 0; set < cover.cells.size(); ++set)
      {
        const Blocks         &blocks = cover.cells[set];
        const Blocks         &below  = coarser.cells[set];
        const Pattern::Table &table =
          blocks.pattern.interpolation(Interpolation::linear);
        blocks.sum_apart([&](const std::size_t first, const std::size_t last) {
          LanesArray sums(below.pattern.nodes.size());
          vectorized([&, out = sums.data(), in = fine.data(),
                      n_owned = fine.space()->n_owned] {
            for (std::size_t batch = first; batch < last; ++batch)
              {
                std::fill_n(out, sums.size(), Lanes{});
                std::size_t slot = blocks.slot(batch * n_lanes, 0);
                for (auto term = table.begin(); term != table.end();
                     slot += n_lanes)
                  {
                    // Each node counts once, on its owner.
                    const auto at = [&](const std::size_t s) {
                      return in[blocks.entry(s)] *
                             static_cast<double>(blocks.is_home(s) &&
                                                 blocks.entry(s) < n_owned);
                    };
                    const Lanes value = {at(slot), at(slot + 1), at(slot + 2),
                                         at(slot + 3)};
                    for (const Pattern::Number row = term->row;
                         term != table.end() && term->row == row; ++term)
                      out[term->column] += double(term->value) * value;
                  }
                below.scatter_add(batch, out, coarse.data());
              }
          });
          return 0.;
        });
      }
    coarser.nodes().sum_shared(coarse.data());
  }

  void inject_into(const Cover &cover, const Vector &fine, Vector &coarse)
  {
    const Cover &coarser = coarser_of(cover, fine, coarse);
    for (std::size_t set = 0; set < cover.cells.size(); ++set)
      {
        const Blocks &blocks = cover.cells[set];
        const Blocks &below  = coarser.cells[set];
        below.chunks().for_each(
          [&](const std::size_t first, const std::size_t last) {
            for (std::size_t b = first * n_lanes; b < last * n_lanes; ++b)
              for (std::size_t p = 0; p < below.pattern.nodes.size(); ++p)
                if (const std::size_t slot = below.slot(b, p);
                    below.is_home(slot))
                  coarse[below.entry(slot)] = fine[blocks.entry(
                    blocks.slot(b, blocks.pattern.coarse_nodes[p]))];
          });
      }
  }
} // namespace excmg::patches
