#include <excmg/base/text.h>
#include <excmg/formula/spelling.h>
#include <excmg/input/prm/read_effective.h>
#include <excmg/input/prm/read_equation.h>
#include <excmg/input/prm/read_physics.h>
#include <excmg/input/prm/read_regions.h>
#include <excmg/input/prm/read_time.h>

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
  } // namespace

  void read_physics(ParameterFile &prm,
                    const Names   &constants,
                    Names          names,
                    Problem       &problem)
  {
    Domain &domain = problem.domain;
    check_beside_effective(prm);
    warn_of_doubtful_exponents(prm, names);
    read_materials(prm, names, domain);
    read_boundary_faces(prm, names, domain);
    if (prm.time.end.is_set())
      names["t"] = Formula::variable(variable::t);
    problem.time     = read_time(prm, constants, names);
    problem.equation = read_equation(prm, names, domain);
    if (const Entry &exact = prm.equation.exact_solution; exact.is_set())
      {
        problem.exact_solution = Field(exact.formula(names), exact.origin());
        problem.exact_solution->may_be_indeterminate = true;
      }
    read_effective(prm, problem);
  }
} // namespace excmg
