#include <excmg/formula/calculus.h>
#include <excmg/method/assessment/gradient_error.h>

#include <atomic>

namespace excmg
{
  namespace
  {
    using Corner = CellsAroundNodes::Corner;

    /// The square of a larger error would overflow. It stands for an exact
    /// gradient that is not finite, and counts as zero.
    constexpr double largest_error = 1e150;

    /// sum[i] = the sum of term(corner, i) over the corners. Taking four
    /// corners in one loop saves three quarters of the stores.
    template <typename Term>
    void sum_over_corners(const CellsAroundNodes &around,
                          double                 *sum,
                          const Term             &term)
    {
      const std::vector<Corner> &corners = around.corners;
      std::fill_n(sum, around.n_nodes, 0.);
      std::size_t c = 0;
      for (; c + 4 <= corners.size(); c += 4)
        vector_loop(0L, around.n_nodes,
                    [sum, first = term(corners[c]),
                     second = term(corners[c + 1]),
                     third  = term(corners[c + 2]),
                     fourth = term(corners[c + 3])](const long i) {
                      sum[i] += (first(i) + second(i)) + (third(i) + fourth(i));
                    });
      for (; c < corners.size(); ++c)
        vector_loop(0L, around.n_nodes,
                    [sum, single = term(corners[c])](const long i) {
                      sum[i] += single(i);
                    });
    }

    /// The averaged gradient minus the exact one, which is zero except at
    /// interior nodes.
    struct NodalError
    {
      std::vector<Vector> components;
      double              n_interior = 0;
    };

    NodalError nodal_error(const Stage              &stage,
                           const std::vector<Field> &exact_gradient)
    {
      const std::shared_ptr<const Space> &space = stage.level.space();
      NodalError                          error;
      for (std::size_t d = 0; d < exact_gradient.size(); ++d)
        error.components.push_back(Vector::blank(space));

      std::atomic<long> n_interior = 0;
      stage.level.for_cells_around_nodes(
        stage.u, exact_gradient, [&](CellsAroundNodes &around) {
          const double *interior = around.is_interior;
          double       *scale    = around.scratch[0];
          double       *sum      = around.scratch[1];
          sum_over_corners(around, scale, [](const Corner &corner) {
            return [w = corner.weight](const long i) { return w[i]; };
          });
          const double count =
            vector_sum(0L, around.n_nodes, [=](const long i) {
              scale[i] = 1 / scale[i];
              return interior[i];
            });
          if (around.first < space->n_owned)
            n_interior += std::lround(count);

          Sampler &exact = around.sample_at_nodes();
          for (unsigned int d = 0; d < error.components.size(); ++d)
            {
              sum_over_corners(around, sum, [d](const Corner &corner) {
                return [w = corner.weight, g = corner.gradient[d]](
                         const long i) { return w[i] * g[i]; };
              });
              vector_loop(
                0L, around.n_nodes,
                [=, truth = exact[d],
                 out = &error.components[d][around.first]](const long i) {
                  const double miss = scale[i] * sum[i] - truth[i];
                  out[i] = interior[i] * std::abs(miss) < largest_error ?
                             interior[i] * miss :
                             0;
                });
            }
        });
      error.n_interior =
        space->communicator.sum(static_cast<double>(n_interior));
      return error;
    }

    std::optional<double> rms(const NodalError &error)
    {
      double squares = 0;
      for (const Vector &component : error.components)
        squares += dot(component, component);
      return error.n_interior > 0 ?
               std::optional(std::sqrt(squares / error.n_interior)) :
               std::nullopt;
    }
  } // namespace

  GradientErrors gradient_errors(const Stage   &stage,
                                 const Formula &exact_solution)
  {
    std::vector<Field> exact_gradient;
    for (unsigned int d = 0; d < stage.level.domain.dim(); ++d)
      exact_gradient.emplace_back(derivative(exact_solution, d));

    const NodalError fine = nodal_error(stage, exact_gradient);
    if (stage.below() == nullptr)
      return {rms(fine), std::nullopt};

    // The extrapolation g(h) + (g(h) - g(2h)) / 3 errs by the same mix of the
    // two errors.
    NodalError mixed = nodal_error(*stage.below(), exact_gradient);
    for (std::size_t d = 0; d < mixed.components.size(); ++d)
      {
        const Vector injected = stage.level.inject(fine.components[d]);
        mixed.components[d].assign(
          [own   = injected.data(),
           below = mixed.components[d].data()](const long i) {
            return own[i] + later_levels_weight * (own[i] - below[i]);
          });
      }
    return {rms(fine), rms(mixed)};
  }
} // namespace excmg
