#pragma once

#include <excmg/formula/formula.h>

#include <mutex>

namespace excmg
{
  /**
   * The integral of a formula in one variable, up to any number. It is
   * tabulated an octave at a time, on first use, in pieces on which the formula
   * is a parabola to eight digits. Bounds over intervals find the peaks that
   * lie between samples. Where the formula is not finite, it counts as zero.
   */
  class RunningIntegral
  {
  public:
    RunningIntegral(Formula integrand, unsigned int variable);

    /// Several threads may call it at once.
    double operator()(double end) const;

    /// The integrand at the start, the middle and the end of a piece, and the
    /// integral from the start of its octave.
    struct Piece
    {
      double                begin;
      double                width;
      std::array<double, 3> values;
      double                before;

      double integral_to(double end) const;
    };

  private:
    /// Octave k ends at 2^(k + lowest_exponent), and the first starts at zero.
    /// That covers u in any unit.
    static constexpr int lowest_exponent = -60;
    static constexpr int n_octaves       = 500;

    struct Octave
    {
      std::once_flag     is_tabulated;
      std::once_flag     is_joined;
      std::vector<Piece> pieces;
      double             total  = 0;
      double             before = 0;
    };
    const Octave &tabulated(bool is_negative, int number) const;
    double        integral_before(bool is_negative, int number) const;

    const Formula      integrand;
    const unsigned int variable;

    /// For positive and for negative numbers, by their size.
    mutable std::array<std::array<Octave, n_octaves>, 2> octaves;
  };
} // namespace excmg
