#pragma once

#include <excmg/base/errors.h>
#include <excmg/problem/mesh/unstructured_mesh.h>

#include <deal.II/grid/tria.h>

namespace excmg::library
{
  /**
   * The shape that the manifolds of a triangulation give its edges and faces,
   * or null if all are flat. @p mesh has its active cells, and @p vertices the
   * mesh's number of each vertex. The result keeps copies of the manifolds.
   */
  template <int dim>
  std::shared_ptr<const Curvature>
  follow_manifolds(const dealii::Triangulation<dim> &triangulation,
                   const std::vector<std::int64_t>  &vertices,
                   const UnstructuredMesh           &mesh,
                   const std::string                &origin,
                   Warnings                         &warnings);
} // namespace excmg::library
