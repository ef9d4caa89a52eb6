#include <excmg/method/level/extrapolation.h>

namespace excmg
{
  namespace
  {

    /// weight (fine - coarse) at the coarse nodes.
    Vector move(const Level  &level,
                const Vector &fine,
                const Vector &coarse,
                const double  weight)
    {
      Vector d = level.inject(fine);
      d.assign([weight, d = d.data(), coarse = coarse.data()](const long i) {
        return weight * (d[i] - coarse[i]);
      });
      return d;
    }
  } // namespace

  Vector last_move(const Stages &stages, const unsigned int number)
  {
    return move(stages[number].level, stages[number].u, stages[number - 1].u,
                1);
  }

  Vector initial_guess(const Stages      &stages,
                       const unsigned int number,
                       const InitialGuess kind)
  {
    const Level &level = stages[number].level;
    if (number == 0 || kind == InitialGuess::zero)
      return Vector::zeros(level.space());
    const Stage &below = stages[number - 1];
    if (number == 1 || kind == InitialGuess::linear)
      return level.interpolate(below.u, Interpolation::linear);
    if (kind == InitialGuess::quadratic)
      return level.interpolate(below.u, Interpolation::quadratic);

    Vector prediction = below.level.interpolate(
      move(below.level, below.u, stages[number - 2].u, next_level_weight),
      Interpolation::linear);
    prediction.add(1, below.u);
    return level.interpolate(prediction, kind == InitialGuess::serendipity ?
                                           Interpolation::serendipity :
                                           Interpolation::quadratic);
  }

  Vector fourth_order_correction(const Stages      &stages,
                                 const unsigned int number)
  {
    const Stage &stage = stages[number];
    return stage.level.interpolate(
      move(stage.level, stage.u, stages[number - 1].u, later_levels_weight),
      Interpolation::linear);
  }

  double predicted_fourth_order_error(const Stages &stages, const Vector &u)
  {
    const Stage &stage = stages.back();
    const Stage &below = stages[stage.number - 1];
    Vector       miss  = below.level.inject(move(stage.level, u, below.u, 1));
    miss.add(-next_level_weight, last_move(stages, below.number));
    // The fourth-order solution moved by 4/3 of what the prediction missed, and
    // a fifteenth of that move is still to come.
    return (1 + later_levels_weight) * norms(miss).rms / 15;
  }

  double fourth_order_move(const Stages &stages, const unsigned int number)
  {
    const Stage &stage = stages[number];
    return distance(move(stage.level, stage.u, stages[number - 1].u,
                         1 + later_levels_weight),
                    fourth_order_correction(stages, number - 1))
      .rms;
  }

  std::array<Vector, 3> extrapolated_flux(const Level        &level,
                                          AveragedFlux        fine,
                                          const AveragedFlux &coarse)
  {
    std::array<Vector, 3> moves;
    for (unsigned int d = 0; d < 3 && !fine.components[d].empty(); ++d)
      moves[d] = move(level, fine.components[d], coarse.components[d], 1);

    // An average is of second order where cells surround the node. A one-sided
    // one is of first order, so later levels move it by 1/2 + 1/4 + ... Its
    // error differs on faces, edges and corners, so nodes take only from their
    // kind.
    constexpr double most_sides = 4;
    for (int sides = 0; sides <= most_sides; ++sides)
      {
        const auto of_kind = [sides](const AveragedFlux &flux) {
          return [sides, inside = flux.surrounded.data(),
                  n = flux.n_cells.data()](const long i) {
            return (
              sides == 0 ?
                inside[i] :
                (1 - inside[i]) *
                  ((n[i] < most_sides ? n[i] : most_sides) == sides ? 1 : 0));
          };
        };
        Vector alike = Vector::blank(coarse.n_cells.space());
        alike.assign(of_kind(coarse));
        if (l2_norm(alike) == 0)
          continue;
        Vector weights = level.interpolate(alike, Interpolation::linear);
        weights.assign([is    = of_kind(fine),
                        total = sides == 0 ? later_levels_weight : 1,
                        w     = weights.data()](const long i) {
          return w[i] > 0 ? is(i) * total / w[i] : 0;
        });
        for (unsigned int d = 0; d < 3 && !moves[d].empty(); ++d)
          {
            alike.assign([is = of_kind(coarse), moved = moves[d].data()](
                           const long i) { return is(i) * moved[i]; });
            const Vector spread =
              level.interpolate(alike, Interpolation::linear);
            fine.components[d].assign([flux   = fine.components[d].data(),
                                       w      = weights.data(),
                                       spread = spread.data()](const long i) {
              return flux[i] + w[i] * spread[i];
            });
          }
      }
    return std::move(fine.components);
  }
} // namespace excmg
