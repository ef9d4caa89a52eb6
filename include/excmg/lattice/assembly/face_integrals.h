#pragma once

#include <excmg/lattice/grid/lattice.h>
#include <excmg/lattice/kernels/kernel.h>

/// The terms of the boundaries. Lists of fields have one for each boundary.
namespace excmg::lattice
{
  /// See Level::integrate_boundaries().
  std::vector<double> integrate_faces(const Lattice            &lattice,
                                      const std::vector<Field> &fields,
                                      const Vector             *u,
                                      Vector                   *load);

  std::unique_ptr<Kernel> add_transfer_terms(const Lattice            &lattice,
                                             std::unique_ptr<Kernel>   cells,
                                             const std::vector<Field> &transfer,
                                             const Vector             *u);

} // namespace excmg::lattice
