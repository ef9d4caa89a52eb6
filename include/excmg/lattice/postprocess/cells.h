#pragma once

#include <excmg/lattice/grid/lattice.h>

namespace excmg::lattice
{
  /// See Level::piece(). Where planes are left out, a cell of the piece is
  /// there if its corners and the cell at its centre are live.
  Piece make_piece(const Lattice                     &lattice,
                   const std::vector<const Vector *> &vectors,
                   double                             most_nodes);
} // namespace excmg::lattice
