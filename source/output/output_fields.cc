#include <excmg/method/assessment/exact_errors.h>
#include <excmg/method/level/extrapolation.h>
#include <excmg/output/flux.h>
#include <excmg/output/output_fields.h>

namespace excmg
{
  namespace
  {
    /// The values of a vector of level @p from at the nodes of level @p to.
    Vector inject(const Stages      &stages,
                  const Vector      &v,
                  const unsigned int from,
                  const unsigned int to)
    {
      Vector result = from == to ? v.copy() : stages[from].level.inject(v);
      for (unsigned int l = from; l > to + 1; --l)
        result = stages[l - 1].level.inject(result);
      return result;
    }
  } // namespace

  unsigned int Fields::written_level(const Problem     &problem,
                                     const unsigned int finest)
  {
    unsigned int level =
      std::min(problem.output.level.value_or(finest), finest);
    while (!problem.output.level && level > 0 &&
           problem.domain.n_nodes(level) > most_nodes)
      --level;
    return level;
  }

  OutputFields::OutputFields(const Stages &stages, const Problem &problem)
    : stages(stages)
    , problem(problem)
    , solved(std::clamp(problem.output.level.value_or(stages.back().number),
                        stages.back().first_level(),
                        stages.back().number))
    , written(written_level(problem, solved))
    , u(sampled(stages[solved].u))
  {
  }

  Vector OutputFields::sampled(const Vector &v) const
  {
    return inject(stages, v, solved, written);
  }

  // At the nodes of a coarser level, it needs no interpolation.
  Vector OutputFields::correction() const
  {
    if (stages[solved].below() == nullptr)
      return {};
    return written < solved ?
             inject(stages, last_change(stages[solved], later_levels_weight),
                    solved - 1, written) :
             fourth_order_correction(stages[solved]);
  }

  std::vector<Segment> OutputFields::extrapolated_segments() const
  {
    segmented = correction();
    if (segmented.empty())
      return segments();
    segmented.add(1, u);
    return stages[written].level.segments(segmented);
  }

  std::vector<Vector> OutputFields::flux() const
  {
    const Level &level = stages[written].level;
    AveragedFlux fine(level, problem.equation, u);
    if (written == 0 ||
        (written == solved && stages[solved].below() == nullptr))
      return std::move(fine.components);

    // The two averages must share their leading error: that of one solution on
    // two grids, or that of each grid's own solution.
    const Stage &below  = stages[written - 1];
    const Vector coarse = written < solved ? level.inject(u) : below.u.copy();
    return extrapolated_flux(
      level, std::move(fine),
      AveragedFlux(below.level, problem.equation, coarse));
  }

  std::pair<Piece, std::vector<OutputFields::Description>>
  OutputFields::piece() const
  {
    const Level             &level        = stages[written].level;
    std::vector<Description> descriptions = {{"u", 1}, {"u_extrapolated", 1}};
    Vector                   extrapolated = u.copy();
    std::vector<const Vector *> vectors   = {&u, &extrapolated};

    Vector estimate = correction();
    if (!estimate.empty())
      {
        extrapolated.add(1, estimate);
        estimate.assign([e = estimate.data()](const long i) { return -e[i]; });
        descriptions.push_back({"error_estimate", 1});
        vectors.push_back(&estimate);
      }

    std::vector<Vector> components = flux();
    while (components.size() < 3)
      components.push_back(Vector::zeros(level.space()));
    descriptions.push_back({"flux", 3});
    for (const Vector &component : components)
      vectors.push_back(&component);

    Vector error;
    if (problem.exact_solution)
      {
        error = nodal_error(level, *problem.exact_solution, u);
        descriptions.push_back({"error", 1});
        vectors.push_back(&error);
      }
    return {
      make_piece(level, vectors, problem.output.level ? INFINITY : most_nodes),
      descriptions};
  }
} // namespace excmg
