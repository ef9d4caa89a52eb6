#include <excmg/base/assertion.h>
#include <excmg/method/assessment/error_bar.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// Below this order, the sum of all later changes is too uncertain.
    constexpr double lowest_order = 0.3;

    /// Linear elements have no higher one than 2. Well above that, two errors
    /// have cancelled by chance.
    constexpr double highest_order = 2.5;

    /// Roache's factors of safety: for an order that three levels confirm, and
    /// for one that is assumed.
    constexpr double confirmed_safety = 1.25;
    constexpr double assumed_safety   = 3;

    /// The sum of all changes after one of size 1, at a given order.
    double tail(const double order)
    {
      return 1 / (std::exp2(order) - 1);
    }

    /// The last levels of a quantity. Index 0 is the finest.
    class History
    {
    public:
      History(const std::vector<Reading> &all, const Roughness &roughness)
        : roughness(roughness)
        , readings(all.rbegin(), all.rend())
      {
        // A level whose nodes are all fixed, or lie on lines of symmetry, is
        // not changed by the next. That tells nothing.
        constexpr double unchanged = 1e-6;
        while (n_changes() >= 2 &&
               field(n_changes() - 1).of_u.rms <
                 unchanged * field(n_changes() - 2).of_u.rms &&
               !is_noise(n_changes() - 2))
          readings.pop_back();
      }

      const Roughness &roughness;

      std::size_t n_changes() const { return readings.size() - 1; }

      /// What level i added to the one before, or zero beyond the coarsest. For
      /// a probe, that is the change at the nodes around it.
      double change(const std::size_t i) const
      {
        return i < n_changes() ?
                 whole_change(i) - readings[i].by_interpolation :
                 0;
      }
      double size(const std::size_t i) const { return std::abs(change(i)); }
      double whole_change(const std::size_t i) const
      {
        return readings[i].smooth_value - readings[i + 1].smooth_value;
      }

      double noise(const std::size_t i) const
      {
        return readings[i].noise + readings[i + 1].noise;
      }

      bool is_noise(const std::size_t i) const
      {
        // No estimate of the noise is reliable in the last six digits.
        constexpr double last_digits = 1e-10;
        return size(i) <= noise(i) + readings[i].doubt +
                            last_digits * std::abs(readings[i].smooth_value);
      }

      /// NaN unless the two changes have one sign.
      double order(const std::size_t i) const
      {
        return i + 1 < n_changes() && change(i + 1) * change(i) > 0 ?
                 std::log2(change(i + 1) / change(i)) :
                 NAN;
      }

      /// What level i added to the second-order extrapolation.
      double change_in_best(const std::size_t i) const
      {
        return (4 * change(i) - change(i + 1)) / 3;
      }

      /// The last change, or what the two before predict for it, if that is
      /// more.
      double cautious_size() const
      {
        return std::max({size(0), size(1) / 4, size(2) / 16});
      }

      /// The order at which the whole field's error falls once h^2 is taken
      /// out: up to 4 where it is smooth, and below 2 with a singularity.
      /// Unlike a quantity's, it is never chance. NaN if it is not known.
      double order_of_rest() const
      {
        // A point source rules the field's changes, but its error does not
        // spread.
        if (roughness.has_pole)
          return NAN;
        if (n_changes() >= 3)
          return std::clamp(std::log2(field(1).of_fourth_order.rms /
                                      field(0).of_fourth_order.rms),
                            lowest_order, 4.);

        // Next to a singularity r^a the largest change has the order a, and it
        // spreads with 2 a.
        constexpr double strongest_hidden = 1.3;
        constexpr double of_smooth_field  = 3;
        const double     a = std::log2(field(1).of_u.max / field(0).of_u.max);
        return a >= strongest_hidden ? of_smooth_field :
                                       std::max(2 * a, lowest_order);
      }

      /// The last change in the extrapolated value. It may be small by chance,
      /// so it counts as no less than the one before predicts, nor than the
      /// field's share of the plain change.
      double cautious_change_in_best(const double order) const
      {
        constexpr double field_safety  = 2;
        constexpr double largest_share = 0.05;
        const double     share =
          field(0).of_u.rms > 0 ?
                field_safety * field(0).of_fourth_order.rms / field(0).of_u.rms :
                0;
        return std::max({std::abs(change_in_best(0)),
                         n_changes() >= 3 ?
                           std::abs(change_in_best(1)) / std::exp2(order) :
                           0,
                         std::min(share, largest_share) * size(0)});
      }

      /// The last level's interpolation errs by a quarter of the one before at
      /// most, unless the two before have shown a slower fall.
      double interpolation_error() const
      {
        const double last   = std::abs(readings[0].by_interpolation);
        const double before = std::abs(readings[1].by_interpolation);
        return last *
               (2 * last < before ? std::max(2 * last / before, 0.25) : 1);
      }

    private:
      const FieldChanges &field(const std::size_t i) const
      {
        return readings[i].field;
      }

      std::vector<Reading> readings;
    };

    /// What to add to the finest value, and how far the sum may be off.
    struct Verdict
    {
      double shift;
      double width;
      bool   steady = false;
    };

    /// The verdict of an order up to 2 that the quantity has shown.
    double shift_at(const double order, const History &history)
    {
      return history.change(0) * tail(std::min(order, 2.));
    }

    /// Two changes in a row are no more than iteration and round-off explain.
    std::optional<Verdict> settled(const History &history)
    {
      if (!history.is_noise(0) || !history.is_noise(1))
        return std::nullopt;
      return Verdict{0, assumed_safety *
                            std::max(history.size(0), history.size(1) / 4) +
                          history.noise(1)};
    }

    /// A point source between nodes errs by h^2 times a factor that is new on
    /// each level.
    std::optional<Verdict> loose_source(const History &history)
    {
      if (!history.roughness.has_loose_source)
        return std::nullopt;
      // What is left at second order is a third of the change, so this is six
      // times that.
      constexpr double safety = 2;
      return Verdict{0, safety * history.cautious_size()};
    }

    /// The order is 2, and that of the extrapolated value has twice been 3 or
    /// 4, which is no chance. At most a fifth of its last change is then still
    /// to come.
    std::optional<Verdict> fourth_order(const History &history)
    {
      // Terms in h^3 and h^4 fall by 8 to 16, give or take a quarter.
      const auto falls_smoothly = [&](const std::size_t i) {
        constexpr double slowest = 6;
        constexpr double fastest = 20;
        const double     fall =
          history.change_in_best(i + 1) / history.change_in_best(i);
        return fall > slowest && fall < fastest;
      };
      constexpr double margin = 0.15;
      if (history.n_changes() < 4 ||
          !(std::abs(history.order(0) - 2) < margin) || !falls_smoothly(0) ||
          !falls_smoothly(1))
        return std::nullopt;
      return Verdict{shift_at(2, history), std::abs(history.change_in_best(0)),
                     true};
    }

    /// The order is 2. The bar comes from the changes in the extrapolated value
    /// that are still to come.
    std::optional<Verdict> second_order(const History &history)
    {
      // The order before may be twice as far off.
      constexpr double margin = 0.4;
      if (!(std::abs(history.order(0) - 2) < margin &&
            std::abs(history.order(1) - 2) < 2 * margin))
        return std::nullopt;

      // They fall as the field's do, or as the quantity's own if that is
      // slower. Four levels show only one such fall.
      const double of_field = std::fmin(history.order_of_rest(), 4);
      const double own      = std::log2(
             std::abs(history.change_in_best(1) / history.change_in_best(0)));
      const double safety = history.n_changes() > 3 ? 4 : 8;
      return Verdict{shift_at(2, history),
                     safety * history.cautious_change_in_best(of_field) *
                       tail(std::min(of_field, std::fmax(own, 2))),
                     true};
    }

    /// Where an order below 1 is still falling, the one that it may end at.
    /// That is how a logarithm looks.
    double final_order(const History &history)
    {
      constexpr double further_falls  = 1.5;
      constexpr double highest_before = 1.5;
      const double     order          = history.order(0);
      const double     before         = history.order(1);
      return order < 1 && before > order && before < highest_before ?
               order - further_falls * (before - order) :
               order;
    }

    /// Roache's grid convergence index, allowing for the order's drift.
    std::optional<Verdict> steady_order(const History &history)
    {
      // An order counts as steady within this share of itself.
      constexpr double steady_share = 0.1;
      const double     order        = history.order(0);
      const double     drift        = std::abs(order - history.order(1));
      if (!(order > lowest_order && order < highest_order &&
            drift < steady_share * order))
        return std::nullopt;
      return Verdict{shift_at(order, history),
                     confirmed_safety * history.size(0) *
                       tail(std::min(order, 2.) - drift),
                     true};
    }

    /// The same with the larger factor, and the lowest order in sight.
    std::optional<Verdict> unsteady_order(const History &history)
    {
      // A higher order that was seen only once is not believed.
      constexpr double highest_believed = 1.5;
      const double     order            = history.order(0);
      if (!(order > 2 * lowest_order && order < highest_order &&
            (history.n_changes() == 2 || history.order(1) > lowest_order)))
        return std::nullopt;
      return Verdict{
        shift_at(order, history),
        assumed_safety * history.cautious_size() *
          tail(std::fmin(std::min(final_order(history), highest_believed),
                         history.order(1)))};
    }

    /// The changes shrink, whatever their signs. They are taken to halve at
    /// best.
    std::optional<Verdict> shrinking(const History &history)
    {
      const double rate =
        std::log2(std::max(history.size(1), history.size(2)) /
                  std::max(history.size(0), history.size(1) / 4)) /
        (history.size(2) > history.size(1) ? 2 : 1);
      if (history.n_changes() < 3 || !(rate > 2 * lowest_order))
        return std::nullopt;
      return Verdict{
        history.order(0) > 1 ? shift_at(history.order(0), history) : 0,
        assumed_safety * history.cautious_size() * tail(std::min(rate, 1.))};
    }

    /// The quantity shows no order, as where its error changes sign. But the
    /// whole field converges, or the time steps err by more than the levels
    /// differ.
    std::optional<Verdict> converging_field(const History &history)
    {
      // Nearly that of a slit, the strongest singularity in one material.
      constexpr double least_order = 0.9;
      const double     largest     = std::max(history.size(0), history.size(1));
      if (!(history.order_of_rest() >= least_order) &&
          largest >= history.roughness.of_steps)
        return std::nullopt;
      return Verdict{0, assumed_safety * largest *
                          tail(std::clamp(std::fmin(history.order_of_rest(), 1),
                                          least_order, 1.))};
    }

    /// Where the field has a singularity, its term may hide behind h^2 or
    /// cancel it. So the bar must also hold the extrapolation with both terms.
    double width_with_singular_term(const Verdict &verdict,
                                    const History &history)
    {
      const double order = history.order_of_rest();
      if (!(order < 2))
        return verdict.width;
      const double with_both =
        shift_at(2, history) + history.change_in_best(0) * tail(order);
      return std::max(verdict.width,
                      std::abs(with_both - verdict.shift) +
                        confirmed_safety *
                          history.cautious_change_in_best(order) * tail(order));
    }

    /// A survey cannot afford four levels, but the errors of its readings start
    /// with a clean h^2. Twice the change in the extrapolated value also holds
    /// any order from 2/3 up. The other terms are for where that change is
    /// small by chance.
    std::optional<Verdict> between_electrodes(const History &history)
    {
      if (!history.roughness.has_even_electrodes)
        return std::nullopt;
      const double of_last_change =
        *history.roughness.has_even_electrodes ? 0.5 : 1.5;
      return Verdict{shift_at(2, history),
                     std::max(2 * std::abs(history.change_in_best(0)),
                              of_last_change * history.cautious_size())};
    }

    std::optional<Verdict> judge(const History &history)
    {
      for (const auto rule :
           {settled, between_electrodes, loose_source, fourth_order})
        if (const std::optional<Verdict> verdict = rule(history))
          return verdict;
      if (final_order(history) < lowest_order &&
          history.order(1) > history.order(0))
        return std::nullopt;
      for (const auto rule : {second_order, steady_order, unsteady_order,
                              shrinking, converging_field})
        if (std::optional<Verdict> verdict = rule(history))
          {
            verdict->width = width_with_singular_term(*verdict, history);
            return verdict;
          }
      return std::nullopt;
    }

    /// A jump that quadrature samples moves by up to a cell on each level, or
    /// not at all. So every change so far counts, halved for each level since.
    double first_order_envelope(const History &history)
    {
      double envelope = 0;
      for (std::size_t i = 0; i < history.n_changes(); ++i)
        envelope =
          std::max(envelope, std::ldexp(std::abs(history.whole_change(i)),
                                        -static_cast<int>(i)));
      return envelope;
    }
  } // namespace

  Quantity without_bar(const std::vector<Reading> &readings, std::string reason)
  {
    EXCMG_ASSERT(!readings.empty(), "A quantity has been read on some level.");
    Quantity quantity;
    quantity.value = quantity.best = readings.back().value;
    for (const Reading &reading : readings)
      quantity.by_level.push_back(reading.value);
    quantity.no_basis = std::move(reason);
    return quantity;
  }

  Quantity error_bar(const std::vector<Reading> &readings,
                     const Roughness            &roughness)
  {
    if (readings.size() < 3)
      return without_bar(readings, "it takes three levels");
    Quantity      quantity = without_bar(readings, "");
    const History history(readings, roughness);
    if (roughness.of_jumps)
      {
        quantity.uncertainty =
          std::max(assumed_safety * first_order_envelope(history),
                   *roughness.of_jumps) +
          history.noise(0);
        return quantity;
      }
    if (history.n_changes() < 2)
      return without_bar(readings, "it takes three levels that differ");

    const std::optional<Verdict> verdict = judge(history);
    if (!verdict)
      return without_bar(readings, "the last levels show no convergence");
    const double magnification =
      verdict->shift == 0 ? 1 : 1 + verdict->shift / history.change(0);
    quantity.best        = readings.back().smooth_value + verdict->shift;
    quantity.uncertainty = verdict->width + history.interpolation_error() +
                           magnification * history.noise(0);
    if (history.order(0) > 0 && !history.is_noise(0) &&
        !roughness.has_loose_source)
      quantity.order = history.order(0);
    quantity.steady = verdict->steady && quantity.order;
    return quantity;
  }

  // Each halving changes the value by 2^-order of the change before. So the
  // error is what the earlier halvings showed, and a multiple of what the last
  // did.
  StepError step_error(const std::vector<double> &values,
                       const unsigned int         order,
                       const bool                 is_of_coarser_level)
  {
    EXCMG_ASSERT(values.size() == 2 || values.size() == 3,
                 "The steps were halved once or twice.");
    const double all_later = 1 + tail(order);
    const double seen      = values.end()[-2] - values.front();
    const double last      = values.back() - values.end()[-2];
    const double shift     = seen + all_later * last;

    // If the two halvings fall as the order says, within this share, the bar
    // comes from the change in the extrapolated value. That may be small by
    // chance, so a share of the whole error is its floor.
    constexpr double margin      = 0.15;
    constexpr double safety      = 1.5;
    constexpr double least_share = 0.05;
    const bool       is_confirmed =
      std::abs(seen / last / std::exp2(order) - 1) < margin;
    const double width = is_confirmed ?
                           std::max(safety * std::abs(shift - all_later * seen),
                                    least_share * std::abs(shift)) :
                           std::abs(seen) + 2 * all_later * std::abs(last);

    // The steps err a little differently on a coarser level.
    constexpr double between_levels = 0.05;
    return {shift,
            width +
              (is_of_coarser_level ? between_levels * std::abs(shift) : 0)};
  }
} // namespace excmg
