#pragma once

#include <excmg/lattice/grid/lattice.h>

namespace excmg::lattice
{
  /// The integrals of a field times each shape function. For a sum of products
  /// of one-variable factors, they are made of 1D integrals.
  Vector
  integrate_cells(const Lattice &lattice, const Field &field, const Vector *u);
} // namespace excmg::lattice
