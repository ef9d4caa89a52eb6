#pragma once

#include <excmg/patches/block_matrix.h>

/// The integrals over a rank's blocks. None of them communicates. @p u is that
/// of the formulas.
namespace excmg::patches
{
  /// Of (K grad phi_i) . grad phi_j + reaction phi_i phi_j over cells, from
  /// Equation::coefficients().
  BlockMatrix assemble_cells(const Blocks             &cells,
                             const std::vector<Field> &coefficients,
                             const Vector             *u);

  /// Whether that gives affine blocks of some depth a stencil.
  bool has_stencils(const Domain             &domain,
                    const std::vector<Field> &coefficients,
                    unsigned int              depth);

  /// Of f phi_i phi_j.
  BlockMatrix
  assemble_mass(const Blocks &blocks, const Field &field, const Vector *u);

  /// Returns that of f, and adds those of f phi_i to a @p load if there is one.
  double integrate(const Blocks &blocks,
                   const Field  &field,
                   const Vector *u,
                   double       *load);
} // namespace excmg::patches
