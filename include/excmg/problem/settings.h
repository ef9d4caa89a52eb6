#pragma once

#include <array>
#include <optional>
#include <vector>

namespace excmg
{
  enum class Engine
  {
    lattice,
    assembled,

    /// For effective properties alone.
    voxels,
    patches
  };

  constexpr const char *name_of(const Engine engine)
  {
    return std::array{"lattice", "assembled", "voxels",
                      "patches"}[static_cast<std::size_t>(engine)];
  }

  enum class InitialGuess
  {
    extrapolated,
    serendipity,
    quadratic,
    linear,
    zero
  };

  enum class Iteration
  {
    automatic,
    cg,
    jacobi_cg,
    multigrid_cg,
    amg_cg,
    richardson,
    jacobi,
    gauss_seidel,
    v_cycle,
    w_cycle
  };

  enum class Schedule
  {
    listed,
    geometric,
    economical,
    parabolic
  };

  /// The `Solver` section. An empty optional stands for "automatic" or "none".
  struct SolverSettings
  {
    Engine                      engine          = Engine::lattice;
    InitialGuess                initial_guess   = InitialGuess::extrapolated;
    Iteration                   iteration       = Iteration::automatic;
    std::array<unsigned int, 2> smoothing_steps = {1, 1};
    unsigned int                exact_levels    = 2;
    std::optional<double>       tolerance;
    std::vector<unsigned int>   steps;
    Schedule                    schedule           = Schedule::listed;
    double                      growth             = 4;
    unsigned int                maximum_iterations = 10000;
    std::optional<double>       target_error;
    std::optional<double>       target_relative_error;

    bool has_target() const { return target_error || target_relative_error; }

    /// Whether CG with the engine's own multigrid may solve every level.
    bool leaves_all_to_multigrid() const
    {
      return steps.empty() && (iteration == Iteration::automatic ||
                               iteration == Iteration::multigrid_cg);
    }

    /// Whether a level may build a multigrid of either kind.
    bool may_use_multigrid(const unsigned int level) const
    {
      return level < exact_levels || iteration == Iteration::multigrid_cg ||
             iteration == Iteration::amg_cg ||
             iteration == Iteration::v_cycle ||
             iteration == Iteration::w_cycle ||
             (iteration == Iteration::automatic && steps.empty());
    }
  };

  /// The `Output` section.
  struct OutputSettings
  {
    bool vtu = true;
    bool npy = false;

    /// Capped at the finest level that was solved.
    std::optional<unsigned int> level;

    /// In seconds of wall time. Without one, no checkpoint is written.
    std::optional<double> checkpoint_interval = std::nullopt;
  };
} // namespace excmg
