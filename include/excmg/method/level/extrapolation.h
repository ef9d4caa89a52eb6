#pragma once

#include <excmg/method/linear/stage.h>

/**
 * All that follows from u(h) = u + c h^2 + O(h^4). I and Q are linear and
 * quadratic interpolation onto the next level.
 */
namespace excmg
{
  // The next level moves by a quarter of the last move, and all later levels
  // together by 1/4 + 1/16 + ... of it.
  constexpr double next_level_weight   = 1. / 4;
  constexpr double later_levels_weight = 1. / 3;

  /// d = u(h) - u(2h) at the nodes of 2h, for the stage of that number.
  Vector last_move(const Stages &stages, unsigned int number);

  /// The start of a stage, from those below. Fixed nodes are left to the
  /// caller.
  Vector
  initial_guess(const Stages &stages, unsigned int number, InitialGuess kind);

  /// I d / 3, which u(h) lacks to be of fourth order.
  Vector fourth_order_correction(const Stages &stages, unsigned int number);

  /// The rms error that the fourth-order solution will have if @p u is the
  /// solution of the last stage. It takes three stages.
  double predicted_fourth_order_error(const Stages &stages, const Vector &u);

  /// The rms change of the fourth-order solution from the stage below, at the
  /// nodes of that stage.
  double fourth_order_move(const Stages &stages, unsigned int number);

  /// The averaged flux of @p fine, improved with that of the level below.
  std::array<Vector, 3> extrapolated_flux(const Level        &level,
                                          AveragedFlux        fine,
                                          const AveragedFlux &coarse);
} // namespace excmg
