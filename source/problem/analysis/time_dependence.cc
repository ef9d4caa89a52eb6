#include <excmg/base/errors.h>
#include <excmg/formula/calculus.h>
#include <excmg/problem/analysis/time_dependence.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  bool vary_in_time(const std::vector<Field> &fields)
  {
    return std::any_of(fields.begin(), fields.end(), [](const Field &field) {
      return field.formula.depends_on(variable::t);
    });
  }

  Field at_time(const Field &field, const double t)
  {
    return field.substituted(variable::t, t);
  }

  Equation at_time(const Equation &equation, const double t)
  {
    Equation result = equation;
    for (Field *field : result.fields())
      if (field->formula.depends_on(variable::t) ||
          field->admissible.depends_on(variable::t))
        *field = at_time(*field, t);

    for (PointSource &source : result.point_sources)
      {
        source.strength *= source.in_time.formula.value();
        source.in_time.formula = 1;
        if (t > 0 && !(std::abs(source.strength) <= Field::largest))
          refuse(source.in_time.origin(),
                 "it is not finite, or above {:g}. Keep it below that, for "
                 "instance with if(condition, a, b).",
                 Field::largest);
      }
    return result;
  }

  void Instant::move_to(const double t)
  {
    frozen.now      = t;
    frozen.equation = at_time(problem.equation, t);
    for (std::size_t m = 0; m < problem.measures.size(); ++m)
      frozen.measures[m].of = at_time(problem.measures[m].of, t);

    // Many exact solutions are singular at the start.
    if (problem.exact_solution)
      frozen.exact_solution = t > 0 || problem.time->starts_steady ?
                                at_time(*problem.exact_solution, t) :
                                problem.time->initial_value;
  }

  void while_at(const double t, const std::function<void()> &work)
  {
    try
      {
        work();
      }
    catch (const InputError &error)
      {
        throw InputError(
          fmt::format("{} That is at t = {:g}.", error.what(), t));
      }
  }
} // namespace excmg
