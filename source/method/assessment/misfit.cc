#include <excmg/method/assessment/misfit.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    double value_at(const double      t,
                    const std::size_t column,
                    const StepValues &history)
    {
      const auto after = std::partition_point(
        history.begin() + 1, history.end() - 1,
        [&](const std::vector<double> &row) { return row[0] < t; });
      const std::vector<double> &a = after[-1];
      const std::vector<double> &b = after[0];
      return a[column] + (t - a[0]) / (b[0] - a[0]) * (b[column] - a[column]);
    }
  } // namespace

  void compare_with_observed(const Problem    &problem,
                             const StepValues &history,
                             Results          &results)
  {
    const double end = results.time.value_or(0);
    for (std::size_t p = 0; p < results.probes.size(); ++p)
      {
        const auto &observed = problem.probes[p].observed;
        Quantity   &probe    = results.probes[p].quantity;
        double      squares  = 0;
        for (const auto &[t, value] : observed)
          if (const bool is_lone = observed.size() == 1 && t == end;
              is_lone || (history.size() > 1 && t <= history.back()[0]))
            {
              const double miss =
                (is_lone ? probe.best : value_at(t, 1 + p, history)) - value;
              squares += miss * miss;
              probe.observed.push_back({t, value});
            }
        if (!probe.observed.empty())
          probe.misfit_rms =
            std::sqrt(squares / static_cast<double>(probe.observed.size()));
      }
  }
} // namespace excmg
