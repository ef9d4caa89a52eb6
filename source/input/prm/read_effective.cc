#include <excmg/base/text.h>
#include <excmg/input/prm/read_effective.h>
#include <excmg/problem/analysis/cell_centers.h>

namespace excmg
{
  namespace
  {
    Axes read_axes(const Entry &entry, const CoarseMesh &mesh)
    {
      if (!entry.is_set())
        return {};
      if (dynamic_cast<const Box *>(&mesh) == nullptr)
        refuse(entry.origin(), "it needs a box, and this mesh is none. State "
                               "one in Mesh/X, Y and Z, or give an Image.");
      std::set<unsigned int> axes;
      for (const std::string &word : split(entry.text, ','))
        if (const std::size_t choice =
              entry.choice(word, {"x", "y", "z", "all"});
            choice == 3)
          for (unsigned int d = 0; d < mesh.dim(); ++d)
            axes.insert(d);
        else if (choice < mesh.dim())
          axes.insert(choice);
        else
          refuse(entry.origin(), "a {}D problem has no axis {}. Remove it.",
                 mesh.dim(), word);
      return {axes.begin(), axes.end()};
    }

    [[noreturn]] void refuse_beside(const std::string &origin,
                                    const char        *reason)
    {
      refuse(origin,
             "it cannot stand beside Effective/Directions, {}. Remove it, or "
             "leave Directions empty.",
             reason);
    }

    std::optional<unsigned int> first_bounded_level(const Problem &problem)
    {
      const std::array<Field, 6> &k = problem.equation.diffusion;
      if (problem.domain.flaw || !k[3].formula.is(0) || !k[4].formula.is(0) ||
          !k[5].formula.is(0))
        return std::nullopt;

      // A formula that has not turned constant on so many cells is smooth, and
      // to go on would take long.
      constexpr double most_cells_tried = 3e7;
      unsigned int     level            = 0;
      for (unsigned int d = 0; d < problem.domain.dim(); ++d)
        while (!is_constant_in_cells(problem.domain, level, k[d].formula))
          if (++level > problem.refinements ||
              problem.domain.n_nodes(level) > most_cells_tried)
            return std::nullopt;
      return level;
    }

    /// The voxels engine has one iteration, and no guess.
    void choose_engine(const sections::Solver &section, Problem &problem)
    {
      const bool is_asked_for = problem.solver.engine == Engine::voxels;
      if (section.engine.is_set() && !is_asked_for)
        return;
      for (const Entry *entry : {&section.iteration, &section.initial_guess,
                                 &section.steps, &section.exact_levels})
        if (entry->is_set() && is_asked_for)
          refuse(entry->origin(), "the voxels engine has no such choice. "
                                  "Remove it, or choose another Engine.");
        else if (entry->is_set())
          return;
      if (problem.effective->first_bounded_level == 0U)
        problem.solver.engine = Engine::voxels;
      else if (is_asked_for)
        refuse(section.engine.origin(),
               "voxels needs a Diffusion that is diagonal, and constant in "
               "each coarse cell. Choose lattice.");
    }

    void name_sides(Problem &problem)
    {
      Domain &domain = problem.domain;
      problem.equation.boundaries.resize(2UL * domain.dim());
      for (const Face &face : domain.mesh().outer_faces())
        if (domain.is_live(face.cell))
          domain.faces.push_back({face, face.number});
      std::sort(domain.faces.begin(), domain.faces.end(),
                [](const auto &a, const auto &b) { return a.face < b.face; });
    }
  } // namespace

  Periodicity read_periodicity(ParameterFile &prm, const CoarseMesh &mesh)
  {
    const Entry &entry = prm.mesh.periodic;
    Periodicity  periodic{};
    for (const unsigned int axis : read_axes(entry, mesh))
      periodic[axis] = true;

    const bool has_periodic_sides =
      prm.effective.sides.choice({"insulated", "periodic"}) == 1;
    if (read_axes(prm.effective.directions, mesh).empty())
      prm.effective.sides.warn_if_set(prm.warnings, "without Directions");
    else if (has_periodic_sides)
      std::fill_n(periodic.begin(), mesh.dim(), true);
    else if (entry.is_set())
      refuse(entry.origin(), "Effective has insulated Sides. Remove this, or "
                             "set Effective/Sides = periodic.");
    return periodic;
  }

  void check_beside_effective(ParameterFile &prm)
  {
    if (!prm.effective.directions.is_set())
      return;
    if (!prm.boundaries.empty())
      refuse_beside(prm.boundaries[0].origin(),
                    "which sets the conditions on all faces itself");
    if (!prm.point_sources.empty())
      refuse_beside(prm.point_sources[0].origin(),
                    "which is a property of Diffusion alone");
    if (!prm.wells.empty())
      refuse_beside(prm.wells[0].origin(),
                    "which is a property of Diffusion alone");
    if (!prm.contacts.empty())
      refuse_beside(prm.contacts[0].origin(),
                    "which is a property of Diffusion alone");
    if (prm.mesh.axisymmetric.is_true())
      refuse_beside(prm.mesh.axisymmetric.origin(), "which is that of a box");
    if (!prm.measures.empty())
      refuse_beside(prm.measures[0].origin(),
                    "where each direction has a u of its own");
    if (!prm.derived.empty())
      refuse_beside(prm.derived[0].origin(),
                    "whose proven bounds a formula would lose");
    if (!prm.probes.empty())
      refuse_beside(prm.probes[0].origin(),
                    "where each direction has a u of its own");
    if (prm.equation.exact_solution.is_set())
      refuse_beside(prm.equation.exact_solution.origin(),
                    "where each direction has a u of its own");
    if (prm.solver.target_error.is_set())
      refuse_beside(prm.solver.target_error.origin(),
                    "which takes a Target relative error");
    if (prm.time.end.is_set())
      refuse_beside(prm.time.end.origin(), "which is steady");

    std::vector<const Entry *> terms = {&prm.equation.source,
                                        &prm.equation.reaction};
    for (const sections::Material &material : prm.materials)
      terms.insert(terms.end(), {&material.source, &material.total_source,
                                 &material.reaction});
    for (const Entry *term : terms)
      if (term->is_set() && to_number(term->text) != 0.)
        refuse_beside(term->origin(), "which is a property of Diffusion alone");
  }

  void read_effective(ParameterFile &prm, Problem &problem)
  {
    if (!prm.effective.directions.is_set())
      {
        if (problem.solver.engine == Engine::voxels)
          refuse(prm.solver.engine.origin(),
                 "voxels finds only effective properties. Set "
                 "Effective/Directions, or choose lattice.");
        return;
      }
    if (problem.equation.is_nonlinear())
      refuse(prm.effective.directions.origin(),
             "a Diffusion that depends on u has no one effective value. Put a "
             "number in the place of u.");
    problem.effective = {
      read_axes(prm.effective.directions, problem.domain.mesh()),
      first_bounded_level(problem)};
    choose_engine(prm.solver, problem);
    if (problem.solver.engine != Engine::voxels &&
        !problem.domain.is_periodic())
      name_sides(problem);
  }
} // namespace excmg
