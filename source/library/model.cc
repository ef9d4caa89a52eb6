#include <excmg/base/messages.h>
#include <excmg/base/text.h>
#include <excmg/input/prm/read_effective.h>
#include <excmg/input/prm/read_mesh.h>
#include <excmg/input/prm/read_physics.h>
#include <excmg/input/prm/read_settings.h>
#include <excmg/library/imported_mesh.h>
#include <excmg/model.h>

#include <fmt/ranges.h>

namespace excmg
{
  namespace
  {
    /// Stands in messages where a .prm file has its name and line.
    constexpr const char *place = "Model";

    /// A model as the entries of a .prm file, so that the same readers check
    /// and combine them. Each function gets a name for the entry to call it by.
    template <int dim>
    class Entries
    {
    public:
      Entries(const Model<dim> &model, const CoarseMesh &mesh)
      {
        const auto [lower, upper] = mesh.bounds();
        length = std::hypot(upper[0] - lower[0], upper[1] - lower[1],
                            upper[2] - lower[2]);
        for (unsigned int d = 0; d < dim; ++d)
          names[std::string(1, "xyz"[d])] = Formula::variable(d);
        fill(prm.time, model.time);
        if (prm.time.end.is_set())
          names["t"] = Formula::variable(variable::t);
        for (const auto &[name, coefficient] : model.names)
          define(name, coefficient);

        fill(prm.solver, model.solver);
        fill(prm.mesh,
             {{"Periodic", model.periodic}, {"Geometry", model.geometry}});
        fill(prm.effective, model.effective);
        fill(prm.equation, model.equation);
        set(prm.equation.exact_solution, model.exact_solution);
        set(prm.time.initial_value, model.initial_value);
        for (const auto &[id, material] : model.materials)
          fill(prm.materials.emplace_back(std::to_string(id)), material);
        for (const auto &[id, boundary] : model.boundaries)
          fill(prm.boundaries.emplace_back(std::to_string(id)), boundary);
        for (const auto &probe : model.probes)
          prm.probes.emplace_back(probe.first).place = place;
        for (std::size_t s = 0; s < model.point_sources.size(); ++s)
          prm.point_sources.emplace_back(std::to_string(s)).place = place;
      }

      ParameterFile prm;
      Names         names;

    private:
      void define(const std::string &name, const Coefficient<dim> &coefficient)
      {
        const std::string origin =
          fmt::format("{}: names[\"{}\"]", place, name);
        check_new_name(name, names, origin);
        const Formula formula =
          parse(text_of(coefficient, origin, true), names, origin);
        names[name] = formula;
      }

      std::string text_of(const Coefficient<dim> &coefficient,
                          const std::string      &origin,
                          const bool              is_scalar)
      {
        std::vector<std::string> pieces;
        for (const Formula &call :
             coefficient.calls(length, prm.time.end.is_set(), origin))
          {
            pieces.push_back(fmt::format("excmg_function_{}", names.size()));
            names[pieces.back()] = call;
          }
        if (is_scalar && pieces.size() > 1)
          refuse(origin, "the function has {} components. Give a scalar one.",
                 pieces.size());
        return pieces.empty() ? coefficient.text() :
                                fmt::format("{}", fmt::join(pieces, "; "));
      }

      void set(Entry                  &entry,
               const Coefficient<dim> &coefficient,
               const bool              is_scalar = true)
      {
        const std::string text =
          text_of(coefficient, entry.origin(), is_scalar);
        if (!text.empty())
          entry.text = text;
      }

      void fill(Section                                  &section,
                const std::map<std::string, std::string> &texts)
      {
        section.place = place;
        for (const auto &[key, text] : texts)
          section.entry(key, place).text = tidy(text);
      }

      template <typename MaterialSection>
      void fill(MaterialSection                     &section,
                const typename Model<dim>::Material &material)
      {
        section.place = place;
        set(section.diffusion, material.diffusion, false);
        set(section.reaction, material.reaction);
        set(section.source, material.source);
        set(section.capacity, material.capacity);
      }

      void fill(sections::Boundary                  &section,
                const typename Model<dim>::Boundary &boundary)
      {
        section.place = place;
        set(section.value, boundary.value);
        set(section.flux, boundary.flux);
        set(section.transfer, boundary.transfer_coefficient);
        set(section.ambient, boundary.ambient);
      }

      double length = 0;
    };

    template <int dim>
    Location locate(const dealii::Point<dim> &position,
                    const CoarseMesh         &mesh,
                    const std::string        &title)
    {
      Point point{};
      for (unsigned int d = 0; d < dim; ++d)
        point[d] = position[d];
      const auto location =
        mesh.locate(point, [](std::int64_t) { return true; });
      if (!location)
        refuse(place, "{}: {} is outside the mesh. Move it inside.", title,
               to_string(point, dim));
      return *location;
    }
  } // namespace

  template <int dim>
  Model<dim>::Model(const dealii::Triangulation<dim> &triangulation)
    : imported(std::make_shared<library::ImportedMesh>(library::import_mesh(
        triangulation, std::string(place) + ": Triangulation")))
  {
  }

  template <int dim>
  Problem Model<dim>::problem() const
  {
    Entries<dim>   entries(*this, *imported->straight);
    ParameterFile &prm       = entries.prm;
    const bool     is_curved = read_geometry(prm) == Geometry::curved;
    const std::shared_ptr<const CoarseMesh> &mesh =
      is_curved ? imported->curved : imported->straight;
    prm.warnings = is_curved ? imported->warnings : Warnings();

    Problem problem;
    problem.origin      = place;
    problem.refinements = refinements;
    problem.domain      = Domain(mesh, read_periodicity(prm, *mesh));
    read_settings(prm, {}, problem);
    problem.output.vtu = false;
    read_physics(prm, {}, entries.names, problem);

    for (const auto &[position, strength] : point_sources)
      {
        if (!std::isfinite(strength))
          refuse(place, "Point source: its strength is not a finite number.");
        problem.equation.point_sources.push_back(
          {locate(position, *mesh, "Point source"), strength});
      }
    for (const auto &[name, position] : probes)
      problem.probes.push_back(
        {name, locate(position, *mesh, "Probe " + name)});
    problem.warnings = prm.warnings;
    return problem;
  }

  template class Model<1>;
  template class Model<2>;
  template class Model<3>;
} // namespace excmg
