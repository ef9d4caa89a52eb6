#pragma once

#include <excmg/lattice/kernels/kernel.h>

namespace excmg::lattice
{
  /// Writes out the matrix of a kernel's free nodes, and returns the inverse
  /// that @p invert makes of it, for the grid's vectors.
  Preconditioner trilinos_inverse(
    const Grid                                                &grid,
    const RowRanges                                           &fixed,
    const Kernel                                              &kernel,
    const Diagonal                                            &inverse_diagonal,
    const std::function<Preconditioner(const SparseMatrix &)> &invert);
} // namespace excmg::lattice
