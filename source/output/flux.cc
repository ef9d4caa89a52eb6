#include <excmg/method/level/extrapolation.h>
#include <excmg/output/flux.h>

namespace excmg
{
  namespace
  {
    /// A cell is on the side that conducts best if its trace of K is at least
    /// this share of the largest. A smooth K differs by far less between the
    /// samples.
    constexpr double same_side = 0.999;

    /// A node on a face of a box has this many cells. One with more counts
    /// alike.
    constexpr int most_cells_on_one_side = 4;

    auto trace_of(Sampler &diffusion)
    {
      return [xx = diffusion[0], yy = diffusion[1], zz = diffusion[2]](
               const long i) { return xx[i] + yy[i] + zz[i]; };
    }

    void find_largest_trace(CellsAroundNodes &around, double *largest)
    {
      std::fill_n(largest, around.n_nodes, 0.);
      for (std::size_t c = 0; c < around.corners.size(); ++c)
        vector_loop(0L, around.n_nodes,
                    [=, w = around.corners[c].weight,
                     trace = trace_of(around.sample_inside(c))](const long i) {
                      const double own = w[i] > 0 ? trace(i) : 0;
                      largest[i]       = own > largest[i] ? own : largest[i];
                    });
    }

    /// flux = -sum(w K grad u) / sum(w), over the cells that count.
    void average(CellsAroundNodes    &around,
                 std::vector<double> &scratch,
                 AveragedFlux        &flux)
    {
      const long n   = around.n_nodes;
      const auto dim = static_cast<unsigned int>(flux.components.size());
      scratch.resize(3 * n);
      double *largest    = scratch.data();
      double *total      = largest + n;
      double *w          = total + n;
      double *count      = &flux.n_cells[around.first];
      double *surrounded = &flux.is_surrounded[around.first];
      find_largest_trace(around, largest);
      std::fill_n(total, n, 0.);
      std::fill_n(count, n, 0.);
      for (Vector &component : flux.components)
        std::fill_n(&component[around.first], n, 0.);
      std::copy_n(around.is_interior, n, surrounded);

      for (std::size_t c = 0; c < around.corners.size(); ++c)
        {
          Sampler &diffusion = around.sample_inside(c);
          vector_loop(0L, n,
                      [=, weight = around.corners[c].weight,
                       trace = trace_of(diffusion)](const long i) {
                        const double own    = weight[i] > 0 ? trace(i) : 0;
                        const double least  = same_side * largest[i];
                        const double counts = own > 0 && own >= least ? 1 : 0;
                        w[i]                = counts * weight[i];
                        total[i] += w[i];
                        count[i] += counts;
                        surrounded[i] *= weight[i] > 0 ? counts : 1;
                      });
          for (unsigned int a = 0; a < dim; ++a)
            for (unsigned int b = 0; b < dim; ++b)
              if (!diffusion.is_zero(tensor_entry(a, b)))
                vector_loop(
                  0L, n,
                  [=, out = &flux.components[a][around.first],
                   k     = diffusion[tensor_entry(a, b)],
                   slope = around.corners[c].gradient[b]](const long i) {
                    const double term = w[i] * k[i] * slope[i];
                    out[i] -= w[i] > 0 ? term : 0;
                  });
        }

      for (Vector &component : flux.components)
        vector_loop(0L, n, [=, out = &component[around.first]](const long i) {
          const double mean = out[i] / total[i];
          out[i]            = total[i] > 0 ? mean : 0;
        });
    }

    /// 1 at the nodes whose average is one-sided over so many cells, or for
    /// @p n_cells = 0, at those that are surrounded.
    auto nodes_with(const int n_cells, const AveragedFlux &flux)
    {
      return [n_cells, inside = flux.is_surrounded.data(),
              n = flux.n_cells.data()](const long i) {
        const double counted =
          n[i] < most_cells_on_one_side ? n[i] : most_cells_on_one_side;
        return n_cells == 0 ? inside[i] :
                              (1 - inside[i]) * (counted == n_cells ? 1 : 0);
      };
    }
  } // namespace

  AveragedFlux::AveragedFlux(const Level    &level,
                             const Equation &equation,
                             const Vector   &u)
    : n_cells(Vector::zeros(level.space()))
    , is_surrounded(Vector::zeros(level.space()))
  {
    for (unsigned int d = 0; d < level.domain.dim(); ++d)
      components.push_back(Vector::zeros(level.space()));
    level.walk_around_nodes(
      u, {equation.diffusion.begin(), equation.diffusion.end()},
      [&](CellsAroundNodes &around) {
        std::vector<double> scratch;
        while (around.next())
          average(around, scratch, *this);
        return 0.;
      });
  }

  // An average is of second order where cells surround the node. A one-sided
  // one is of first order, so later levels change it by 1/2 + 1/4 + ... of the
  // last change. Its error differs on faces, edges and corners, so each node
  // interpolates the change only from coarse nodes of its own kind.
  std::vector<Vector> extrapolated_flux(const LevelTransfer &transfer,
                                        AveragedFlux         fine,
                                        const AveragedFlux  &coarse)
  {
    std::vector<Vector> changes;
    changes.reserve(fine.components.size());
    for (std::size_t d = 0; d < fine.components.size(); ++d)
      changes.push_back(
        weighted_change(transfer, fine.components[d], coarse.components[d], 1));

    for (int n_cells = 0; n_cells <= most_cells_on_one_side; ++n_cells)
      {
        Vector of_kind = Vector::blank(coarse.n_cells.space());
        of_kind.assign(nodes_with(n_cells, coarse));
        if (l2_norm(of_kind) == 0)
          continue;

        Vector weights = transfer.interpolate(of_kind, Interpolation::linear);
        weights.assign([is    = nodes_with(n_cells, fine),
                        total = n_cells == 0 ? later_levels_weight : 1,
                        w     = weights.data()](const long i) {
          return w[i] > 0 ? is(i) * total / w[i] : 0;
        });
        for (std::size_t d = 0; d < changes.size(); ++d)
          {
            of_kind.assign([is     = nodes_with(n_cells, coarse),
                            change = changes[d].data()](const long i) {
              return is(i) * change[i];
            });
            const Vector spread =
              transfer.interpolate(of_kind, Interpolation::linear);
            fine.components[d].assign([flux   = fine.components[d].data(),
                                       w      = weights.data(),
                                       spread = spread.data()](const long i) {
              return flux[i] + w[i] * spread[i];
            });
          }
      }
    return std::move(fine.components);
  }
} // namespace excmg
