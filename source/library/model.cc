#include <excmg/base/messages.h>
#include <excmg/base/text.h>
#include <excmg/input/prm/quantities/read_derived.h>
#include <excmg/input/prm/quantities/read_observed.h>
#include <excmg/input/prm/read_effective.h>
#include <excmg/input/prm/read_mesh.h>
#include <excmg/input/prm/read_physics.h>
#include <excmg/input/prm/read_points.h>
#include <excmg/input/prm/read_settings.h>
#include <excmg/input/prm/read_tables.h>
#include <excmg/input/prm/survey/read_survey.h>
#include <excmg/library/imported_mesh.h>
#include <excmg/model.h>

#include <fmt/ranges.h>

namespace excmg
{
  namespace
  {
    /// Stands in messages where a .prm file has its name and line.
    constexpr const char *place = "Model";

    /// By entry.
    using Texts = std::map<std::string, std::string>;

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
        for (const auto &[name, table] : model.tables)
          fill(prm.tables.emplace_back(name), table);
        read_tables(prm, "", names);
        for (const auto &[name, coefficient] : model.names)
          define(name, coefficient);

        fill(prm.solver, model.solver);
        fill(prm.mesh,
             {{"Periodic", model.periodic},
              {"Geometry", model.geometry},
              {"Axisymmetric", model.axisymmetric ? "true" : "false"}});
        fill(prm.effective, model.effective);
        fill(prm.survey, model.survey);
        fill(prm.equation, model.equation);
        set(prm.equation.exact_solution, model.exact_solution);
        set(prm.time.initial_value, model.initial_value);
        if (!text_of(model.equation.total_source, place, true).empty())
          refuse(
            place,
            "a total source belongs to a material. Set it in materials[id].");
        auto materials = model.materials;
        for (const auto &[name, measure] : model.measures)
          {
            fill(prm.measures.emplace_back(name), measure);
            for (const dealii::types::material_id id : measure.materials)
              materials.try_emplace(id);
          }
        for (const auto &[id, material] : materials)
          {
            fill(prm.materials.emplace_back(std::to_string(id)), material);
            set(prm.materials.back().total_source, material.total_source);
          }
        for (const auto &[name, contact] : model.contacts)
          {
            fill(prm.contacts.emplace_back(name),
                 Texts{{"Between", listed(contact.between)}});
            set(prm.contacts.back().resistance, contact.resistance);
          }
        for (const auto &[name, well] : model.wells)
          fill(prm.wells.emplace_back(name), well);
        for (const auto &[id, boundary] : model.boundaries)
          fill(prm.boundaries.emplace_back(std::to_string(id)), boundary);
        for (const auto &probe : model.probes)
          prm.probes.emplace_back(probe.first).place = place;
        for (std::size_t s = 0; s < model.point_sources.size(); ++s)
          prm.point_sources.emplace_back(std::to_string(s)).place = place;
      }

      ParameterFile prm;
      Names         names;

      /// Those that do not depend on the place.
      Names constants() const
      {
        Names result;
        for (const auto &[name, formula] : names)
          if (!formula.depends_on(0) && !formula.depends_on(1) &&
              !formula.depends_on(2) && name != "t")
            result.emplace(name, formula);
        return result;
      }

    private:
      template <typename List>
      static std::string listed(const List &list)
      {
        return fmt::format("{}", fmt::join(list, ", "));
      }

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

      void fill(Section &section, const Texts &texts)
      {
        section.place = place;
        for (const auto &[key, text] : texts)
          section.entry(key, place).text = tidy(text);
      }

      void fill(sections::Table                  &section,
                const typename Model<dim>::Table &table)
      {
        std::string points;
        for (const std::array<double, 2> &point : table.points)
          points += listed(point) + "; ";
        fill(section,
             Texts{{"Points", points},
                   {"File", table.file},
                   {"Column", table.column},
                   {"Period",
                    table.period != 0 ? fmt::to_string(table.period) : ""}});
      }

      void fill(sections::Well &section, const typename Model<dim>::Well &well)
      {
        fill(section, Texts{{"Position", listed(std::array{well.position[0],
                                                           well.position[1]})},
                            {"Radius", fmt::to_string(well.radius)},
                            {"Screen", listed(well.screen)}});
        set(section.strength, well.strength);
      }

      void fill(sections::Measure                  &section,
                const typename Model<dim>::Measure &measure)
      {
        std::vector<std::string> over;
        over.reserve(measure.materials.size() + measure.boundaries.size());
        for (const dealii::types::material_id id : measure.materials)
          over.push_back(fmt::format("Material {}", id));
        for (const dealii::types::boundary_id id : measure.boundaries)
          over.push_back(fmt::format("Boundary {}", id));
        fill(section, Texts{{"Kind", measure.kind}, {"Over", listed(over)}});
        set(section.of, measure.of);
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
        set(section.latent_heat, material.latent_heat);
        section.melting_range.text = listed(material.melting_range);
      }

      void fill(sections::Boundary                  &section,
                const typename Model<dim>::Boundary &boundary)
      {
        section.place = place;
        set(section.value, boundary.value);
        set(section.flux, boundary.flux);
        set(section.total_flux, boundary.total_flux);
        set(section.transfer, boundary.transfer_coefficient);
        set(section.ambient, boundary.ambient);
      }

      double length = 0;
    };

    template <int dim>
    Location locate(const dealii::Point<dim> &position,
                    const Problem            &problem,
                    const std::string        &title)
    {
      Point point{};
      for (unsigned int d = 0; d < dim; ++d)
        point[d] = position[d];
      const std::optional<Location> location = problem.domain.locate(point);
      if (!location)
        refuse(place, "{}: {} is outside the mesh. Move it inside.", title,
               to_string(point, dim));
      check_off_contacts(*location, problem,
                         fmt::format("{}: {}", place, title));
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
    std::optional<SurveyFile> survey_file = open_survey(prm, "");
    read_settings(prm, {}, problem);
    problem.output.vtu = false;
    read_physics(prm, {}, entries.names, problem);

    for (const auto &[position, strength] : point_sources)
      {
        if (!std::isfinite(strength))
          refuse(place, "Point source: its strength is not a finite number.");
        problem.equation.point_sources.push_back(
          {locate(position, problem, "Point source"), strength});
      }
    read_wells(prm, entries.constants(), problem);
    for (const auto &[name, position] : probes)
      problem.probes.push_back(
        {name, locate(position, problem, "Probe " + name)});
    for (const auto &[name, text] : observed)
      {
        if (probes.count(name) == 0)
          refuse(place,
                 "observed: there is no probe \"{}\". Add it to the probes.",
                 name);
        sections::Probe section(name);
        section.place         = place;
        section.observed.text = tidy(text);
        problem.probes[std::distance(probes.begin(), probes.find(name))]
          .observed =
          read_observed(section.observed, entries.constants(), problem);
      }
    for (const auto &[name, text] : derived)
      {
        prm.derived.emplace_back(name).place = place;
        prm.derived.back().formula.text      = tidy(text);
      }
    read_derived(prm, entries.constants(), problem);
    if (survey_file)
      read_survey(prm, entries.names, std::move(*survey_file), problem);
    problem.warnings = prm.warnings;
    return problem;
  }

  template class Model<1>;
  template class Model<2>;
  template class Model<3>;
} // namespace excmg
