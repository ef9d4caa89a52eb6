#pragma once

#include <excmg/input/formats/grdecl/deck.h>
#include <excmg/problem/mesh/box.h>

namespace excmg::grdecl
{
  /// How the axes I, J and K of a deck's grid lie in a box.
  class Alignment
  {
  public:
    /// Refuses a grid whose counts are not those of the box, axis by axis.
    Alignment(const Deck &deck, const Box &box);

    Index n_cells = {1, 1, 1};

    /// Whether it is one layer, in 2D.
    bool is_map() const { return box.dim() == 2 && axes[1] == 1U; }

    /// The widths of the box's cells along I, J or K, in the deck's order.
    /// Empty if the box lacks that axis.
    std::vector<double> widths(unsigned int deck_axis) const;

    /// From the deck's order to that of the box's cells.
    void reorder(std::vector<double> &values) const;

  private:
    /// Layers count down, unless the box is a line.
    bool runs_backward(const unsigned int deck_axis) const
    {
      return deck_axis == 2 && axes[2] > 0U;
    }

    const Box &box;

    /// The box's axis for each of the deck's.
    std::array<std::optional<unsigned int>, 3> axes;
  };
} // namespace excmg::grdecl
