#include <excmg/method/assessment/error_budget.h>

#include <cmath>

namespace excmg
{
  ErrorBudget::ErrorBudget(const Problem &problem, const unsigned int finest)
    : jump(finest >= 2 ? find_jump_inside_cells(problem, finest - 2) :
                         std::nullopt)
    , coarse_h(std::pow(static_cast<double>(problem.domain.n_live_cells()),
                        -1. / problem.domain.dim()))
    , is_in_time(problem.time.has_value())
  {
  }

  Quantity
  ErrorBudget::quantity(const std::vector<Reading>     &readings,
                        const double                    variation,
                        const std::optional<StepError> &from_steps) const
  {
    if (is_in_time && !from_steps)
      return without_bar(readings,
                         "the error of the time steps was not measured");

    const double h = coarse_h / std::exp2(readings.size() - 1);
    Quantity     result =
      error_bar(readings, jump ? std::optional(h * variation) : std::nullopt);
    if (from_steps && result.uncertainty)
      {
        result.best += from_steps->shift;
        result.time_uncertainty = from_steps->width;
        *result.uncertainty += from_steps->width;
      }
    return result;
  }
} // namespace excmg
