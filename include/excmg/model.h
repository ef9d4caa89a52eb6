#pragma once

#include <excmg/coefficient.h>

#include <deal.II/grid/tria.h>

#include <map>

namespace excmg
{
  struct Problem;
  namespace library
  {
    struct ImportedMesh;
  }

  /**
   * A problem, stated in C++. The members mirror the sections of a .prm file,
   * and have their meanings and defaults. SolvedModel checks and solves it.
   */
  template <int dim>
  class Model
  {
  public:
    struct Material
    {
      /// One component, the diagonal, or a symmetric tensor.
      Coefficient<dim> diffusion;
      Coefficient<dim> reaction;
      Coefficient<dim> source;
      Coefficient<dim> capacity;
    };

    /// u = value, or an inflow of flux + transfer_coefficient (ambient - u).
    struct Boundary
    {
      Coefficient<dim> value;
      Coefficient<dim> flux;
      Coefficient<dim> transfer_coefficient;
      Coefficient<dim> ambient;
    };

    struct PointSource
    {
      dealii::Point<dim> position;
      double             strength = 0;
    };

    /// Copies the active cells, with their ids and manifolds, as level 0. Every
    /// rank must give the same, whole mesh.
    explicit Model(const dealii::Triangulation<dim> &triangulation);

    unsigned int refinements = 3;

    /// What a material sets replaces that of the equation in its cells.
    Material                                       equation;
    std::map<dealii::types::material_id, Material> materials;

    /// Faces with other ids are insulated.
    std::map<dealii::types::boundary_id, Boundary> boundaries;

    std::vector<PointSource>                  point_sources;
    std::map<std::string, dealii::Point<dim>> probes;
    Coefficient<dim>                          exact_solution;

    /// Names for numbers and scalar functions, which formulas may then use:
    /// with names["k"], a diffusion may be "k * (1 + u^2)".
    std::map<std::string, Coefficient<dim>> names;

    /// Entries of the `Solver` section: solver["Tolerance"] = "1e-10".
    std::map<std::string, std::string> solver;

    /// Entries of the `Time` section. time["End"] makes the problem depend on
    /// t.
    std::map<std::string, std::string> time;
    Coefficient<dim>                   initial_value;

    /// `Mesh/Periodic`, for a mesh that is a box: "x, y".
    std::string periodic;

    /// Entries of the `Effective` section: effective["Directions"] = "all". The
    /// answer is in Results::effective.
    std::map<std::string, std::string> effective;

    /// `Mesh/Geometry`: with "straight", refinement does not follow the
    /// manifolds.
    std::string geometry = "curved";

    /// For the library.
    Problem problem() const;

  private:
    std::shared_ptr<const library::ImportedMesh> imported;
  };
} // namespace excmg
