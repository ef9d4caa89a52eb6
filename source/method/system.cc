#include <excmg/method/system.h>

namespace excmg
{
  System::System(const Level       &level,
                 const unsigned int number,
                 const Problem     &problem,
                 const Vector      *u)
    : level(level)
    , number(number)
    , problem(problem)
    , linear(problem.equation.linearized())
    , a(level.discretize(linear, u))
    , floating(level, problem.domain, linear, u)
  {
  }

  Vector System::load(const Vector &u)
  {
    Vector b = level.integrate(linear.source, &u);
    for (const PointSource &source : linear.point_sources)
      for (const Weight &weight : level.weights(
             problem.domain.mesh().on_level(source.location, number), 0))
        b[weight.entry] += source.strength * weight.value;
    if (!linear.source.formula.is(0) || !linear.point_sources.empty())
      {
        last_sources.net =
          sum_over(*b.space(), [b = b.data()](const long i) { return b[i]; });
        last_sources.gross = sum_over(
          *b.space(), [b = b.data()](const long i) { return std::abs(b[i]); });
      }
    level.integrate_boundaries(linear.on_boundaries(&Boundary::flux), &u, &b);
    last_sources.at_fixed_nodes = gather(b, level.fixed_nodes());
    last_sources.floating       = floating.balance(b);
    return b;
  }

  System::Residual System::residual(const Vector &u)
  {
    Residual result{load(u), 0, 0};
    Vector  &b = result.vector;
    fill(b, level.fixed_nodes(), 0);

    const std::vector<double> values = gather(u, level.fixed_nodes());
    if (b.space()->communicator.max(
          std::any_of(values.begin(), values.end(),
                      [](const double value) { return value != 0; }) ?
            1 :
            0) > 0)
      {
        Vector lift  = Vector::zeros(b.space());
        Vector moved = Vector::blank(b.space());
        scatter(values, level.fixed_nodes(), lift);
        a->residual(moved, b, lift);
        result.load_norm = l2_norm(moved);
      }
    else
      result.load_norm = l2_norm(b);

    a->residual(b, b, u);
    floating.project(b);
    result.norm = l2_norm(b);
    return result;
  }

  const Preconditioner &System::inverse(
    const std::string                                  &name,
    const std::function<Preconditioner(bool singular)> &set_up) const
  {
    Preconditioner &kept = inverses[name];
    if (kept)
      return kept;
    // Voids can make coarse shape functions coincide on the domain.
    kept = set_up(floating.any() || problem.domain.has_voids());
    // The inverse of a nearly singular matrix would magnify round-off.
    if (floating.any())
      kept = [this, inner = kept](Vector &z, const Vector &r) {
        Vector projected = r.copy();
        floating.project(projected);
        inner(z, projected);
        floating.project(z);
      };
    return kept;
  }

  const Preconditioner &System::multigrid(const Multigrid::Cycle &cycle) const
  {
    return inverse(
      cycle.sweeps ? "classical cycle" : "multigrid", [&](const bool singular) {
        return [multigrid = std::make_shared<Multigrid>(*a, singular, cycle)](
                 Vector &z, const Vector &r) { multigrid->apply(z, r); };
      });
  }

  const Preconditioner &System::algebraic_multigrid() const
  {
    return inverse("AMG", [&](const bool singular) {
      return a->algebraic_multigrid(singular);
    });
  }

  const Preconditioner &System::best_inverse() const
  {
    return a->multigrid_cost().algebraic && !a->is_small() ?
             algebraic_multigrid() :
             multigrid();
  }
} // namespace excmg
