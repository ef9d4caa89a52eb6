#include <excmg/studies/potentials.h>
#include <excmg/studies/voxel_fields.h>
#include <excmg/voxels/minimization.h>

namespace excmg
{
  namespace
  {
    using voxels::Elements;
    using voxels::PathCells;

    /// The shares of the energy, and of the gap between the bounds, that
    /// iteration may leave.
    constexpr double share_of_energy = 1e-4;
    constexpr double share_of_gap    = 0.02;

    std::array<double, 2>
    range_of(const Elements &elements, const unsigned int axis, const Vector &w)
    {
      const PathCells          &cells = *elements.cells;
      const std::vector<double> planes =
        cells.domain.box()->axis(axis).nodes(cells.level);
      double least    = HUGE_VAL;
      double greatest = -HUGE_VAL;
      elements.for_each_cell(
        [&](voxels::Number, const Index &i, const Elements::Corners &corners) {
#pragma GCC unroll 8
          for (unsigned int c = 0; c < 8; ++c)
            {
              const double u =
                planes[i[axis] + (c >> axis & 1U)] - planes[0] + w[corners[c]];
              least    = std::min(least, u);
              greatest = std::max(greatest, u);
            }
        });
      return {least, greatest};
    }

    class VoxelPotentials : public Potentials
    {
    public:
      VoxelPotentials(const Problem &problem, Observer &observer)
        : problem(problem)
        , observer(observer)
      {
      }

      Energies solve(const unsigned int level,
                     const Axes        &axes,
                     const Below       &below,
                     std::string       &shortfall) override
      {
        const bool is_written = (problem.output.vtu || problem.output.npy) &&
                                level <= problem.output.level.value_or(level);
        if (is_written)
          solved = level;
        if (below.cells == nullptr)
          return {};

        const auto elements = std::make_shared<const Elements>(below.cells);
        std::array<Vector, 3> w;
        Energies energies = minimize(*elements, below.bound, w, shortfall);
        elements->space()->release_spare();
        energies.row.guess_distance = norms(w[axes.back()]);
        energies.range = range_of(*elements, axes.back(), w[axes.back()]);
        for (const unsigned int axis : is_written ? axes : Axes())
          kept[axis] = {axes, std::move(w[axis])};
        if (is_written && level == problem.refinements &&
            axes.back() == problem.effective->directions.back())
          last = elements;
        return energies;
      }

      // To number the nodes again costs less than to keep them for each
      // direction.
      std::unique_ptr<Fields> fields(const unsigned int axis) override
      {
        const auto &[axes, w] = kept[axis];
        if (w.empty())
          return empty_fields(problem, solved);
        return voxel_fields(
          problem,
          last && last->cells->axes == axes ?
            last :
            std::make_shared<const Elements>(
              std::make_shared<PathCells>(problem, solved, axes)),
          axis, w);
      }

    private:
      Energies minimize(const Elements           &elements,
                        const voxels::LowerBound &bound,
                        std::array<Vector, 3>    &w,
                        std::string              &shortfall)
      {
        const PathCells     &cells = *elements.cells;
        const double         scale = cells.energy_scale();
        voxels::Minimization minimization(elements, problem.solver, observer);
        Energies             energies;
        for (const unsigned int a : cells.axes)
          {
            w[a]                  = Vector::zeros(elements.space());
            const Outcome outcome = minimization.run(
              w[a],
              [&](const Vector &v, Vector &r) {
                return elements.evaluate(a, v, r);
              },
              [&](const double energy, const double excess) {
                const double gap = 1 - bound.diagonal[a] / (scale * energy);
                return std::min(excess / energy, gap) <=
                       minimization.allowed_share(
                         std::min(share_of_energy, share_of_gap * gap));
              });
            energies.row = row_of(outcome);
            shortfall    = shortfall.empty() ? outcome.shortfall : shortfall;
            for (const unsigned int b : cells.axes)
              if (b <= a)
                energies.products[a][b] = energies.products[b][a] =
                  scale * elements.product(a, w[a], b, w[b]);
          }
        return energies;
      }

      const Problem &problem;
      Observer      &observer;

      /// The level that is to be written, and for each direction the axes of
      /// its cells, and its w.
      unsigned int                           solved = 0;
      std::array<std::pair<Axes, Vector>, 3> kept;
      std::shared_ptr<const Elements>        last;
    };
  } // namespace

  std::unique_ptr<Potentials> voxel_potentials(const Problem &problem,
                                               Observer      &observer)
  {
    return std::make_unique<VoxelPotentials>(problem, observer);
  }
} // namespace excmg
