#include <excmg/base/assertion.h>
#include <excmg/base/errors.h>
#include <excmg/formula/evaluator.h>
#include <excmg/problem/mesh/axis.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace excmg
{
  Axis::Axis(const std::vector<double>       &planes,
             const std::vector<std::int64_t> &cells_between,
             const Formula                   &stretch,
             std::string                      origin)
    : unmoved({planes.front()})
    , coarse_widths(0)
    , stretch(stretch)
    , origin(std::move(origin))
  {
    EXCMG_ASSERT(planes.size() == cells_between.size() + 1 &&
                   std::is_sorted(planes.begin(), planes.end()),
                 "The planes ascend, with a count of cells between each two.");
    for (std::size_t p = 0; p + 1 < planes.size(); ++p)
      {
        const std::int64_t n = cells_between[p];
        const double       width =
          (planes[p + 1] - planes[p]) / static_cast<double>(n);
        coarse_widths.insert(coarse_widths.end(), n, width);
        for (std::int64_t i = 1; i < n; ++i)
          unmoved.push_back(planes[p] + static_cast<double>(i) * width);
        unmoved.push_back(planes[p + 1]);
      }
    moved = nodes(0);
  }

  std::vector<double> Axis::nodes(const unsigned int level) const
  {
    const std::size_t   n_parts = std::size_t(1) << level;
    std::vector<double> x(n_nodes(level), unmoved.back());
    for (std::size_t i = 0; i + 1 < x.size(); ++i)
      x[i] = unmoved[i / n_parts] + coarse_widths[i / n_parts] *
                                      static_cast<double>(i % n_parts) /
                                      static_cast<double>(n_parts);

    if (is_stretched())
      {
        const std::vector<double> y = evaluate(stretch, 0, x);
        for (std::size_t i = 0; i + 1 < x.size(); ++i)
          if (!(y[i] < y[i + 1]) || !std::isfinite(y[i + 1] - y[i]))
            refuse(origin,
                   "the formula must be finite and increasing, but it moves "
                   "{:g} to {:g} and {:g} to {:g}.",
                   x[i], y[i], x[i + 1], y[i + 1]);
        x = y;
      }
    return x;
  }

  std::vector<double> Axis::centers(const unsigned int level) const
  {
    std::vector<double> x = nodes(level);
    for (std::size_t i = 0; i + 1 < x.size(); ++i)
      x[i] += (x[i + 1] - x[i]) / 2;
    x.resize(n_cells(level));
    return x;
  }

  std::vector<double> Axis::widths(const unsigned int level) const
  {
    if (is_absent())
      return coarse_widths;
    const std::vector<double> x =
      is_stretched() ? nodes(level) : std::vector<double>();
    std::vector<double> h(n_cells(level));
    for (std::size_t i = 0; i < h.size(); ++i)
      h[i] = is_stretched() ?
               x[i + 1] - x[i] :
               std::ldexp(coarse_widths[i >> level], -static_cast<int>(level));
    return h;
  }

  double Axis::position(const std::int64_t cell, const double fraction) const
  {
    return evaluate(stretch, 0, unmoved_position(cell, fraction));
  }

  double Axis::fraction(const std::int64_t cell, const double x) const
  {
    if (!is_stretched() || x <= moved[cell] || x >= moved[cell + 1])
      return (x - moved[cell]) / (moved[cell + 1] - moved[cell]);
    double low = 0;
    for (int bit = 1; bit <= std::numeric_limits<double>::digits; ++bit)
      if (const double trial = low + std::ldexp(1., -bit);
          position(cell, trial) <= x)
        low = trial;
    return low;
  }
} // namespace excmg
