#pragma once

#include <excmg/base/errors.h>
#include <excmg/problem/mesh/coarse_mesh.h>

#include <deal.II/grid/tria.h>

namespace excmg::library
{
  /// The active cells of a user's triangulation as a coarse mesh, whose groups
  /// are named by the material and boundary ids.
  struct ImportedMesh
  {
    /// With flat faces. It is a Box if the cells form a tensor grid.
    std::shared_ptr<const CoarseMesh> straight;

    /// With its manifolds, and what was noticed in following them.
    std::shared_ptr<const CoarseMesh> curved;
    Warnings                          warnings;
  };

  /// What cannot be taken is refused in the name of @p origin.
  template <int dim>
  ImportedMesh import_mesh(const dealii::Triangulation<dim> &triangulation,
                           const std::string                &origin);
} // namespace excmg::library
