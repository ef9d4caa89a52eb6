#include <excmg/method/nonlinear/linearization.h>
#include <excmg/method/nonlinear/nonlinear_start.h>

namespace excmg
{
  namespace
  {
    /// The search for a balance tries the powers of four between these powers
    /// of two: from 2e-4 to 1e12, which covers u in any usual unit.
    constexpr int lowest_exponent  = -12;
    constexpr int highest_exponent = 40;

    /// The net inflow when u is a constant, or NaN if the formulas refuse it.
    double net_inflow(const Stage    &stage,
                      const Equation &equation,
                      const double    constant)
    {
      Vector u = Vector::zeros(stage.level.space());
      fill(u, stage.level.nodes(), constant);
      try
        {
          const Linearization linear(stage, equation, u);
          double              net = sum_over(
                         *stage.level.space(),
                         [r = linear.residual.vector.data()](const long i) { return r[i]; });
          for (const double floating : linear.load->sources().floating.net)
            net += floating;
          return net;
        }
      catch (const InputError &)
        {
          return NAN;
        }
    }

    /// A constant near the one at which the inflows balance. Newton's term of
    /// radiation vanishes at u = 0, so a start there would give a singular
    /// matrix.
    double balancing_constant(const Stage &stage, const Equation &equation)
    {
      const double at_zero = net_inflow(stage, equation, 0);
      const double sign    = at_zero < 0 ? -1 : 1;
      for (int exponent = lowest_exponent;
           exponent < highest_exponent && at_zero != 0; exponent += 2)
        if (const double constant = std::ldexp(sign, exponent);
            sign * net_inflow(stage, equation, constant) <= 0)
          return constant;
      return 0;
    }

    std::optional<double> mean_of_fixed_values(const Stage &stage)
    {
      const Space &space = *stage.level.space();
      double       count = 0;
      double       sum   = 0;
      for_each_entry(stage.fixed,
                     [&](const std::size_t entry, std::size_t, unsigned int) {
                       count += entry < space.n_owned ? 1 : 0;
                       sum += entry < space.n_owned ? stage.u[entry] : 0;
                     });
      count = space.communicator.sum(count);
      return count > 0 ? std::optional(space.communicator.sum(sum) / count) :
                         std::nullopt;
    }
  } // namespace

  void set_nonlinear_start(Stage &stage, const Equation &equation)
  {
    const std::optional<double> mean = mean_of_fixed_values(stage);
    const double natural = mean ? *mean : balancing_constant(stage, equation);

    // A formula such as log(u) may refuse that value itself.
    double start = natural;
    for (const double candidate : {natural, natural + 1, natural - 1})
      if (!std::isnan(net_inflow(stage, equation, candidate)))
        {
          start = candidate;
          break;
        }
    const std::vector<double> values = gather(stage.u, stage.fixed);
    fill(stage.u, stage.level.nodes(), start);
    scatter(values, stage.fixed, stage.u);
  }
} // namespace excmg
