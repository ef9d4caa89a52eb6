#pragma once

#include <excmg/method/assessment/error_budget.h>
#include <excmg/studies/potentials.h>

namespace excmg
{
  /// All directions on one level.
  struct EffectiveLevel
  {
    Energies                          energies;
    std::optional<voxels::LowerBound> below;
  };

  /// Turns the levels of an effective diffusion into its results.
  class EffectiveQuantities
  {
  public:
    /// The problem must outlive it.
    explicit EffectiveQuantities(const Problem &problem);

    bool has_path(const unsigned int axis) const
    {
      return connected_porosity[axis] > 0;
    }

    /// What users are to know before the solve, if that level is the last.
    Warnings warnings(unsigned int finest) const;

    EffectiveResults of(const std::vector<EffectiveLevel> &levels) const;

    /// That of LevelResult.
    std::optional<double> relative_gap(const EffectiveLevel &level) const;

  private:
    BoundedQuantity entry(const std::vector<EffectiveLevel> &levels,
                          unsigned int                       a,
                          unsigned int                       b) const;

    /// The mean diffusion, times a factor, over the effective one.
    BoundedQuantity ratio(const std::vector<EffectiveLevel> &levels,
                          unsigned int                       axis,
                          double                             factor) const;

    /// Gives a quantity without bounds the bar of its values by level.
    void extrapolate(BoundedQuantity           &quantity,
                     const std::vector<double> &noise,
                     double                     size) const;

    const Problem             &problem;
    double                     porosity;
    Point                      connected_porosity{};
    std::optional<ErrorBudget> budget;
  };
} // namespace excmg
