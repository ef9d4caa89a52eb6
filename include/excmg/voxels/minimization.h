#pragma once

#include <excmg/method/linear/level_solver.h>
#include <excmg/voxels/network.h>

namespace excmg::voxels
{
  /// Lowers the energies of potentials on one network, by CG with its
  /// multigrid.
  class Minimization
  {
  public:
    /// @p observer hears the iterations. It may stop them, and is asked on this
    /// rank alone.
    Minimization(const Network        &network,
                 const SolverSettings &settings,
                 Observer             &observer);

    /// The first iteration does this, unless it is done.
    void set_up();

    /// Returns the energy at w, and sets r to the residual.
    using Evaluation = std::function<double(const Vector &w, Vector &r)>;

    /// Given the energy now, and an estimate of how far it has still to fall.
    using Judge = std::function<bool(double energy, double excess)>;

    /// Improves @p w, from zero. Without a tolerance in the settings, it stops
    /// when @p is_enough says so.
    Outcome run(Vector &w, const Evaluation &evaluate, const Judge &is_enough);

    /// The share of the energy that may be left to fall. A small network is
    /// solved to the last digits that matter, since that takes no time to speak
    /// of.
    double allowed_share(double wanted) const;

    bool has_tolerance() const { return settings.tolerance.has_value(); }

  private:
    /// Returns whether the judge was content.
    bool descend(Vector      &w,
                 Vector      &r,
                 double       energy,
                 double       load_norm,
                 const Judge &is_enough,
                 Outcome     &outcome);

    const Network           &network;
    const SolverSettings    &settings;
    Observer                &observer;
    std::optional<Multigrid> multigrid;
  };
} // namespace excmg::voxels
