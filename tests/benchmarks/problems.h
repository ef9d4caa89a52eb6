#pragma once

#include <array>
#include <cmath>
#include <stdexcept>
#include <string>

namespace benchmark
{
  using Point = std::array<double, 3>;

  constexpr double tolerance = 1e-8;

  /// -div(diffusion grad u) = source, with the exact u on the whole boundary.
  /// The .prm files hold the same formulas.
  struct Problem
  {
    /// Null stands for 1.
    double (*diffusion)(const Point &);
    double (*source)(const Point &);
    double (*exact)(const Point &);
  };

  /// Problem 3 of Pan, He and Hu.
  namespace singular
  {
    inline double exact(const Point &p)
    {
      const auto [x, y, z] = p;
      const double r       = std::sqrt(x * x + y * y + z * z);
      return r > 0 ? x * y * z / (r * std::sqrt(r)) : 0;
    }

    inline double source(const Point &p)
    {
      const auto [x, y, z] = p;
      return 33. / 4 * exact(p) / (x * x + y * y + z * z);
    }
  } // namespace singular

  namespace smooth
  {
    inline double diffusion(const Point &p)
    {
      return std::exp(p[0] * p[1] + p[2]);
    }

    inline double exact(const Point &p)
    {
      return std::sin(M_PI * p[0] * p[1] * p[2]);
    }

    inline double source(const Point &p)
    {
      const auto [x, y, z] = p;
      const double s       = M_PI * x * y * z;
      const double xy      = x * y;
      const double squares = x * x + y * y;
      return M_PI * diffusion(p) *
             (M_PI * std::sin(s) * (xy * xy + squares * z * z) -
              std::cos(s) * (xy + squares * z));
    }
  } // namespace smooth

  /// The heat equation's solution is amplitude(t) times exact(p).
  namespace heat
  {
    inline double amplitude(const double t)
    {
      return std::sin(3 * t);
    }
    inline double amplitude_rate(const double t)
    {
      return 3 * std::cos(3 * t);
    }

    inline double exact(const Point &p)
    {
      const auto [x, y, z] = p;
      return 10 * x * (1 - x) * y * (1 - y) * z * (1 - z) * std::exp(x + y + z);
    }

    inline double source(const Point &p)
    {
      const auto [x, y, z] = p;
      return 10 * x * y * z * std::exp(x + y + z) *
             ((3 + x) * (1 - y) * (1 - z) + (1 - x) * (3 + y) * (1 - z) +
              (1 - x) * (1 - y) * (3 + z));
    }
  } // namespace heat

  inline Problem problem_named(const std::string &name)
  {
    if (name == "singular")
      return {nullptr, singular::source, singular::exact};
    if (name == "smooth")
      return {smooth::diffusion, smooth::source, smooth::exact};
    throw std::invalid_argument("The problem must be singular or smooth.");
  }
} // namespace benchmark
