#pragma once

#include <excmg/assembled/mesh/mesh.h>

namespace excmg::assembled
{
  /// See Level::junction_terms().
  template <int dim>
  std::vector<JunctionTerm> junction_terms(const Mesh<dim> &mesh,
                                           const Equation  &equation,
                                           const Vector    &u);
} // namespace excmg::assembled
