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

      /// Of a material: a power that is spread evenly, instead of the source.
      Coefficient<dim> total_source = {};

      /// Two values of u, or one for a sharp front.
      Coefficient<dim>    latent_heat   = {};
      std::vector<double> melting_range = {};
    };

    /// u = value, or an inflow of flux + transfer_coefficient (ambient - u).
    struct Boundary
    {
      Coefficient<dim> value;
      Coefficient<dim> flux;
      Coefficient<dim> transfer_coefficient;
      Coefficient<dim> ambient;

      /// Instead of the flux.
      Coefficient<dim> total_flux = {};
    };

    /// Its inflow is what goes from the first material into the second.
    struct Contact
    {
      std::array<dealii::types::material_id, 2> between;
      Coefficient<dim>                          resistance;
    };

    /// Without a screen, it is open through the whole domain.
    struct Well
    {
      dealii::Point<2>    position;
      double              radius = 0;
      Coefficient<dim>    strength;
      std::vector<double> screen = {};
    };

    /// Over materials or over boundaries, and by default over the domain.
    struct Measure
    {
      std::string                             kind       = "mean";
      Coefficient<dim>                        of         = {};
      std::vector<dealii::types::material_id> materials  = {};
      std::vector<dealii::types::boundary_id> boundaries = {};
    };

    /// Its points, or else a file. A period of 0 stands for none.
    struct Table
    {
      std::vector<std::array<double, 2>> points;
      std::string                        file   = {};
      std::string                        column = "2";
      double                             period = 0;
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

    /// Whether the mesh turns about the y axis.
    bool axisymmetric = false;

    /// By name. Formulas call a table as name(t), name(u) or name(x).
    std::map<std::string, Contact> contacts;
    std::map<std::string, Well>    wells;
    std::map<std::string, Measure> measures;
    std::map<std::string, Table>   tables;

    /// The entries of the Survey section, as text.
    std::map<std::string, std::string> survey;

    /// Formulas in probe(NAME), inflow(ID) and so on, by name.
    std::map<std::string, std::string> derived;

    /// What was observed at probes, by their names: a number, or the name of a
    /// table.
    std::map<std::string, std::string> observed;

    /// For the library.
    Problem problem() const;

  private:
    std::shared_ptr<const library::ImportedMesh> imported;
  };
} // namespace excmg
