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

    /// Roache's factors of safety: for an order that three levels confirm, and
    /// for one that is assumed.
    constexpr double confirmed_safety = 1.25;
    constexpr double assumed_safety   = 3;

    /// The last levels of a quantity. Index 0 is the finest.
    class History
    {
    public:
      explicit History(const std::vector<Reading> &readings)
        : readings(readings.rbegin(), readings.rend())
      {
      }

      std::size_t n_changes() const { return readings.size() - 1; }

      /// What level i added to the one before, or zero beyond the coarsest.
      double change(const std::size_t i) const
      {
        return i < n_changes() ?
                 readings[i].smooth_value - readings[i + 1].smooth_value :
                 0;
      }

      double noise(const std::size_t i) const
      {
        return readings[i].noise + readings[i + 1].noise;
      }
      bool is_noise(const std::size_t i) const
      {
        return std::abs(change(i)) <= noise(i);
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

    private:
      std::vector<Reading> readings;
    };

    /// The sum of all changes after one of size 1, at a given order.
    double tail(const double order)
    {
      return 1 / (std::exp2(std::min(order, 2.)) - 1);
    }

    /// What to add to the finest value, and how far the sum may be off.
    struct Verdict
    {
      double shift;
      double width;
      bool   steady;
    };

    /// The last change, or what the two before predict for it, if that is more.
    double cautious_change(const History &history)
    {
      return std::max({std::abs(history.change(0)),
                       std::abs(history.change(1)) / 4,
                       std::abs(history.change(2)) / 16});
    }

    /// Two changes in a row are no more than iteration and round-off explain.
    std::optional<Verdict> settled(const History &history)
    {
      if (!history.is_noise(0) || !history.is_noise(1))
        return std::nullopt;
      return Verdict{0,
                     assumed_safety *
                         std::max(std::abs(history.change(0)),
                                  std::abs(history.change(1)) / 4) +
                       history.noise(1),
                     false};
    }

    /// The bar comes from the change in the extrapolated value.
    std::optional<Verdict> second_order(const History &history)
    {
      if (history.n_changes() < 3)
        return std::nullopt;
      const double shift  = history.change(0) / 3;
      const double last   = std::abs(history.change_in_best(0));
      const double before = std::abs(history.change_in_best(1));
      const double fall = history.change_in_best(1) / history.change_in_best(0);

      const auto is_near_two = [&](const std::size_t i, const double margin) {
        return std::abs(history.order(i) - 2) < margin;
      };

      // Terms in h^3 and h^4 make the changes in the extrapolated value fall by
      // 8 to 16, give or take a quarter. Then at most a fifth of the last
      // change is still to come. With four levels, such a fall is often chance.
      constexpr double slowest_smooth_fall = 6;
      constexpr double fastest_smooth_fall = 20;
      constexpr double smooth_margin       = 0.15;
      if (is_near_two(0, smooth_margin) && fall > slowest_smooth_fall &&
          fall < fastest_smooth_fall)
        return Verdict{shift, history.n_changes() > 3 ? last / 2 : last, true};

      // A steeper fall is luck, so the change before counts as falling by 8. A
      // fall below 3 betrays a term of low order, and doubles the bar. The
      // order must have been near 2 before, where it may be twice as far off.
      constexpr double rough_margin   = 0.2;
      constexpr double low_order_fall = 3;
      if (is_near_two(0, rough_margin) && is_near_two(1, 2 * rough_margin))
        return Verdict{
          shift,
          std::max((before < low_order_fall * last ? 4 : 2) * last, before / 8),
          true};
      return std::nullopt;
    }

    /// Roache's grid convergence index, allowing for the order's drift.
    std::optional<Verdict> steady_order(const History &history)
    {
      const double order = history.order(0);
      const double drift = std::abs(order - history.order(1));
      // An order counts as steady within this share of itself.
      constexpr double steady_share = 0.1;
      if (order > lowest_order && drift < steady_share * order)
        return Verdict{history.change(0) * tail(order),
                       confirmed_safety * std::abs(history.change(0)) *
                         tail(std::min(order, 2.) - drift),
                       true};
      return std::nullopt;
    }

    /// The same with the larger factor, and the lowest order in sight.
    std::optional<Verdict> unsteady_order(const History &history)
    {
      // A higher order that was seen only once is not believed.
      constexpr double highest_order = 1.5;
      const double     order         = history.order(0);
      if (order > 2 * lowest_order &&
          (history.n_changes() == 2 || history.order(1) > lowest_order))
        return Verdict{
          history.change(0) * tail(order),
          assumed_safety * cautious_change(history) *
            tail(std::fmin(std::min(order, highest_order), history.order(1))),
          false};
      return std::nullopt;
    }

    /// The changes shrink, whatever their signs. They are taken to halve at
    /// best.
    std::optional<Verdict> shrinking(const History &history)
    {
      const auto size = [&](const std::size_t i) {
        return std::abs(history.change(i));
      };
      const double rate =
        std::log2(std::max(size(1), size(2)) / std::max(size(0), size(1) / 4)) /
        (size(2) > size(1) ? 2 : 1);
      if (history.n_changes() >= 3 && rate > 2 * lowest_order)
        return Verdict{
          history.order(0) > 1 ? history.change(0) * tail(history.order(0)) : 0,
          assumed_safety * cautious_change(history) * tail(std::min(rate, 1.)),
          false};
      return std::nullopt;
    }
    /// A jump that quadrature samples moves by up to a cell on each level, or
    /// not at all. So every change so far counts, halved for each level since.
    double first_order_envelope(const History &history)
    {
      double envelope = 0;
      for (std::size_t i = 0; i < history.n_changes(); ++i)
        envelope = std::max(envelope, std::ldexp(std::abs(history.change(i)),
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
                     const std::optional<double> jump_error)
  {
    if (readings.size() < 3)
      return without_bar(readings, "it takes three levels");

    Quantity      quantity = without_bar(readings, "");
    const History history(readings);
    if (jump_error)
      {
        quantity.uncertainty =
          std::max(assumed_safety * first_order_envelope(history),
                   *jump_error) +
          history.noise(0);
        return quantity;
      }
    for (const auto rule :
         {settled, second_order, steady_order, unsteady_order, shrinking})
      if (const std::optional<Verdict> verdict = rule(history))
        {
          const double magnification =
            verdict->shift == 0 ? 1 : 1 + verdict->shift / history.change(0);
          quantity.best = readings.back().smooth_value + verdict->shift;
          quantity.uncertainty =
            verdict->width + magnification * history.noise(0);
          if (history.order(0) > 0 && !history.is_noise(0))
            quantity.order = history.order(0);
          quantity.steady = verdict->steady && quantity.order;
          return quantity;
        }
    quantity.no_basis = "the last levels show no convergence";
    return quantity;
  }
} // namespace excmg
