#pragma once

#include <excmg/assembled/mesh/mesh.h>

namespace excmg::assembled
{
  /// All that comes from the gradient of a solution. See Level. Averages weigh
  /// each cell by the inverse of its volume, as those of the lattice do.
  template <int dim>
  class Gradients
  {
  public:
    Gradients(const Mesh<dim> &mesh, const Vector &u);

    AveragedFlux       averaged_flux(const Equation &equation) const;
    std::vector<Share> shares(const Equation &equation) const;

    /// The flux of a unit diffusion: minus the averaged gradient.
    AveragedFlux averaged_descent() const;

  private:
    Points near_corners(const typename Mesh<dim>::Element &element) const;
    std::vector<double> leading_trace(Sampler &diffusion) const;
    std::vector<double> contested_nodes(const Equation &equation) const;

    const Mesh<dim>          &mesh;
    const std::vector<double> u;
  };
} // namespace excmg::assembled
