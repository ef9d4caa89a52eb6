#include <excmg/method/assessment/field_error.h>

#include <algorithm>

namespace excmg
{
  namespace
  {
    /// The factors by which changes fall from level to level at the orders 2
    /// and 4.
    constexpr double second_order_fall = 4;
    constexpr double fourth_order_fall = 16;

    /// A slower fall, of order 0.3, would blow up the sum of all later changes.
    constexpr double slowest_fall = 1.25;

    /// A fall above this counts as 4. Such small departures come from the
    /// changing share of boundary nodes in an rms.
    constexpr double nearly_second_order = 3.3;

    /// `Target error` is compared with an estimate, but is meant as a bound.
    constexpr double safety = 1.5;

    /// A change below this share of u is the round-off of the solves.
    constexpr double round_off = 1e-10;

    /// An order is read only from changes of which the iteration leaves at most
    /// this share. If they are below the second share of the steps' error, the
    /// mesh is not what needs mending.
    constexpr double share_of_iteration = 0.1;
    constexpr double share_of_steps     = 0.1;

    /// The factor by which the last of some changes fell, within limits.
    double last_fall(const std::vector<double> &changes,
                     const double               if_unknown,
                     const double               fastest)
    {
      if (changes.size() < 2 || changes.back() == 0)
        return if_unknown;
      return std::clamp(changes[changes.size() - 2] / changes.back(),
                        slowest_fall, fastest);
    }
  } // namespace

  void FieldError::add_level(SolvedLevel  &level,
                             const Vector &correction,
                             const Vector &from_steps,
                             LevelResult  &result)
  {
    rms_from_steps             = from_steps.empty() ? 0 : norms(from_steps).rms;
    const unsigned int n_below = level.stage.n_levels_below();
    if (n_below == 0)
      {
        changes.clear();
        fourth_order_changes.clear();
        return;
      }
    EXCMG_ASSERT(changes.size() + 1 == n_below, "Levels come in turn.");

    // The correction is a third of the change, since it takes the fall to be 4.
    // At another fall, the later levels add up to the change over (fall - 1).
    changes.push_back(3 * norms(correction).rms);
    const double fall =
      last_fall(changes, second_order_fall, second_order_fall);
    const double scale =
      3 / ((fall < nearly_second_order ? fall : second_order_fall) - 1);
    const double of_discretization =
      from_steps.empty() ?
        scale * changes.back() / 3 :
        norms_over(*correction.space(), [scale, c = correction.data(),
                                         s = from_steps.data()](const long i) {
          return scale * c[i] + s[i];
        }).rms;
    const Vector &left      = level.algebraic_error.correction;
    const double  algebraic = left.empty() ? 0 : norms(left).rms;
    blur = std::max(last_algebraic, algebraic) / share_of_iteration +
           share_of_steps * rms_from_steps;
    last_algebraic             = algebraic;
    result.estimated_error_rms = std::hypot(of_discretization, algebraic);
    if (n_below < 2)
      return;

    fourth_order_changes.push_back(level.field_changes().of_fourth_order.rms);
    const double of_mesh =
      fourth_order_changes.back() /
      (last_fall(fourth_order_changes, fall, fourth_order_fall) - 1);
    result.estimated_extrapolated_error_rms =
      safety * (of_mesh + algebraic + rms_from_steps);
  }

  std::optional<double> FieldError::observed_order(const double magnitude) const
  {
    if (changes.size() < 3 || !(changes.back() > round_off * magnitude + blur))
      return std::nullopt;
    return std::log2(changes[changes.size() - 2] / changes.back());
  }
} // namespace excmg
