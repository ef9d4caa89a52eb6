#include <excmg/voxels/minimization.h>

namespace excmg::voxels
{
  namespace
  {
    /// CG keeps the energy and the residual by recurrence. When they have
    /// fallen by these factors, their digits are used up, and both are computed
    /// anew. High contrasts need that.
    constexpr double deepest_energy   = 1e-6;
    constexpr double deepest_residual = 1e-13;

    /// An energy that falls by a smaller share has reached round-off.
    constexpr double last_digits = 1e-13;

    /// CG slows down as it goes, so the falls to come are up to three times
    /// what those so far suggest. Past its first iterations it never gains more
    /// than a digit in each.
    double excess_after(const std::vector<double> &falls)
    {
      return std::max(3 * sum_to_come(falls), falls.back() / 9);
    }
  } // namespace

  Minimization::Minimization(const Network        &network,
                             const SolverSettings &settings,
                             Observer             &observer)
    : network(network)
    , settings(settings)
    , observer(observer)
  {
  }

  double Minimization::allowed_share(const double wanted) const
  {
    constexpr Number most_of_small = 10000;
    constexpr double least         = 1e-10;
    return network.size() <= most_of_small ? least : std::max(wanted, least);
  }

  void Minimization::set_up()
  {
    if (!multigrid)
      multigrid.emplace(network, false, Multigrid::Cycle{std::nullopt, 2});
  }

  bool Minimization::descend(Vector      &w,
                             Vector      &r,
                             const double start,
                             const double load_norm,
                             const Judge &is_enough,
                             Outcome     &outcome)
  {
    set_up();
    const double        first   = outcome.relative_residual;
    double              energy  = start;
    bool                is_done = false;
    std::vector<double> falls;
    const auto          stop = [&](const IterationReport &report) {
      outcome.relative_residual = report.residual / load_norm;
      observer.iterated(++outcome.iterations, outcome.relative_residual);
      energy -= falls.emplace_back(report.energy_fall);
      if (energy < deepest_energy * start ||
          outcome.relative_residual < deepest_residual * first ||
          outcome.relative_residual <= settings.tolerance)
        return true;
      is_done = !settings.tolerance && is_enough(energy, excess_after(falls));
      return is_done || outcome.iterations >= settings.maximum_iterations ||
             observer.is_stopped();
    };
    try
      {
        // Where all edges are alike, the size of the image alone sets the
        // condition number, and floats do.
        const auto cycle = [&](Vector &z, const Vector &b) {
          if (network.is_even)
            multigrid->apply_in_floats(z, b,
                                       outcome.relative_residual * load_norm);
          else
            multigrid->apply(z, b);
        };
        conjugate_gradients(network, cycle, w, r, stop);
        network.space()->join_halves();
        return is_done;
      }
    catch (const NotPositiveDefinite &)
      {
        // Round-off has ended this descent. The iterate is as good as it was.
        return false;
      }
  }

  Outcome Minimization::run(Vector           &w,
                            const Evaluation &evaluate,
                            const Judge      &is_enough)
  {
    Outcome      outcome;
    Vector       r            = Vector::blank(network.space());
    const double first        = evaluate(w, r);
    const double load_norm    = l2_norm(r);
    outcome.relative_residual = load_norm > 0 ? 1 : 0;
    for (double energy = first;
         outcome.relative_residual > settings.tolerance.value_or(0);)
      {
        const double last_energy   = energy;
        const double last_residual = outcome.relative_residual;
        if (descend(w, r, energy, load_norm, is_enough, outcome))
          break;
        energy                    = evaluate(w, r);
        outcome.relative_residual = l2_norm(r) / load_norm;
        const bool is_stuck       = energy >= (1 - last_digits) * last_energy &&
                              (!settings.tolerance ||
                               outcome.relative_residual > last_residual / 2);

        // Where zero was the solution, the load was nothing but round-off.
        if (outcome.relative_residual <= settings.tolerance.value_or(0) ||
            energy >= (1 - last_digits) * first)
          break;
        if (outcome.iterations >= settings.maximum_iterations ||
            observer.is_stopped())
          outcome.shortfall = iteration_shortfall(outcome);
        else if (is_stuck && settings.tolerance)
          outcome.shortfall = round_off_shortfall(outcome.relative_residual);
        if (is_stuck || !outcome.shortfall.empty())
          break;
      }
    return outcome;
  }
} // namespace excmg::voxels
