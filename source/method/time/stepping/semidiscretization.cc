#include <excmg/formula/evaluator.h>
#include <excmg/formula/separation.h>
#include <excmg/method/linear/iterations.h>
#include <excmg/method/linear/level_solver.h>
#include <excmg/method/time/stepping/semidiscretization.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// Each term g(t) f(x) of the load that is integrated once keeps a vector.
    constexpr std::size_t most_load_terms = 6;

    /// The projection reduces the residual of the interpolant by this much,
    /// which leaves far less than the error of any mesh.
    constexpr double projection_reduction = 1e-8;

    bool has_matrix_that_varies(const Equation &equation)
    {
      return std::any_of(equation.contacts.begin(), equation.contacts.end(),
                         [](const Contact &contact) {
                           return vary_in_time({contact.resistance});
                         }) ||
             vary_in_time(equation.coefficients()) ||
             vary_in_time({equation.capacity}) ||
             vary_in_time(equation.on_boundaries(&Boundary::transfer));
    }

    bool has_values_that_vary(const Equation &equation)
    {
      return std::any_of(equation.boundaries.begin(), equation.boundaries.end(),
                         [](const Boundary &boundary) {
                           return boundary.value &&
                                  vary_in_time({*boundary.value});
                         });
    }

    /// The source, and then each boundary's flux.
    Field &load_field(Equation &equation, const std::size_t i)
    {
      return i == 0 ? equation.source : equation.boundaries[i - 1].flux;
    }
  } // namespace

  Semidiscretization::Semidiscretization(const Level   &level,
                                         const Instant &instant)
    : level(level)
    , instant(instant)
    , matrix_varies(has_matrix_that_varies(instant.problem.equation))
    , values_vary(has_values_that_vary(instant.problem.equation))
  {
  }

  Field Semidiscretization::at_start(const Field &field) const
  {
    const TimeSettings &time = *instant.problem.time;
    return time.starts_steady ?
             field :
             field.substituted(variable::u, time.initial_value.formula);
  }

  Vector Semidiscretization::initial_heat()
  {
    return level.integrate(
      at_start(instant.problem.equation.linearized().heat.value()),
      &initial_value());
  }

  std::shared_ptr<const Operator> Semidiscretization::mass()
  {
    const Equation &now = instant.now().equation;
    if (!mass_matrix || !(capacity_of_mass == now.capacity.formula))
      {
        Equation term = now.mass_term();
        term.reaction = at_start(term.reaction);
        mass_matrix   = level.discretize(
            term, term.reaction.formula.depends_on(variable::u) ? &projection :
                                                                  nullptr);
        capacity_of_mass = now.capacity.formula;
      }
    return mass_matrix;
  }

  const Vector &Semidiscretization::initial_value()
  {
    if (!projection.empty())
      return projection;

    const Field &initial = instant.problem.time->initial_value;
    const std::shared_ptr<const Operator> m = mass();
    projection                              = level.sample(initial);
    projection.assign([u = projection.data()](const long i) {
      return std::isnan(u[i]) ? 0 : u[i];
    });
    if (initial.formula.is_constant())
      return projection;

    Vector r = level.integrate(
      initial.with(at_start(instant.now().equation.capacity).formula *
                   initial.formula),
      nullptr);
    m->residual(r, r, projection);

    // Scaled by its diagonal, M has a condition number of 27 at most.
    const double first  = l2_norm(r);
    const double enough = std::max(projection_reduction * first,
                                   10 * round_off_residual(*m, projection));
    if (first > enough)
      conjugate_gradients(*m, &m->inverse_diagonal(), projection, r,
                          [&](const IterationReport &report) {
                            return report.residual <= enough;
                          });
    return projection;
  }

  const std::vector<double> &Semidiscretization::fixed_values()
  {
    if (!values || values_vary)
      values = excmg::fixed_values(level, instant.now().equation);
    return *values;
  }

  void Semidiscretization::separate_load()
  {
    Equation         &rest     = rest_of_load.emplace(instant.problem.equation);
    const std::size_t n_fields = 1 + rest.boundaries.size();
    Equation          unloaded = rest;
    unloaded.point_sources.clear();
    for (std::size_t i = 0; i < n_fields; ++i)
      load_field(unloaded, i).formula = 0;

    std::vector<std::pair<Formula, Equation>> parts;
    for (std::size_t i =
           level.integrates_at_once(instant.now().equation.source) ? 1 : 0;
         i < n_fields; ++i)
      if (const auto terms = separate(load_field(rest, i).formula, variable::t);
          terms && parts.size() + terms->size() <= most_load_terms)
        {
          load_field(rest, i).formula = 0;
          for (const SeparateTerm &term : *terms)
            {
              auto part = std::find_if(
                parts.begin(), parts.end(),
                [&](const auto &known) { return known.first == term.factor; });
              if (part == parts.end())
                part = parts.insert(part, {term.factor, unloaded});
              Formula &sum = load_field(part->second, i).formula;
              sum          = sum + term.shape;
            }
        }
    for (const auto &[factor, part] : parts)
      load_terms.emplace_back(factor, integrate_sources(level, part, nullptr));
  }

  Vector Semidiscretization::sources()
  {
    if (!rest_of_load)
      separate_load();

    std::vector<Vector::Multiple> terms;
    for (const auto &[formula, term] : load_terms)
      {
        // Sampling the fields names the place of a value that is not finite.
        const double factor = evaluate(formula, variable::t, instant.time());
        if (!std::isfinite(factor))
          return integrate_sources(level, instant.now().equation, nullptr);
        if (factor != 0)
          terms.push_back({factor, &term});
      }
    Vector b =
      integrate_sources(level, at_time(*rest_of_load, instant.time()), nullptr);
    b.add(terms);
    return b;
  }

  std::shared_ptr<SystemMatrix>
  Semidiscretization::step_matrix(const double weight)
  {
    const Equation &now = instant.now().equation;
    EXCMG_ASSERT(!now.is_nonlinear(),
                 "A nonlinear step is linearized instead.");

    // A sum is far quicker to make than to assemble. Where its terms stay apart
    // it is slower to apply, so it does not pay for the two lengths of a run
    // with even steps.
    const unsigned int n_made_whole =
      mass()->sparse_matrix() != nullptr ? 0 : 2;
    if (!matrix_varies && is_costly && n_step_matrices >= n_made_whole &&
        !stiffness)
      stiffness = level.discretize(now, nullptr);
    ++n_step_matrices;
    auto matrix = std::make_shared<SystemMatrix>(
      level, now, nullptr, weight,
      stiffness ? stiffness->plus(weight, *mass()) : nullptr);
    is_costly = matrix->a.is_costly_to_make();
    return matrix;
  }

  DecayRates Semidiscretization::rates()
  {
    // A huge transfer coefficient only fixes u, and makes nothing move faster.
    Equation cells = instant.now().equation.tolerant().linearized();
    for (Boundary &boundary : cells.boundaries)
      boundary.transfer = Field();
    const std::unique_ptr<Operator> a =
      level.discretize(cells, &initial_value());
    const std::shared_ptr<const Operator> m = mass();
    return {m->inverse_diagonal().least_ratio_to(a->inverse_diagonal()),
            1 / a->inverse_diagonal().least_ratio_to(m->inverse_diagonal())};
  }
} // namespace excmg
