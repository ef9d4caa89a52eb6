#include <excmg/voxels/balanced_flux.h>
#include <excmg/voxels/lower_bound.h>
#include <excmg/voxels/minimization.h>

namespace excmg::voxels
{
  namespace
  {
    double square(const double x)
    {
      return x * x;
    }

    /// Thomson's bound for a flux's integral and its energy.
    double bound_of(const double flux, const double energy)
    {
      return flux > 0 ? flux * (flux / energy) : 0;
    }

    /// A potential of the scheme with its balanced flux.
    class Direction
    {
    public:
      Direction(const TwoPoint     &scheme,
                const SpanningTree &tree,
                const unsigned int  axis,
                Minimization       &minimization)
        : axis(axis)
        , p(Vector::zeros(scheme.graph().space()))
        , scheme(scheme)
        , tree(tree)
        , minimization(minimization)
        , allowed_loss(minimization.allowed_share(most_lost))
      {
        const auto evaluate = [&](const Vector &w, Vector &r) {
          return scheme.evaluate(axis, w, r);
        };
        const auto judge = [&](const double energy, const double excess) {
          return is_enough(excess / energy);
        };
        shortfall = minimization.run(p, evaluate, judge).shortfall;
        if (!is_done)
          balance();

        // With the automatic tolerance, only round-off can leave so much.
        if (shortfall.empty() && !minimization.has_tolerance() &&
            loss() > 10 * most_lost)
          shortfall =
            "round-off spoils the two-point flows, so the lower bound is weak. "
            "Narrow the range of Diffusion, or make the poorest phase a void";
      }

      const unsigned int          axis;
      Vector                      p;
      std::optional<BalancedFlux> flux;
      BalancedFlux::Integrals     integrals;
      std::string                 shortfall;

    private:
      void balance()
      {
        flux.reset();
        integrals = flux.emplace(scheme, tree, axis, p).integrals_with(*flux);
      }

      /// By the trapezoidal rule, the bound of the balanced flux and the energy
      /// of p enclose the scheme's own value. So their distance tells what
      /// balancing loses.
      double loss() const
      {
        return 1 - bound_of(integrals.flux[axis], integrals.lumped_energy) /
                     flux->potential_energy();
      }

      bool is_enough(const double excess)
      {
        if (loss_per_excess * excess > allowed_loss)
          return false;
        balance();
        const double gain = integrals.lumped_energy / integrals.energy - 1;
        allowed_loss =
          minimization.allowed_share(std::min(share_of_gain * gain, most_lost));
        loss_per_excess = std::max(loss_per_excess, loss() / excess);

        // Past the precision of the weights, no iteration helps.
        is_done = loss() <= allowed_loss ||
                  excess < square(std::numeric_limits<float>::epsilon());
        return is_done;
      }

      /// The shares of the bound that balancing may cost: at most this, and
      /// this much of what the bound gains on the scheme's own value, which is
      /// in turn less than the gap.
      static constexpr double most_lost     = 5e-4;
      static constexpr double share_of_gain = 0.05;

      const TwoPoint     &scheme;
      const SpanningTree &tree;
      const Minimization &minimization;
      double              allowed_loss;
      bool                is_done = false;

      /// To balance costs as much as an iteration, so it waits until it may
      /// succeed. The loss falls with the energy's excess, but is larger by a
      /// factor that only a trial tells. On porous images it is about this.
      double loss_per_excess = 40;
    };

    /// Where all paths run one way, the fluxes are parallel but for what
    /// iteration left. One that adds less than this share of its energy is
    /// dropped, which only weakens the bound.
    constexpr double least_novelty = 1e-4;

    /// M E^+ M^T, for fluxes with the means M and the energies E. Gram and
    /// Schmidt make them orthogonal.
    Matrix3 best_combination(Matrix3 means, Matrix3 energies, const Axes &axes)
    {
      const Matrix3 first = energies;
      Matrix3       form{};
      for (const unsigned int a : axes)
        {
          const Point pivot = energies[a];
          const Point mean  = means[a];
          if (!(pivot[a] > least_novelty * first[a][a]))
            continue;
          for (unsigned int b = 0; b < 3; ++b)
            {
              form[b]     = moved(form[b], mean[b] / pivot[a], mean);
              means[b]    = moved(means[b], -pivot[b] / pivot[a], mean);
              energies[b] = moved(energies[b], -pivot[b] / pivot[a], pivot);
            }
        }
      return form;
    }
  } // namespace

  LowerBound lower_bound(const PathCells      &cells,
                         const SolverSettings &settings,
                         Observer             &observer,
                         std::string          &shortfall)
  {
    if (cells.size() == 0)
      return {};
    const TwoPoint scheme(cells);
    Minimization   minimization(scheme.graph(), settings, observer);

    // Each of these keeps only one thread busy.
    std::optional<SpanningTree> tree;
    Chunks(2, cells.size())
      .for_each([&](const std::size_t first, const std::size_t last) {
        if (first == 0)
          tree.emplace(scheme);
        if (last == 2)
          minimization.set_up();
      });

    std::deque<Direction> directions;
    Matrix3               means{};
    Matrix3               energies{};
    LowerBound            bound;
    const double          scale = cells.energy_scale();
    for (const unsigned int a : cells.axes)
      {
        const Direction &own =
          directions.emplace_back(scheme, *tree, a, minimization);
        if (shortfall.empty())
          shortfall = own.shortfall;
        means[a]              = own.integrals.flux;
        energies[a][a]        = own.integrals.energy;
        bound.two_point[a][a] = scale * own.flux->potential_energy();
        for (const Direction &other : directions)
          if (const unsigned int b = other.axis; b != a)
            {
              energies[a][b] = energies[b][a] =
                own.flux->integrals_with(*other.flux).energy;
              bound.two_point[a][b] = bound.two_point[b][a] =
                scale * scheme.product(a, own.p, b, other.p);
            }
      }

    const Matrix3 form = best_combination(means, energies, cells.axes);
    for (const Direction &own : directions)
      {
        const unsigned int a = own.axis;
        bound.form[a]        = moved({}, scale, form[a]);

        // Each flux may be off by its rounding, which small pivots magnify.
        double doubt = rounding_of_sums * std::sqrt(form[a][a]);
        for (const Direction &other : directions)
          doubt +=
            other.integrals.energy > 0 ?
              other.integrals.rounding / std::sqrt(other.integrals.energy) :
              0;
        const double alone =
          bound_of(means[a][a] - own.integrals.rounding, energies[a][a]);
        const double combined =
          square(std::max(std::sqrt(form[a][a]) - doubt / least_novelty, 0.));
        bound.diagonal[a] =
          scale * std::max(alone, combined) * (1 - rounding_of_sums);
      }
    return bound;
  }
} // namespace excmg::voxels
