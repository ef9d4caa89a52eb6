#include <excmg/base/text.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/prm/survey/read_survey.h>
#include <excmg/problem/survey/grading.h>

#include <map>

namespace excmg
{
  namespace
  {
    /// Files of boreholes have no electrode at the surface, and mean it to be z
    /// = 0.
    double top_of(const SurveyFile &file, Warnings &warnings)
    {
      const std::vector<bool> is_used = file.used();
      double                  top     = 0;
      for (std::size_t e = 0; e < is_used.size(); ++e)
        top = std::max(top, is_used[e] ? file.electrodes[e].position[2] : 0);

      // Those of a borehole lie below one another.
      std::map<std::pair<double, double>, std::vector<const Electrode *>>
        below_top;
      for (std::size_t e = 0; e < is_used.size(); ++e)
        if (const auto [x, y, z] = file.electrodes[e].position;
            is_used[e] && z < top)
          below_top[{x, y}].push_back(&file.electrodes[e]);
      std::vector<const Electrode *> alone;
      for (const auto &[place, column] : below_top)
        if (column.size() == 1)
          alone.push_back(column[0]);
      if (top > 0 ? !alone.empty() : 2 * alone.size() > file.electrodes.size())
        warnings.push_back(fmt::format(
          "{}: this electrode is taken as buried, {:g} below flat ground at z "
          "= {:g}. If the heights are those of a "
          "terrain, state a box, with the air as a void.",
          file.place(alone[0]->line), top - alone[0]->position[2], top));
      return top;
    }

    /// Those that shape the ground, with their entries.
    std::vector<std::pair<Formula, const Entry *>>
    formulas_of(ParameterFile &prm, Names names)
    {
      for (unsigned int d = 0; d < 3; ++d)
        names[std::string(1, "xyz"[d])] = Formula::variable(d);
      names["u"]                         = Formula::variable(variable::u);
      std::vector<const Entry *> entries = {&prm.equation.diffusion,
                                            &prm.survey.chargeability};
      for (const sections::Material &material : prm.materials)
        entries.insert(entries.end(), {&material.region, &material.diffusion});
      for (const sections::Boundary &boundary : prm.boundaries)
        entries.push_back(&boundary.where);

      std::vector<std::pair<Formula, const Entry *>> formulas;
      for (const Entry *entry : entries)
        for (const std::string &piece : split(entry->text, ';'))
          formulas.emplace_back(parse(piece, names, entry->origin()), entry);
      return formulas;
    }
  } // namespace

  bool has_automatic_mesh(const ParameterFile &prm)
  {
    const sections::Mesh &mesh = prm.mesh;
    return prm.survey.file.is_set() && !mesh.x.is_set() && !mesh.y.is_set() &&
           !mesh.z.is_set() && !mesh.file.is_set();
  }

  std::shared_ptr<const CoarseMesh> automatic_mesh(ParameterFile    &prm,
                                                   const Names      &constants,
                                                   const SurveyFile &file)
  {
    if (!prm.data.empty())
      refuse(prm.data[0].origin(),
             "an array needs a box to lie in, and a survey's own is many times "
             "its size. Give Mesh/X, Y and Z, or a UBC mesh.");
    for (const Entry *entry :
         {&prm.mesh.cells, &prm.mesh.cell_size, &prm.mesh.scale})
      entry->warn_if_set(prm.warnings, "on a survey's own mesh");

    const double       top = top_of(file, prm.warnings);
    std::vector<Point> positions;
    positions.reserve(file.electrodes.size());
    for (const Electrode &electrode : file.electrodes)
      positions.push_back(electrode.position);
    check_apart(file, positions);
    const Grading grading(file, positions);

    const auto          formulas = formulas_of(prm, constants);
    std::array<Axis, 3> axes;
    double              n_cells = 1;
    for (unsigned int d = 0; d < 3; ++d)
      {
        std::vector<double> switches;
        for (const auto &[formula, entry] : formulas)
          {
            const std::vector<double> found =
              switches_along(formula, d, grading.middle[d] - grading.reach,
                             d == 2 ? top : grading.middle[d] + grading.reach,
                             limits::switches);
            if (found.size() >= limits::switches)
              refuse(entry->origin(),
                     "it switches {} times or more along {}, and the survey's "
                     "own mesh would follow them all. State a box.",
                     limits::switches, "xyz"[d]);
            switches.insert(switches.end(), found.begin(), found.end());
          }
        const std::vector<double> planes = grading.planes(d, switches, top);
        for (std::size_t p = 0; p + 1 < planes.size(); ++p)
          limits::check_cell(planes[p], planes[p + 1], file.origin);
        n_cells *= static_cast<double>(planes.size() - 1);
        axes[d] = Axis(planes, std::vector<std::int64_t>(planes.size() - 1, 1),
                       Formula::variable(0), file.origin);
      }
    limits::check_coarse_cells(n_cells, file.origin);
    return std::make_shared<Box>(axes);
  }
} // namespace excmg
