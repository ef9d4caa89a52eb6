#include <excmg/base/text.h>
#include <excmg/formula/spelling.h>
#include <excmg/input/prm/read_effective.h>
#include <excmg/input/prm/read_equation.h>
#include <excmg/input/prm/read_physics.h>
#include <excmg/input/prm/read_time.h>
#include <excmg/input/prm/regions/read_regions.h>

namespace excmg
{
  namespace
  {
    void warn_of_doubtful_exponents(ParameterFile &prm, const Names &names)
    {
      for (const Section *section : prm.all_sections())
        for (const Entry *entry : section->entries)
          if (const auto number = doubtful_exponent(entry->text, names);
              number && entry->name != prm.mesh.file.name)
            prm.warnings.push_back(fmt::format(
              "{}: \"{}\" is read as the number {:g}, with Fortran's exponent. "
              "Write a product with *, and an exponent with e.",
              entry->origin(), *number, *to_number(*number)));
    }

    void read_axisymmetry(const Entry &entry, Domain &domain)
    {
      domain.is_axisymmetric = entry.is_true();
      if (!domain.is_axisymmetric)
        return;
      const auto [lower, upper] = domain.mesh().bounds();
      if (domain.dim() == 3)
        refuse(entry.origin(), "the mesh has a third axis. Give its section in "
                               "x and y, with x as the radius.");
      if (lower[0] < -CoarseMesh::slack * upper[0])
        refuse(entry.origin(),
               "x is the radius, but the mesh reaches to x = {:g}. Keep only "
               "its half with x >= 0.",
               lower[0]);
      if (domain.periodic()[0])
        refuse(
          entry.origin(),
          "x is the radius, and cannot repeat. Remove it from Mesh/Periodic.");
    }
  } // namespace

  void read_physics(ParameterFile &prm,
                    const Names   &constants,
                    Names          names,
                    Problem       &problem)
  {
    Domain &domain = problem.domain;
    check_beside_effective(prm);
    warn_of_doubtful_exponents(prm, names);
    read_axisymmetry(prm.mesh.axisymmetric, domain);
    read_materials(prm, names, domain);
    read_contact_faces(prm, domain);
    read_boundary_faces(prm, names, domain);
    if (prm.time.end.is_set())
      names["t"] = Formula::variable(variable::t);
    problem.time     = read_time(prm, constants, names);
    problem.equation = read_equation(prm, constants, names, domain);
    if (const Entry &exact = prm.equation.exact_solution; exact.is_set())
      {
        problem.exact_solution = Field(exact.formula(names), exact.origin());
        problem.exact_solution->may_be_indeterminate = true;
      }
    problem.measures = read_measures(prm, names, domain);
    read_effective(prm, problem);
  }
} // namespace excmg
