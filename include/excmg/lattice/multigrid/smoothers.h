#pragma once

#include <excmg/lattice/grid/wavefront.h>
#include <excmg/lattice/kernels/grid_matrix.h>

namespace excmg::lattice
{
  /// The right-hand side b of a cycle in floats. On the finest grid it is read
  /// from the residual in doubles, which saves a vector.
  struct FloatLoad
  {
    std::variant<const float *, const double *> values;
    double                                      factor = 1;

    /// Calls body(b), where b(i) is @p share times the entry of the row's node
    /// i.
    template <typename Body>
    auto on(const Row &row, const double share, const Body &body) const
    {
      return std::visit(
        [&](const auto *all) {
          using Number = std::decay_t<decltype(*all)>;
          return body(
            [b = all + row.offset, scale = static_cast<Number>(share * factor)](
              const long i) { return static_cast<float>(scale * b[i]); });
        },
        values);
    }
  };

  /// A matrix times a scale that brings its largest entries near 1.
  struct FloatMatrix : GridMatrix
  {
    double scale;

    /// This rank's terms of b - A x on a row. It takes Wavefront's scratch.
    void defect(const Row       &row,
                const FloatLoad &b,
                const float     *x,
                float           *out,
                float           *scratch) const;
  };

  /// The smoother of one grid in floats. It adds its sweeps to a wavefront, or
  /// runs that and then works by itself.
  class Smoother
  {
  public:
    virtual ~Smoother() = default;

    /// Before the coarse grid it starts from x = 0, and after it does the
    /// adjoint. It may swap x with @p spare.
    virtual void smooth(Wavefront       &wave,
                        FloatVector     &x,
                        FloatVector     &spare,
                        const FloatLoad &b,
                        bool             before) const = 0;
  };

  /// See chebyshev_weights(). Collective.
  std::unique_ptr<Smoother> chebyshev_smoother(const FloatMatrix  &a,
                                               std::vector<double> weights);

  /// Solves along an axis, on every other plane of lines and then on the rest.
  /// Collective.
  std::unique_ptr<Smoother>
  line_smoother(const FloatMatrix &a, unsigned int axis, unsigned int n_sweeps);
} // namespace excmg::lattice
