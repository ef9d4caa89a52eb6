#include <excmg/input/formats/grdecl/alignment.h>

#include <fmt/ranges.h>

#include <algorithm>

namespace excmg::grdecl
{
  namespace
  {
    using Axes = std::array<std::optional<unsigned int>, 3>;

    /// The first is for a deck that does not give its size.
    std::vector<Axes> ways_to_lie(const unsigned int dim)
    {
      constexpr std::nullopt_t none = std::nullopt;
      if (dim == 1)
        return {{0, none, none}, {none, 0, none}, {none, none, 0}};
      if (dim == 2)
        return {{0, none, 1}, {0, 1, none}, {none, 0, 1}};
      return {{0, 1, 2}};
    }

    Index counts_of(const Axes &axes, const Box &box)
    {
      Index counts{};
      for (unsigned int d = 0; d < 3; ++d)
        counts[d] = axes[d] ? box.cells(0)[*axes[d]] : 1;
      return counts;
    }
  } // namespace

  Alignment::Alignment(const Deck &deck, const Box &box)
    : box(box)
  {
    std::vector<Axes> ways = ways_to_lie(box.dim());
    for (const Statement &size : deck.statements)
      if (size.keyword == "DIMENS" || size.keyword == "SPECGRID")
        {
          const Point given = {size.number(0), size.number(1, 1),
                               size.number(2, 1)};
          ways.erase(
            std::remove_if(
              ways.begin(), ways.end(),
              [&](const Axes &way) {
                const Index n = counts_of(way, box);
                return given != Point{double(n[0]), double(n[1]), double(n[2])};
              }),
            ways.end());
          if (const Index cells = box.cells(0); ways.empty())
            refuse(size.words.place(),
                   "the grid has {} cells, but the coarse mesh has {}. Set "
                   "Mesh/Cells to match.",
                   fmt::join(given, " x "),
                   fmt::join(cells.begin(), cells.begin() + box.dim(), " x "));
        }
    axes    = ways.front();
    n_cells = counts_of(axes, box);
  }

  std::vector<double> Alignment::widths(const unsigned int deck_axis) const
  {
    if (!axes[deck_axis])
      return {};
    std::vector<double> result = box.axis(*axes[deck_axis]).widths(0);
    if (runs_backward(deck_axis))
      std::reverse(result.begin(), result.end());
    return result;
  }

  void Alignment::reorder(std::vector<double> &values) const
  {
    const std::int64_t layer = n_cells[0] * n_cells[1];
    for (std::int64_t k = 0; k < n_cells[2] / 2 && runs_backward(2); ++k)
      std::swap_ranges(values.begin() + k * layer,
                       values.begin() + (k + 1) * layer,
                       values.end() - (k + 1) * layer);
  }
} // namespace excmg::grdecl
