#include <excmg/method/linear/load.h>

#include <algorithm>

namespace excmg
{
  namespace
  {
    Vector sources_in_cells(const Level    &level,
                            const Equation &equation,
                            const Vector   *u)
    {
      Vector b = level.integrate(equation.source, u);
      for (const PointSource &source : equation.point_sources)
        level.add_point_source(source, equation, u, b);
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

    /// The norm of b - A g, where g is u at the fixed nodes and zero elsewhere.
    double
    norm_with_fixed_values(const Operator &a, const Vector &b, const Vector &u)
    {
      const std::vector<double> values = gather(u, a.fixed_nodes());
      const bool                any =
        std::any_of(values.begin(), values.end(),
                    [](const double value) { return value != 0; });
      if (b.space()->communicator.max(any ? 1 : 0) == 0)
        return l2_norm(b);

      Vector lift = Vector::zeros(b.space());
      scatter(values, a.fixed_nodes(), lift);
      return a.twin().residual_norm(nullptr, b, lift);
    }
  } // namespace

  Vector integrate_sources(const Level    &level,
                           const Equation &equation,
                           const Vector   *u)
  {
    Vector b = sources_in_cells(level, equation, u);
    add_fluxes(level, equation, u, b);
    return b;
  }

  Load::Load(const Level &level, Equation equation, const Storage *storage)
    : level(level)
    , linear(std::move(equation))
    , storage(storage)
  {
  }

  Vector Load::integrate(const SystemMatrix &matrix, const Vector &u)
  {
    Vector b = sources_in_cells(level, linear, &u);
    if (!linear.source.formula.is(0) || !linear.point_sources.empty())
      {
        const auto [net, gross] = net_and_gross(
          *b.space(), [b = b.data()](const long i) { return b[i]; });
        last_sources.net   = net;
        last_sources.gross = gross;
      }
    add_fluxes(level, linear, &u, b);
    if (!given.empty())
      b.add(1, given);
    complete(matrix, b);
    return b;
  }

  void Load::complete(const SystemMatrix &matrix, Vector &b)
  {
    EXCMG_ASSERT(matrix.storage_weight ==
                   (storage != nullptr ? storage->weight : 0),
                 "The load and the matrix are those of one time step.");
    const IndexRanges &fixed = matrix.a.fixed_nodes();
    if (storage != nullptr && linear.heat)
      b.add(1, storage->past);
    last_sources.at_fixed_nodes = gather(b, fixed);
    if (storage != nullptr && !linear.heat)
      storage->mass->add_product(b, storage->past);
    last_sources.floating = matrix.floating_parts.balance(b);
    fill(b, fixed, 0);
  }

  // The matrix has the capacity, and so takes weight C u away again.
  void Load::add_heat(const SystemMatrix &matrix, const Vector &u, Vector &b)
  {
    Vector term = level.integrate(
      linear.capacity.with(storage->weight * (linear.capacity.formula *
                                                Formula::variable(variable::u) -
                                              linear.heat->formula)),
      &u);
    const IndexRanges &fixed = matrix.a.fixed_nodes();
    for_each_entry(fixed, [&](const std::size_t entry, const std::size_t place,
                              unsigned int) {
      last_sources.at_fixed_nodes[place] += std::exchange(term[entry], 0.);
    });
    b.add(1, term);
  }

  Load::Residual Load::residual(const SystemMatrix &matrix, const Vector &u)
  {
    Residual result{integrate(matrix, u), 0, 0};
    Vector  &b       = result.vector;
    result.load_norm = norm_with_fixed_values(matrix.a, b, u);
    if (storage != nullptr && linear.heat)
      add_heat(matrix, u, b);
    result.norm = matrix.a.residual_norm(&b, b, u);
    if (matrix.floating_parts.any())
      {
        matrix.floating_parts.project(b);
        result.norm = l2_norm(b);
      }
    return result;
  }
} // namespace excmg
