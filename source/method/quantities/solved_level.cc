#include <excmg/method/quantities/solved_level.h>
#include <excmg/method/quantities/stiff_inflows.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  SolvedLevel::SolvedLevel(const Stage   &stage,
                           const Problem &problem,
                           AlgebraicError algebraic_error)
    : stage(stage)
    , problem(problem)
    , algebraic_error(std::move(algebraic_error))
  {
  }

  std::pair<double, double> SolvedLevel::range()
  {
    if (!extremes)
      extremes = value_range(stage.level, stage.u);
    return *extremes;
  }

  const Vector &SolvedLevel::change()
  {
    if (last_change.empty())
      last_change = excmg::last_change(stage);
    return last_change;
  }

  const FieldChanges &SolvedLevel::field_changes()
  {
    if (!changes)
      changes = FieldChanges{
        stage.n_levels_below() > 0 ? norms(change()) : Norms(),
        stage.n_levels_below() > 1 ? fourth_order_change(stage, change()) :
                                     Norms()};
    return *changes;
  }

  const Flows &SolvedLevel::flows()
  {
    return known_flows ? *known_flows : known_flows.emplace(stage);
  }

  const Flows::Inflows &SolvedLevel::inflows()
  {
    if (!known_inflows)
      {
        known_inflows = flows().inflows(algebraic_error.correction);
        mend_stiff_inflows(stage, problem.solver, algebraic_error.correction,
                           *known_inflows);
      }
    return *known_inflows;
  }

  const Flows::Balance &SolvedLevel::balance()
  {
    if (!sums)
      sums = flows().balance(inflows());
    return *sums;
  }

  const std::vector<std::optional<unsigned int>> &SolvedLevel::clashes()
  {
    if (!known_clashes)
      known_clashes = flows().clashes(range().second - range().first);
    return *known_clashes;
  }

  // On a floating part, quadrature upsets the balance too, and the levels tell
  // by how much.
  double SolvedLevel::lost_flow()
  {
    const Flows::Balance &flows = balance();
    const double          unexplained =
      std::min(std::abs(flows.total),
               std::abs(flows.total - algebraic_error.sum_of_residual));
    return stage.matrix->floating_parts.any() ?
             0 :
             std::max(unexplained - flows.round_off, 0.);
  }
} // namespace excmg
