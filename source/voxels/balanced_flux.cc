#include <excmg/voxels/balanced_flux.h>

#include <numeric>

namespace excmg::voxels
{
  BalancedFlux::BalancedFlux(const TwoPoint     &scheme,
                             const SpanningTree &tree,
                             const unsigned int  axis,
                             const Vector       &p)
    : scheme(scheme)
    , tree(tree)
    , axis(axis)
    , p(p)
    , surplus(Vector::blank(p.space()))
    , energy_of_p(scheme.net_flows(axis, p, surplus.data()))
  {
    tree.sum_branches(surplus.data());
  }

  TwoPoint::Faces
  BalancedFlux::flows(const Number cell, const Index &i, double &gross) const
  {
    TwoPoint::Faces    result = scheme.cross(axis, p, cell, i).flows;
    const unsigned int parent = tree.parent_face(cell);
#pragma GCC unroll 6
    for (unsigned int face = 0; face < 6; ++face)
      {
        // Products with 0 or 1 stand for branches that could not be foreseen.
        constexpr std::array<double, 2> factor = {0, 1};
        const Number other = scheme.graph().neighbors[cell][face];
        const double outward =
          surplus[other] * factor[int(other != cell) &
                                  int(tree.parent_face(other) == (face ^ 1U))] -
          surplus[cell] * factor[int(parent == face)];
        gross += std::abs(result[face]) + std::abs(outward);
        result[face] += face % 2 == 1 ? outward : -outward;
      }
    return result;
  }

  BalancedFlux::Integrals
  BalancedFlux::integrals_with(const BalancedFlux &other) const
  {
    const PathCells &cells  = scheme.cells;
    const auto       in_row = [&](const std::int64_t row) {
      Integrals sums;
      cells.for_each_in(row, [&](const Number cell, const Index &i) {
        double                unused = 0;
        const TwoPoint::Faces a      = flows(cell, i, sums.rounding);
        const TwoPoint::Faces b =
          &other == this ? a : other.flows(cell, i, unused);
        for (unsigned int d = 0, low = 0; d < cells.mask.dim; ++d, low += 2)
          {
            const double resistance = 1 / cells.conductance(cell, d);
            const double of_means =
              (a[low] + a[low + 1]) * (b[low] + b[low + 1]) * resistance / 4;
            const double of_slopes =
              (a[low] - a[low + 1]) * (b[low] - b[low + 1]) * resistance / 4;
            sums.energy += of_means + of_slopes * (1. / 3);
            sums.lumped_energy += of_means + of_slopes;
            sums.flux[d] += cells.widths[d][i[d]] * (a[low] + a[low + 1]) / 2;
          }
      });
      return sums;
    };
    const auto add = [](Integrals sums, const Integrals &more) {
      return Integrals{
        sums.energy + more.energy, sums.lumped_energy + more.lumped_energy,
        moved(sums.flux, 1, more.flux), sums.rounding + more.rounding};
    };
    const std::vector<Integrals> by_chunk = cells.row_chunks().map(
      [&](const std::int64_t first, const std::int64_t last) {
        Integrals sums;
        for (std::int64_t row = first; row < last; ++row)
          sums = add(sums, vectorized([&] { return in_row(row); }));
        return sums;
      });
    Integrals total =
      std::accumulate(by_chunk.begin(), by_chunk.end(), Integrals(), add);

    // A cell balances up to the last digit of its terms, and the potential that
    // weighs the rest spans about the length of the box.
    const std::vector<double> &h = cells.widths[axis];
    total.rounding *= 2 * std::numeric_limits<double>::epsilon() *
                      std::accumulate(h.begin(), h.end(), 0.);
    return total;
  }
} // namespace excmg::voxels
