#include <excmg/method/nonlinear/nonlinear_start.h>

namespace excmg
{
  namespace
  {
    /// The net inflow when u is a constant, or NaN if the formulas refuse it.
    double net_inflow(const Stage   &stage,
                      const Problem &problem,
                      const double   constant)
    {
      Vector u = Vector::zeros(stage.level.space());
      fill(u, stage.level.nodes(), constant);
      try
        {
          System system(stage.level, stage.number, problem, &u, stage.storage);
          const Vector residual = system.residual(u).vector;
          double       net =
            sum_over(*stage.level.space(),
                     [r = residual.data()](const long i) { return r[i]; });
          for (const double floating : system.sources().floating.net)
            net += floating;
          return net;
        }
      catch (const InputError &)
        {
          return NAN;
        }
    }

    /// A constant near the one at which the inflows balance. Newton's term of
    /// radiation vanishes at u = 0, so a start there would hold nothing.
    double balancing_constant(const Stage &stage, const Problem &problem)
    {
      const double at_zero = net_inflow(stage, problem, 0);
      const double sign    = at_zero < 0 ? -1 : 1;
      for (int exponent = -12; exponent < 40 && at_zero != 0; exponent += 2)
        if (const double constant = std::ldexp(sign, exponent);
            sign * net_inflow(stage, problem, constant) <= 0)
          return constant;
      return 0;
    }
  } // namespace

  void set_nonlinear_start(Stage &stage, const Problem &problem)
  {
    const Level              &level  = stage.level;
    const std::vector<double> values = gather(stage.u, level.fixed_nodes());
    std::vector<double>       sums(2);
    for_each_entry(
      level.fixed_nodes(),
      [&](const std::size_t entry, const std::size_t place, unsigned int) {
        sums[0] += entry < level.space()->n_owned ? 1 : 0;
        sums[1] += entry < level.space()->n_owned ? values[place] : 0;
      });
    level.space()->communicator.sum(sums);

    const double natural =
      sums[0] > 0 ? sums[1] / sums[0] : balancing_constant(stage, problem);
    double start = natural;
    for (const double candidate : {natural, natural + 1, natural - 1})
      if (!std::isnan(net_inflow(stage, problem, candidate)))
        {
          start = candidate;
          break;
        }
    fill(stage.u, level.nodes(), start);
    scatter(values, level.fixed_nodes(), stage.u);
  }
} // namespace excmg
