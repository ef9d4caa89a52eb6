#pragma once

#include <excmg/assembled/mesh/mesh.h>

#include <deal.II/lac/la_parallel_vector.h>

namespace excmg::library
{
  /**
   * A level of any engine as deal.II objects, for a mesh from import_mesh().
   * It has a triangulation of its own, because only the assembled engine has
   * one, which is moved and carries no ids.
   */
  template <int dim>
  class ExportedLevel
  {
  public:
    using GhostedVector = dealii::LinearAlgebra::distributed::Vector<double>;

    ExportedLevel(const Problem      &problem,
                  unsigned int        number,
                  const Communicator &communicator);

    const dealii::DoFHandler<dim> &dof_handler() const
    {
      return mesh.dof_handler();
    }

    /// A vector of the engine's @p level, with its ghost values.
    GhostedVector convert(const Level &level, const Vector &v) const;

  private:
    void copy_ids() const;
    void move_back() const;

    /// Those of Level::segments(), for the owned nodes.
    std::vector<std::int64_t> node_numbers() const;
    void fetch(const std::vector<Segment> &segments, GhostedVector &v) const;

    /// The mesh, with a boundary for each id and no conditions.
    const Problem                     outline;
    const assembled::CoarseCells<dim> coarse;
    const assembled::Mesh<dim>        mesh;
  };
} // namespace excmg::library
