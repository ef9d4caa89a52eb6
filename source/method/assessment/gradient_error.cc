#include <excmg/formula/calculus.h>
#include <excmg/method/assessment/gradient_error.h>

#include <algorithm>
#include <atomic>

namespace excmg
{
  namespace
  {
    /// The square of a larger error would overflow. It stands for an exact
    /// gradient that is not finite, and counts as zero.
    constexpr double largest_error = 1e150;

    /**
     * One component of the averaged gradient, sum(w g) / sum(w) over the
     * corners. Corners that have their derivatives in one array make one term.
     * On a box that leaves two terms of eight, whose weights mostly serve many
     * rows.
     */
    class AveragedDerivative
    {
    public:
      void set_weights(const CellsAroundNodes &around,
                       const unsigned int      axis,
                       const double           *total_weight)
      {
        terms.clear();
        for (const CellsAroundNodes::Corner &corner : around.corners)
          {
            auto term =
              std::find_if(terms.begin(), terms.end(), [&](const Term &known) {
                return known.derivative == corner.gradient[axis];
              });
            if (term == terms.end())
              term = terms.insert(term, {corner.gradient[axis],
                                         std::vector<double>(around.n_nodes)});
            vector_loop(0L, around.n_nodes,
                        [sum = term->weight.data(),
                         w = corner.weight](const long i) { sum[i] += w[i]; });
          }
        for (Term &term : terms)
          vector_loop(0L, around.n_nodes,
                      [=, w = term.weight.data()](const long i) {
                        w[i] /= total_weight[i];
                      });
      }

      /// error = the average minus @p exact at interior nodes, and 0 at the
      /// others.
      void subtract(const CellsAroundNodes &around,
                    const double           *exact,
                    double                 *error) const
      {
        const double *rest = exact;
        for (std::size_t t = 1; t < terms.size(); ++t)
          {
            vector_loop(0L, around.n_nodes,
                        [=, w = terms[t].weight.data(),
                         g = terms[t].derivative](const long i) {
                          error[i] = rest[i] - w[i] * g[i];
                        });
            rest = error;
          }
        vector_loop(0L, around.n_nodes,
                    [=, w = terms[0].weight.data(), g = terms[0].derivative,
                     interior = around.is_interior](const long i) {
                      const double miss = interior[i] * (w[i] * g[i] - rest[i]);
                      error[i] = std::abs(miss) < largest_error ? miss : 0;
                    });
      }

    private:
      struct Term
      {
        const double       *derivative;
        std::vector<double> weight;
      };
      std::vector<Term> terms;
    };

    std::vector<double> total_weight(const CellsAroundNodes &around)
    {
      std::vector<double> total(around.n_nodes);
      for (const CellsAroundNodes::Corner &corner : around.corners)
        vector_loop(0L, around.n_nodes,
                    [sum = total.data(), w = corner.weight](const long i) {
                      sum[i] += w[i];
                    });
      return total;
    }

    /// Sees one component of the error at some nodes, and may change it.
    using ErrorFilter = std::function<void(
      const CellsAroundNodes &around, unsigned int axis, double *error)>;

    /// The rms of the averaged gradient's error over a stage's interior nodes,
    /// after it has passed the filter.
    std::optional<double> rms_error(const Stage              &stage,
                                    const std::vector<Field> &exact_gradient,
                                    const ErrorFilter        &filter)
    {
      const Space      &space      = *stage.level.space();
      std::atomic<long> n_interior = 0;
      const double      squares    = stage.level.walk_around_nodes(
                stage.u, exact_gradient, [&](CellsAroundNodes &around) {
          std::vector<AveragedDerivative> averages(exact_gradient.size());
          std::vector<double>             error;
          long                            n_in_batch = 0;
          long                            count      = 0;
          double                          sum        = 0;
          while (around.next())
            {
              if (!around.repeats_weights)
                {
                  const std::vector<double> total = total_weight(around);
                  for (unsigned int d = 0; d < averages.size(); ++d)
                    averages[d].set_weights(around, d, total.data());
                  n_in_batch =
                    std::count(around.is_interior,
                                       around.is_interior + around.n_nodes, 1.);
                  error.resize(around.n_nodes);
                }
              const bool is_owned = around.first < space.n_owned;
              count += is_owned ? n_in_batch : 0;

              Sampler &exact = around.sample_at_nodes();
              for (unsigned int d = 0; d < averages.size(); ++d)
                {
                  averages[d].subtract(around, exact[d], error.data());
                  filter(around, d, error.data());
                  if (is_owned)
                    sum += vector_sum(
                              0L, around.n_nodes,
                              [e = error.data()](const long i) { return e[i] * e[i]; });
                }
            }
          n_interior += count;
          return sum;
        });

      const double count =
        space.communicator.sum(static_cast<double>(n_interior));
      return count > 0 ? std::optional(std::sqrt(squares / count)) :
                         std::nullopt;
    }
  } // namespace

  GradientErrors gradient_errors(const Stage   &stage,
                                 const Formula &exact_solution)
  {
    std::vector<Field>  exact_gradient;
    std::vector<Vector> kept;
    for (unsigned int d = 0; d < stage.level.domain.dim(); ++d)
      {
        exact_gradient.emplace_back(derivative(exact_solution, d));
        kept.push_back(Vector::blank(stage.level.space()));
      }

    GradientErrors errors;
    errors.averaged =
      rms_error(stage, exact_gradient,
                [&](const CellsAroundNodes &around, const unsigned int d,
                    const double *error) {
                  if (around.may_have_coarse_nodes)
                    std::copy_n(error, around.n_nodes, &kept[d][around.first]);
                });
    if (stage.below() == nullptr)
      return errors;

    // The extrapolation g(h) + (g(h) - g(2h)) / 3 errs by the same mix of the
    // two errors.
    for (Vector &component : kept)
      component = stage.level.inject(component);
    errors.extrapolated = rms_error(
      *stage.below(), exact_gradient,
      [&](const CellsAroundNodes &around, const unsigned int d, double *error) {
        vector_loop(0L, around.n_nodes,
                    [=, fine = &kept[d][around.first],
                     interior = around.is_interior](const long i) {
                      error[i] =
                        interior[i] *
                        (fine[i] + later_levels_weight * (fine[i] - error[i]));
                    });
      });
    return errors;
  }
} // namespace excmg
