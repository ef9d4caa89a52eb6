#include <excmg/method/linear/system_matrix.h>

namespace excmg
{
  namespace
  {
    Vector cell_load(const Level       &level,
                     const unsigned int number,
                     const Domain      &domain,
                     const Equation    &equation,
                     const Vector      *u)
    {
      Vector b = level.integrate(equation.source, u);
      for (const PointSource &source : equation.point_sources)
        for (const Weight &weight :
             level.weights(domain.mesh().on_level(source.location, number), 0))
          b[weight.entry] += source.strength * weight.value;
      return b;
    }

    void add_fluxes(const Level    &level,
                    const Equation &equation,
                    const Vector   *u,
                    Vector         &b)
    {
      const std::vector<Field> fluxes = equation.on_boundaries(&Boundary::flux);
      if (std::any_of(fluxes.begin(), fluxes.end(),
                      [](const Field &flux) { return !flux.formula.is(0); }))
        level.integrate_boundaries(fluxes, u, &b);
    }
  } // namespace

  Vector whole_load(const Level       &level,
                    const unsigned int number,
                    const Domain      &domain,
                    const Equation    &equation,
                    const Vector      *u)
  {
    Vector b = cell_load(level, number, domain, equation, u);
    add_fluxes(level, equation, u, b);
    return b;
  }

  double norm_with_fixed_values(const Operator            &a,
                                const Vector              &b,
                                const std::vector<double> &values,
                                const std::vector<Run>    &fixed)
  {
    const bool any = std::any_of(values.begin(), values.end(),
                                 [](const double value) { return value != 0; });
    if (b.space()->communicator.max(any ? 1 : 0) == 0)
      return l2_norm(b);
    Vector lift  = Vector::zeros(b.space());
    Vector moved = Vector::blank(b.space());
    scatter(values, fixed, lift);
    a.residual(moved, b, lift);
    return l2_norm(moved);
  }

  System::System(const Level              &level,
                 const unsigned int        number,
                 const Problem            &problem,
                 const Vector             *u,
                 const Storage            *storage,
                 std::unique_ptr<Operator> ready_matrix)
    : level(level)
    , number(number)
    , problem(problem)
    , storage(storage)
    , weight(storage != nullptr ? storage->weight : 0)
    , linear(problem.equation.linearized())
    , a(ready_matrix ? std::move(ready_matrix) :
                       level.discretize(linear.with_storage(weight), u))
    , floating(level, problem.domain, linear.with_storage(weight), u)
  {
  }

  bool System::move_to(const Equation &later, const bool coefficients_vary)
  {
    if (storage->weight != weight ||
        (coefficients_vary && !later.has_matrix_of(linear)))
      return false;
    linear = later;

    // A step length that lasts repays a multigrid of its own.
    if (++n_moves > 8)
      lender.reset();
    return true;
  }

  std::unique_ptr<System> System::lender_among(std::unique_ptr<System> earlier,
                                               const double            weight)
  {
    constexpr double widest_ratio = 1.9;
    constexpr double fewest_nodes = 500;
    if (earlier && earlier->lender)
      return lender_among(std::move(earlier->lender), weight);
    const bool is_near = earlier && !earlier->inverses.empty() &&
                         earlier->a->space()->n_nodes >= fewest_nodes &&
                         std::max(weight / earlier->weight,
                                  earlier->weight / weight) <= widest_ratio;
    return is_near ? std::move(earlier) : nullptr;
  }

  Vector System::load(const Vector &u)
  {
    Vector b = cell_load(level, number, problem.domain, linear, &u);
    if (!linear.source.formula.is(0) || !linear.point_sources.empty())
      {
        last_sources.net =
          sum_over(*b.space(), [b = b.data()](const long i) { return b[i]; });
        last_sources.gross = sum_over(
          *b.space(), [b = b.data()](const long i) { return std::abs(b[i]); });
      }
    add_fluxes(level, linear, &u, b);
    complete(b);
    return b;
  }

  void System::complete(Vector &load)
  {
    last_sources.at_fixed_nodes = gather(load, level.fixed_nodes());
    if (storage != nullptr)
      {
        Vector stored = Vector::blank(load.space());
        storage->mass->apply(stored, storage->past);
        load.add(1, stored);
      }
    last_sources.floating = floating.balance(load);
    fill(load, level.fixed_nodes(), 0);
  }

  System::Residual System::residual(const Vector &u)
  {
    Residual result{load(u), 0, 0};
    Vector  &b       = result.vector;
    result.load_norm = norm_with_fixed_values(
      *a, b, gather(u, level.fixed_nodes()), level.fixed_nodes());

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
    if (lender && !cycle.sweeps)
      return lender->multigrid();
    return inverse(
      cycle.sweeps ? "classical cycle" : "multigrid", [&](const bool singular) {
        return [multigrid = std::make_shared<Multigrid>(*a, singular, cycle)](
                 Vector &z, const Vector &r) { multigrid->apply(z, r); };
      });
  }

  const Preconditioner &System::algebraic_multigrid() const
  {
    if (lender)
      return lender->algebraic_multigrid();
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
