#include <excmg/method/error_bar.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// Below this order, the sum of all later changes is too uncertain.
    constexpr double lowest_order = 0.3;

    /// The last levels of a quantity. Index 0 is the finest.
    class History
    {
    public:
      explicit History(const std::vector<Reading> &readings)
        : readings(readings.rbegin(), readings.rend())
      {}

      std::size_t n_changes() const { return readings.size() - 1; }

      /// What level i added to the one before, or zero beyond the coarsest.
      double change(const std::size_t i) const
      {
        return i < n_changes() ? readings[i].smooth_value - readings[i + 1].smooth_value : 0;
      }

      double noise(const std::size_t i) const { return readings[i].noise + readings[i + 1].noise; }
      bool   is_noise(const std::size_t i) const { return std::abs(change(i)) <= noise(i); }

      /// NaN unless the two changes have one sign.
      double order(const std::size_t i) const
      {
        return i + 1 < n_changes() && change(i + 1) * change(i) > 0 ? std::log2(change(i + 1) / change(i)) : NAN;
      }

      /// What level i added to the second-order extrapolation.
      double change_in_best(const std::size_t i) const { return (4 * change(i) - change(i + 1)) / 3; }

    private:
      std::vector<Reading> readings;
    };

    /// The sum of all changes after one of size 1, at a given order.
    double tail(const double order)
    {
      return 1 / (std::exp2(std::min(order, 2.)) - 1);
    }

    /// The uncertainty of the second-order extrapolation. Its own changes fall
    /// by 16 at best, so a steeper fall is luck.
    double beyond_second_order(const History &history)
    {
      const double last   = std::abs(history.change_in_best(0));
      const double before = std::abs(history.change_in_best(1));
      return std::max(2 * last, before / 8);
    }

    /// The last change, or what the two before predict for it, if that is more.
    double cautious_change(const History &history)
    {
      return std::max({std::abs(history.change(0)), std::abs(history.change(1)) / 4, std::abs(history.change(2)) / 16});
    }

    /// The order at which the changes shrink, whatever their signs.
    double envelope_order(const History &history)
    {
      const auto size = [&](const std::size_t i) { return std::abs(history.change(i)); };
      if (history.n_changes() < 3)
        return NAN;
      return std::log2(std::max(size(1), size(2)) / std::max(size(0), size(1) / 4)) / (size(2) > size(1) ? 2 : 1);
    }
  } // namespace

  Quantity error_bar(const std::vector<Reading> &readings)
  {
    Quantity quantity;
    quantity.value = quantity.best = readings.back().value;
    if (readings.size() < 3)
      {
        quantity.no_basis = "it takes three levels";
        return quantity;
      }

    const History history(readings);
    const double  last     = history.change(0);
    const double  order    = history.order(0);
    const double  previous = history.order(1);
    const double  drift    = std::abs(order - previous);
    double        shift    = 0;
    double        width    = 0;
    if (history.is_noise(0) && history.is_noise(1))
      width = 3 * std::max(std::abs(last), std::abs(history.change(1)) / 4) + history.noise(1);
    else if (std::abs(order - 2) < 0.2 && std::abs(previous - 2) < 0.4)
      {
        shift           = last / 3;
        width           = beyond_second_order(history);
        quantity.steady = true;
      }
    else if (order > lowest_order && drift < 0.1 * order)
      {
        shift           = last * tail(order);
        width           = 1.25 * std::abs(last) * tail(std::min(order, 2.) - drift);
        quantity.steady = true;
      }
    else if (order > 2 * lowest_order && (history.n_changes() == 2 || previous > lowest_order))
      {
        shift = last * tail(order);
        width = 3 * cautious_change(history) * tail(std::fmin(std::min(order, 1.5), previous));
      }
    else if (envelope_order(history) > 2 * lowest_order)
      width = 3 * cautious_change(history) * tail(std::min(envelope_order(history), 1.));
    else
      {
        quantity.no_basis = "the last levels show no convergence";
        return quantity;
      }

    quantity.best        = readings.back().smooth_value + shift;
    quantity.uncertainty = width + history.noise(0) * (1 + (shift == 0 ? 0 : shift / last));
    if (std::isfinite(order) && order > 0 && !history.is_noise(0))
      quantity.order = order;
    quantity.steady = quantity.steady && quantity.order;
    return quantity;
  }
} // namespace excmg
