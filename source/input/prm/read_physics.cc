#include <excmg/input/prm/read_equation.h>
#include <excmg/input/prm/read_physics.h>
#include <excmg/input/prm/read_regions.h>
#include <excmg/input/prm/read_time.h>

namespace excmg
{
  void read_physics(ParameterFile &prm,
                    const Names   &constants,
                    Names          names,
                    Problem       &problem)
  {
    Domain &domain = problem.domain;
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
  }
} // namespace excmg
