#include <excmg/method/level/extrapolation.h>

namespace excmg
{
  namespace
  {
    const LevelSolution &coarser_of(const LevelSolution &level)
    {
      EXCMG_ASSERT(level.coarser != nullptr && !level.coarser->u.empty(),
                   "Extrapolation has a solution on the level below.");
      return *level.coarser;
    }
  } // namespace

  Vector weighted_change(const LevelTransfer &transfer,
                         const Vector        &fine,
                         const Vector        &coarse,
                         const double         weight)
  {
    Vector d = transfer.inject(fine);
    assert_same_space(d, coarse);
    d.assign([weight, d = d.data(), coarse = coarse.data()](const long i) {
      return weight * (d[i] - coarse[i]);
    });
    return d;
  }

  Vector last_change(const LevelSolution &level, const double weight)
  {
    return weighted_change(level.transfer, level.u, coarser_of(level).u,
                           weight);
  }

  Prediction::Prediction(const LevelSolution &level, const InitialGuess kind)
    : transfer(level.transfer)
  {
    if (level.coarser == nullptr || kind == InitialGuess::zero)
      return;
    const LevelSolution &last = coarser_of(level);
    below                     = &last.u;
    if (last.coarser == nullptr || kind == InitialGuess::linear)
      return;
    interpolation = kind == InitialGuess::serendipity ?
                      Interpolation::serendipity :
                      Interpolation::quadratic;
    if (kind == InitialGuess::quadratic)
      return;
    extrapolated = last.transfer.interpolate(
      last_change(last, next_level_weight), Interpolation::linear);
    extrapolated.add(1, last.u);
  }

  Vector Prediction::interpolated() const
  {
    if (below == nullptr)
      return Vector::zeros(transfer.space());
    return transfer.interpolate(extrapolated.empty() ? *below : extrapolated,
                                interpolation);
  }

  Vector fourth_order_correction(const LevelSolution &level)
  {
    return fourth_order_correction(level.transfer, last_change(level));
  }

  Vector fourth_order_correction(const LevelTransfer &transfer, Vector change)
  {
    change.assign(
      [d = change.data()](const long i) { return later_levels_weight * d[i]; });
    return transfer.interpolate(change, Interpolation::linear);
  }

  Vector fourth_order_solution(const LevelSolution &level)
  {
    Vector sum = fourth_order_correction(level);
    sum.add(1, level.u);
    return sum;
  }

  double predicted_fourth_order_error(const LevelSolution &level,
                                      const Vector        &u)
  {
    const LevelSolution &below = coarser_of(level);
    Vector               miss =
      below.transfer.inject(weighted_change(level.transfer, u, below.u, 1));
    miss.add(-next_level_weight, last_change(below));

    // The fourth-order solution changed by 4/3 of what the prediction missed,
    // and 1/16 + 1/256 + ... = 1/15 of that change is still to come.
    return (1 + later_levels_weight) * norms(miss).rms / 15;
  }

  Norms fourth_order_change(const LevelSolution &level, const Vector &change)
  {
    const Vector before = fourth_order_correction(coarser_of(level));
    return norms_over(*change.space(), [d      = change.data(),
                                        before = before.data()](const long i) {
      return (1 + later_levels_weight) * d[i] - before[i];
    });
  }
} // namespace excmg
