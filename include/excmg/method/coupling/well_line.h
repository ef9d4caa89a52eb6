#pragma once

#include <excmg/method/coupling/coupled_operator.h>
#include <excmg/method/coupling/equivalent_radius.h>

namespace excmg
{
  /**
   * A well on one level, as Gauss points along its screen. Between the finite
   * element function at each and the well's own head lies the resistance of the
   * ring from its radius to the equivalent one. Every call is collective.
   */
  class WellLine
  {
  public:
    /// @p u is that of the formulas.
    WellLine(const Level    &level,
             const Well     &well,
             const Equation &equation,
             const Vector   *u);

    const PointValues &places() const { return *values; }

    struct State
    {
      /// From the well to each place.
      std::vector<double> conductances;

      /// u at the radius, and how far the rings' model may miss it. It is not a
      /// number if the Diffusion fails on the way there.
      double head  = 0;
      double doubt = 0;
    };
    State
    state(const Equation &equation, double strength, const Vector *u) const;

  private:
    class Rings;

    void place_points();

    /// By place: the logarithm of the equivalent radius.
    double log_radius(std::size_t place, const Quadrants &k) const;

    const Level &level;
    const Well   well;

    std::optional<CellsAroundLine> cells;

    /// The heights and lengths of the points on the whole line, and which of
    /// them are on the screen.
    std::vector<std::pair<double, double>> points;
    std::vector<std::size_t>               on_screen;

    /// Four for each of those, on the well's wall.
    Points                     around;
    std::optional<PointValues> values;

    mutable std::map<Quadrants, std::vector<double>> known_radii;
  };

  /// An operator with what one well carries from one place of its screen to
  /// another. That costs a few iterations more, with the inverses of the rest.
  class WellOperator : public CoupledOperator
  {
  public:
    WellOperator(std::unique_ptr<const Operator> inner,
                 const PointValues              &places,
                 std::vector<double>             conductances)
      : CoupledOperator(std::move(inner), places)
      , conductances(std::move(conductances))
    {
    }

    const Operator           &twin() const override { return inner->twin(); }
    std::optional<Coarsening> coarsen() const override { return std::nullopt; }
    MultigridCost             multigrid_cost() const override
    {
      return inner->multigrid_cost();
    }

  private:
    std::vector<double>
    couple(const std::vector<double> &values) const override;
    std::vector<double> diagonal_of_coupling(bool /*bound*/) const override
    {
      return conductances;
    }

    const std::vector<double> conductances;
  };
} // namespace excmg
