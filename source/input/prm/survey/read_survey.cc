#include <excmg/base/text.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/formats/survey/survey_formats.h>
#include <excmg/input/prm/survey/read_survey.h>
#include <excmg/problem/analysis/cell_centers.h>

namespace excmg
{
  namespace
  {
    [[noreturn]] void refuse_beside(const std::string &origin,
                                    const char        *reason)
    {
      refuse(origin,
             "it cannot stand beside a survey, {}. Remove it, or Survey/File.",
             reason);
    }

    bool acts(const Entry &entry)
    {
      return entry.is_set() && to_number(entry.text) != 0.;
    }

    void check_sections(ParameterFile &prm)
    {
      const std::map<std::string, const char *> reasons = {
        {sections::PointSource::keyword,
         "whose electrodes are its only sources"},
        {sections::Well::keyword, "whose electrodes are its only sources"},
        {sections::Probe::keyword, "where each electrode has a u of its own"},
        {sections::Measure::keyword, "where each electrode has a u of its own"},
        {sections::Derived::keyword, "whose quantities are its readings"}};
      for (const Section *section : prm.all_sections())
        if (reasons.count(section->kind) > 0)
          refuse_beside(section->origin(), reasons.at(section->kind));

      for (const auto &[entry, reason] :
           std::initializer_list<std::pair<const Entry *, const char *>>{
             {&prm.time.end, "which is steady"},
             {&prm.effective.directions, "which asks for its readings"},
             {&prm.equation.exact_solution,
              "where each electrode has a u of its own"},
             {&prm.image.file, "which takes an image as Data on a box"},
             {&prm.mesh.periodic, "whose ground goes on behind its faces"},
             {&prm.mesh.stretch, "whose box is graded by its planes"},
             {&prm.solver.target_error, "which takes a Target relative error"},
             {&prm.solver.steps, "which takes a Tolerance"}})
        if (entry->is_set())
          refuse_beside(entry->origin(), reason);

      std::vector<const Entry *> terms = {&prm.equation.source,
                                          &prm.equation.reaction};
      for (const sections::Material &material : prm.materials)
        terms.insert(terms.end(), {&material.source, &material.total_source,
                                   &material.reaction});
      for (const sections::Boundary &boundary : prm.boundaries)
        terms.insert(terms.end(), {&boundary.value, &boundary.flux,
                                   &boundary.total_flux, &boundary.ambient});
      for (const Entry *term : terms)
        if (acts(*term))
          refuse_beside(term->origin(),
                        "whose electrodes are its only sources and sinks");
    }

    std::optional<Field> read_chargeability(const Entry  &entry,
                                            const Names  &names,
                                            const Domain &domain)
    {
      if (!entry.is_set())
        return std::nullopt;
      Field field(domain.without_voids(entry.formula(names)), entry.origin());
      field.admissible  = {Operation::less, {field.formula, 1}};
      field.requirement = "below 1";
      sample_cell_centers(domain, 0, {field}, [](std::int64_t, Sampler &) {});
      return field;
    }
  } // namespace

  std::optional<SurveyFile> open_survey(ParameterFile               &prm,
                                        const std::filesystem::path &folder)
  {
    Entry &entry = prm.survey.file;
    if (!entry.is_set())
      {
        for (const Entry *other : prm.survey.entries)
          other->warn_if_set(prm.warnings, "without Survey/File");
        return std::nullopt;
      }
    check_sections(prm);
    for (const Entry *idle : {&prm.output.formats, &prm.output.level})
      if (!same_name(idle->text, "none"))
        idle->warn_if_set(prm.warnings, "in a survey, which writes no field");
    const std::filesystem::path path =
      prm.files.emplace_back(entry.resolve_path(folder));
    return read_survey_file(read_input(path, entry.origin()),
                            entry.origin() + ": " + entry.text, prm.warnings);
  }

  void read_survey(ParameterFile &prm,
                   const Names   &names,
                   SurveyFile     file,
                   Problem       &problem)
  {
    if (problem.domain.box() == nullptr || problem.domain.dim() != 3)
      refuse(prm.mesh.origin(), "a survey takes a box in 3D. Give X, Y and Z, "
                                "or a UBC mesh, or no mesh at all.");
    if (problem.equation.is_nonlinear())
      refuse(prm.survey.file.origin(),
             "a survey adds up the fields of its electrodes, so no formula may "
             "use u. Put a number in its place.");
    problem.output.vtu = problem.output.npy = false;
    problem.survey                          = std::make_shared<Survey>(set_out(
                               std::move(file), prm.survey.sensitivities.is_true(), problem,
                               read_chargeability(prm.survey.chargeability, names, problem.domain),
                               prm.warnings));
  }
} // namespace excmg
