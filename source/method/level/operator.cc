#include <excmg/method/level/operator.h>

namespace excmg
{
  double
  Operator::residual_norm(Vector *r, const Vector &b, const Vector &x) const
  {
    Vector  own    = r == nullptr ? Vector::blank(space()) : Vector();
    Vector &result = r == nullptr ? own : *r;
    residual(result, b, x);
    return l2_norm(result);
  }

  void Operator::add_product(Vector &dst, const Vector &src) const
  {
    Vector product = Vector::blank(space());
    apply(product, src);
    dst.add(1, product);
  }

  // They are the reciprocals of the polynomial's roots.
  std::vector<double> chebyshev_weights(const double       lowest,
                                        const unsigned int least_degree)
  {
    EXCMG_ASSERT(lowest > 0 && lowest < 1,
                 "The smoother's interval lies inside (0, 1].");

    // A degree n damps by about cosh(2 n sqrt(lowest)), and cosh(1.7) is 2.8.
    constexpr double    degree_factor = 0.85;
    std::vector<double> weights(std::lround(
      std::max<double>(degree_factor / std::sqrt(lowest), least_degree)));
    for (std::size_t k = 0; k < weights.size(); ++k)
      weights[k] =
        2 / (1 + lowest +
             (1 - lowest) * std::cos(M_PI * (static_cast<double>(k) + 0.5) /
                                     static_cast<double>(weights.size())));
    return weights;
  }
} // namespace excmg
