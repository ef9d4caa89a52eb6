#include <excmg/method/assessment/solved_level.h>

namespace excmg
{
  SolvedLevel::SolvedLevel(const Stage    &stage,
                           const Equation &equation,
                           Vector          algebraic_error)
    : stage(stage)
    , equation(equation)
    , algebraic_error(std::move(algebraic_error))
  {
  }

  std::pair<double, double> SolvedLevel::range()
  {
    if (!extremes)
      extremes = value_range(stage.level, stage.u);
    return *extremes;
  }

  const Flows::Inflows &SolvedLevel::own_inflows()
  {
    if (!own)
      own = flows.emplace(stage, equation).inflows(stage.u);
    return *own;
  }

  const std::vector<double> &SolvedLevel::inflows_after_iterating()
  {
    const std::vector<double> &present = inflows();
    if (algebraic_error.empty())
      return present;
    if (!improved)
      {
        Vector better = Vector::blank(stage.u.space());
        better.assign([u = stage.u.data(), e = algebraic_error.data()](
                        const long i) { return u[i] + e[i]; });
        improved = flows->inflows(better);
      }
    return improved->net;
  }

  const Flows::Balance &SolvedLevel::balance()
  {
    const Flows::Inflows &present = own_inflows();
    if (!sums)
      sums = flows->balance(present);
    return *sums;
  }
} // namespace excmg
