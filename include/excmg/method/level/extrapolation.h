#pragma once

#include <excmg/method/level/level_transfer.h>
#include <excmg/problem/settings.h>

/**
 * Richardson extrapolation: all that follows from u(h) = u + c h^2 + O(h^4). I
 * and Q are linear and quadratic interpolation onto the next level, and d(h) is
 * the change u(h) - u(2h) at the nodes of 2h.
 */
namespace excmg
{
  // The next level changes u by a quarter of the last change, and all later
  // levels together by 1/4 + 1/16 + ... of it.
  constexpr double next_level_weight   = 1. / 4;
  constexpr double later_levels_weight = 1. / 3;

  /// u on one level, in a chain with those on the levels below.
  struct LevelSolution
  {
    const LevelTransfer &transfer;

    /// Null where the chain starts.
    const LevelSolution *coarser;
    Vector               u;
  };

  /**
   * A level's initial guess, Q (u(2h) + I d(2h) / 4), before its last
   * interpolation. A simpler kind stands in where the chain
   * is too short. Fixed nodes are left to the caller.
   */
  class Prediction
  {
  public:
    /// @p level needs no u yet. The solutions below it must outlive this
    /// object.
    Prediction(const LevelSolution &level, InitialGuess kind);

    Vector interpolated() const;

  private:
    const LevelTransfer &transfer;
    Interpolation        interpolation = Interpolation::linear;

    /// What is interpolated: the extrapolated values if there are any, else the
    /// solution below, else zero.
    Vector        extrapolated;
    const Vector *below = nullptr;
  };

  /// weight (fine - coarse) at the coarse nodes.
  Vector weighted_change(const LevelTransfer &transfer,
                         const Vector        &fine,
                         const Vector        &coarse,
                         double               weight);

  /// weight d(h).
  Vector last_change(const LevelSolution &level, double weight = 1);

  /// I d(h) / 3, which makes u(h) of fourth order when it is added.
  Vector fourth_order_correction(const LevelSolution &level);
  Vector fourth_order_correction(const LevelTransfer &transfer, Vector change);

  /// u(h) with that correction.
  Vector fourth_order_solution(const LevelSolution &level);

  /// The rms error that the fourth-order solution will have if @p u is the
  /// solution of @p level. It takes two levels below that.
  double predicted_fourth_order_error(const LevelSolution &level,
                                      const Vector        &u);

  /// The change of the fourth-order solution from the level below, at the nodes
  /// of that level. @p change is d(h).
  Norms fourth_order_change(const LevelSolution &level, const Vector &change);
} // namespace excmg
