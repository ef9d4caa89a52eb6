#include <excmg/method/time/stepping/predictor.h>

namespace excmg
{
  void Predictor::add(const double       length,
                      Vector             increment,
                      const unsigned int degree)
  {
    EXCMG_ASSERT(!increment.empty(), "A step has an increment.");
    steps.emplace_front(length, std::move(increment));
    if (steps.size() > std::max(degree, 1U))
      steps.pop_back();
    n_usable = std::min<std::size_t>(n_usable + 1, degree);
  }

  // Lagrange's weight of an earlier solution goes, with a minus, to each
  // increment since then.
  std::vector<double> Predictor::weights(const double      length,
                                         const std::size_t degree) const
  {
    std::vector<double> ago = {0};
    for (std::size_t i = 0; i < degree; ++i)
      ago.push_back(ago.back() + steps[i].first);

    std::vector<double> result(degree);
    for (std::size_t j = 1; j <= degree; ++j)
      {
        double lagrange = 1;
        for (std::size_t k = 0; k <= degree; ++k)
          lagrange *= k == j ? 1 : (length + ago[k]) / (ago[k] - ago[j]);
        for (std::size_t i = 0; i < j; ++i)
          result[i] -= lagrange;
      }
    return result;
  }

  void Predictor::add_prediction(const double length,
                                 const double factor,
                                 Vector      &w) const
  {
    // Far beyond short steps, a polynomial magnifies their errors too much.
    constexpr double largest_weight = 10;
    for (std::size_t degree = n_usable; degree > 0; --degree)
      if (const std::vector<double> c = weights(length, degree);
          c[0] < largest_weight)
        {
          std::vector<Vector::Multiple> terms;
          terms.reserve(degree);
          for (std::size_t i = 0; i < degree; ++i)
            terms.push_back({factor * c[i], &steps[i].second});
          return w.add(terms);
        }
  }

  Predictor Predictor::copy() const
  {
    Predictor other;
    other.n_usable = n_usable;
    for (const auto &[length, increment] : steps)
      other.steps.emplace_back(length, increment.copy());
    return other;
  }
} // namespace excmg
