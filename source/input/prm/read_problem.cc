#include <excmg/base/messages.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/prm/idle_entries.h>
#include <excmg/input/prm/quantities/read_derived.h>
#include <excmg/input/prm/read_data.h>
#include <excmg/input/prm/read_effective.h>
#include <excmg/input/prm/read_mesh.h>
#include <excmg/input/prm/read_physics.h>
#include <excmg/input/prm/read_points.h>
#include <excmg/input/prm/read_problem.h>
#include <excmg/input/prm/read_settings.h>
#include <excmg/input/prm/read_tables.h>
#include <excmg/input/prm/survey/read_survey.h>

#include <cmath>

namespace excmg
{
  namespace
  {
    Names read_constants(const Entry &entry)
    {
      const std::string origin = entry.origin();
      Names             constants;
      for (const std::string &definition : split(entry.text, ','))
        {
          const std::size_t equals = definition.find('=');
          if (equals == std::string::npos)
            refuse(origin,
                   "\"{}\" is not of the form \"name = value\". Write decimals "
                   "with a point, and one comma between constants.",
                   definition);
          const std::string name = tidy(definition.substr(0, equals));
          check_new_name(name, constants, origin);
          const Formula value =
            parse(tidy(definition.substr(equals + 1)), constants, origin);
          if (!std::isfinite(value.value()))
            refuse(origin, "{} is not a finite number.", name);
          constants[name] = value;
        }
      return constants;
    }

    /// From `Mesh` or from `Image`, whose labels are its first data.
    void read_domain(ParameterFile               &prm,
                     const Names                 &constants,
                     const std::filesystem::path &folder,
                     Problem                     &problem)
    {
      if (!prm.image.file.is_set())
        {
          const std::shared_ptr<const CoarseMesh> mesh =
            read_mesh(prm, constants, folder);
          problem.domain = Domain(mesh, read_periodicity(prm, *mesh));
          return;
        }
      prm.mesh.scale.warn_if_set(prm.warnings,
                                 "on an image, which has a Voxel size");
      if (prm.mesh.refinements.place.empty())
        prm.mesh.refinements.text = "0";
      auto [box, labels] =
        read_image(prm, constants, folder, problem.image_note);
      problem.domain = Domain(box, read_periodicity(prm, *box));
      problem.domain.data.push_back(std::move(labels));
    }

    void
    note_input(ParameterFile &prm, const Names &constants, Problem &problem)
    {
      problem.inputs     = prm.files;
      problem.parameters = prm.print();
      problem.warnings   = prm.warnings;
      for (const auto &[name, formula] : constants)
        if (formula.is_constant())
          problem.constants[name] = formula.value();
      for (const Section *section : prm.all_sections())
        {
          if (!section->name.empty())
            problem.entries.emplace_back(section->title(), "");
          for (const Entry *entry : section->entries)
            if (entry->is_set())
              problem.entries.emplace_back(
                section->kind.empty() ? entry->name :
                                        section->title() + "/" + entry->name,
                entry->text);
        }
    }

    Problem read(const std::filesystem::path &file,
                 std::vector<std::string>     overrides,
                 GivenArrays                  arrays)
    {
      ParameterFile prm;
      for (auto &[section, array] : arrays)
        {
          overrides.push_back(section + "/File=(an array in memory)");
          prm.arrays[lower_case(section)] = std::move(array);
        }
      prm.read(file, overrides);
      Names constants = read_constants(prm.top.constants);
      read_tables(prm, file.parent_path(), constants);

      Problem problem;
      problem.origin                   = prm.top.place;
      std::optional<SurveyFile> survey = open_survey(prm, file.parent_path());
      if (survey && has_automatic_mesh(prm))
        problem.domain = Domain(automatic_mesh(prm, constants, *survey));
      else
        read_domain(prm, constants, file.parent_path(), problem);
      problem.refinements = prm.mesh.refinements.count(constants, 0);
      Domain &domain      = problem.domain;
      if (read_geometry(prm) == Geometry::straight && domain.box() != nullptr)
        prm.mesh.geometry.warn_if_set(prm.warnings, "on a box");
      read_settings(prm, constants, problem);

      Names names = constants;
      for (unsigned int d = 0; d < domain.dim(); ++d)
        names[std::string(1, "xyz"[d])] = Formula::variable(d);
      if (prm.image.file.is_set())
        {
          check_new_name("label", names, prm.image.file.origin());
          names["label"] = Formula::variable(variable::first_data);
        }
      read_data(prm, file.parent_path(), names, domain);

      read_physics(prm, constants, names, problem);
      read_point_sources(prm, constants, problem);
      read_wells(prm, constants, problem);
      read_probes(prm, constants, problem);
      read_derived(prm, constants, problem);
      if (survey)
        read_survey(prm, names, std::move(*survey), problem);

      warn_of_idle_entries(prm, constants, problem);
      note_input(prm, constants, problem);
      return problem;
    }

    /// Messages quote the input, which may be long. Their ends tell the place
    /// and the cure.
    std::string abridged(const std::string &message)
    {
      if (message.size() <= limits::message_bytes)
        return message;
      const auto start_of_character = [&](std::size_t at) {
        while ((message[at] & 0xC0) == 0x80)
          --at;
        return at;
      };
      const std::size_t half = limits::message_bytes / 2;
      return message.substr(0, start_of_character(half)) + " ... " +
             message.substr(start_of_character(message.size() - half));
    }
  } // namespace

  Problem read_problem(const std::filesystem::path    &file,
                       const std::vector<std::string> &overrides,
                       GivenArrays                     arrays)
  {
    try
      {
        Problem   problem  = read(file, overrides, std::move(arrays));
        Warnings &warnings = problem.warnings;
        if (warnings.size() > limits::warnings)
          {
            warnings.resize(limits::warnings);
            warnings.push_back(problem.origin +
                               ": further warnings are left out.");
          }
        std::transform(warnings.begin(), warnings.end(), warnings.begin(),
                       abridged);
        return problem;
      }
    catch (const InputError &error)
      {
        throw InputError(abridged(error.what()));
      }
    catch (const std::bad_alloc &)
      {
        refuse(path_to_string(file),
               "its mesh and data do not fit in memory. Use fewer cells.");
      }
  }
} // namespace excmg
