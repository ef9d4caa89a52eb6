#include <excmg/base/errors.h>
#include <excmg/formula/evaluator.h>
#include <excmg/problem/time_settings.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  std::vector<double> TimeSettings::stops() const
  {
    std::vector<double> times;
    std::copy_if(output_times.begin(), output_times.end(),
                 std::back_inserter(times),
                 [&](const double t) { return t > 0 && t < end; });
    times.push_back(end);
    return times;
  }

  std::vector<double> TimeSettings::fixed_steps() const
  {
    Evaluator           length({step->formula});
    std::vector<double> times;
    long double         t = 0;
    for (const double stop : stops())
      while (t < stop)
        {
          length.set(variable::t, static_cast<double>(t));
          length.evaluate();
          const double tau = *length.result(0);
          if (!(tau > 0) || !std::isfinite(tau))
            refuse(step->origin(),
                   "at t = {:g} it is {:g}. Make it positive and finite, or "
                   "automatic.",
                   static_cast<double>(t), tau);
          if (times.size() == most_steps ||
              (step->formula.is_constant() && end / tau > most_steps + 1))
            refuse(step->origin(),
                   "it takes more than {} steps to reach End, which is the "
                   "limit. Make it longer, or automatic.",
                   most_steps);

          // Round-off must not leave a sliver of a step.
          constexpr long double sliver = 1e-6L;
          t = t + tau * (1 + sliver) >= stop ? stop : t + tau;
          times.push_back(static_cast<double>(t));
        }
    return times;
  }
} // namespace excmg
