#include <excmg/formula/calculus.h>
#include <excmg/formula/evaluator.h>
#include <excmg/formula/integration/running_integral.h>
#include <excmg/formula/intervals.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    using Piece = RunningIntegral::Piece;

    /// Halves pieces until the integrand is a parabola on each.
    class Tabulation
    {
    public:
      Tabulation(const Formula &integrand, const unsigned int variable)
        : variable(variable)
        , values({integrand})
        , bounds(integrand)
      {
      }

      std::vector<Piece> pieces;
      double             total = 0;

      void cover(const double begin, const double end)
      {
        shortest = shortest_share * end;
        add(
          {begin, end - begin, {at(begin), at((begin + end) / 2), at(end)}, 0},
          n_first_halvings);
      }

    private:
      /// The integrand's error, and the height that a peak between samples may
      /// have, as shares of its size.
      static constexpr double tolerance   = 1e-8;
      static constexpr double hidden_peak = 1e-2;

      /// A jump is closed in on to this share of its place. The count ends the
      /// work on a formula that is all swings.
      static constexpr double      shortest_share   = 1e-14;
      static constexpr std::size_t most_pieces      = 200000;
      static constexpr int         n_first_halvings = 3;

      double at(const double x)
      {
        values.set(variable, x);
        values.evaluate();
        const double value =
          std::isfinite(*values.result(0)) ? *values.result(0) : 0;
        largest = std::max(largest, std::abs(value));
        return value;
      }

      bool may_hide_a_peak(const Piece &piece)
      {
        bounds.set(variable, {piece.begin, piece.begin + piece.width});
        const auto [low, high] = bounds.evaluate();
        const auto [least, greatest] =
          std::minmax_element(piece.values.begin(), piece.values.end());
        return std::isfinite(high - low) &&
               std::max(high - *greatest, *least - low) >
                 hidden_peak *
                   std::max({*greatest, -*least, tolerance * largest});
      }

      void add(Piece piece, const int n_halvings)
      {
        const auto [first, middle, last] = piece.values;
        const double half                = piece.width / 2;
        const double left                = at(piece.begin + half / 2);
        const double right               = at(piece.begin + 3 * half / 2);
        const double error =
          std::max(std::abs(left - (3 * first + 6 * middle - last) / 8),
                   std::abs(right - (3 * last + 6 * middle - first) / 8));
        const double size = std::max({std::abs(left), std::abs(right),
                                      hidden_peak * hidden_peak * largest});
        if (n_halvings > 0 ||
            (piece.width > shortest && pieces.size() < most_pieces &&
             (error > tolerance * size || may_hide_a_peak(piece))))
          {
            add({piece.begin, half, {first, left, middle}, 0}, n_halvings - 1);
            return add({piece.begin + half, half, {middle, right, last}, 0},
                       n_halvings - 1);
          }
        piece.before = total;
        total =
          pieces.emplace_back(piece).integral_to(piece.begin + piece.width);
      }

      const unsigned int variable;
      Evaluator          values;
      IntervalEvaluator  bounds;
      double             shortest = 0;
      double             largest  = 0;
    };
  } // namespace

  double RunningIntegral::Piece::integral_to(const double end) const
  {
    const auto [first, middle, last] = values;
    const double s                   = (end - begin) / width;
    const double slope               = 4 * middle - 3 * first - last;
    const double bend                = 2 * (first - 2 * middle + last);
    return before + (end - begin) * (first + s * (slope / 2 + s * bend / 3));
  }

  RunningIntegral::RunningIntegral(Formula            integrand,
                                   const unsigned int variable)
    : integrand(std::move(integrand))
    , variable(variable)
  {
  }

  const RunningIntegral::Octave &
  RunningIntegral::tabulated(const bool is_negative, const int number) const
  {
    Octave &octave = octaves[is_negative ? 1 : 0][number];
    std::call_once(octave.is_tabulated, [&] {
      const Formula size = Formula::variable(variable);
      Tabulation    tabulation(
           is_negative ? substitute(integrand, variable, -size) : integrand,
        variable);
      const double end = std::ldexp(1., number + lowest_exponent);
      tabulation.cover(number == 0 ? 0 : end / 2, end);
      octave.pieces = std::move(tabulation.pieces);
      octave.total  = tabulation.total;
    });
    return octave;
  }

  // The integral starts at 0. If it has no finite value from there, as that of
  // 1 / u^2 has none, it starts at 1.
  double RunningIntegral::integral_before(const bool is_negative,
                                          const int  number) const
  {
    const auto total = [&](const int k) {
      return tabulated(is_negative, k).total;
    };
    const int first =
      std::abs(total(1)) > std::abs(total(2)) ? 1 - lowest_exponent : 0;
    double sum = 0;
    for (int k = first; k < number; ++k)
      sum += total(k);
    for (int k = first - 1; k >= number; --k)
      sum -= total(k);
    return sum;
  }

  double RunningIntegral::operator()(const double end) const
  {
    const double size        = std::abs(end);
    const bool   is_negative = end < 0;
    if (!(size < std::ldexp(1., n_octaves - 1 + lowest_exponent)))
      return NAN;
    const int number =
      size > 0 ? std::max(std::ilogb(size) + 1 - lowest_exponent, 0) : 0;
    Octave &octave = octaves[is_negative ? 1 : 0][number];
    std::call_once(octave.is_joined, [&] {
      tabulated(is_negative, number);
      octave.before = integral_before(is_negative, number);
    });
    const auto after = std::partition_point(
      octave.pieces.begin() + 1, octave.pieces.end(),
      [&](const Piece &piece) { return piece.begin <= size; });
    return (is_negative ? -1 : 1) *
           (octave.before + after[-1].integral_to(size));
  }
} // namespace excmg
