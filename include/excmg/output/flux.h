#pragma once

#include <excmg/algebra/vector.h>

#include <array>
#include <optional>

namespace excmg
{
  /// -K grad u at the nodes, averaged over the cells around each. At a jump in
  /// K, only the cells on the side that conducts best count.
  struct AveragedFlux
  {
    /// A cell's K at a node is taken this far inside the reference cell.
    static constexpr double inset = 1e-6;

    /// A cell counts if its trace of K is at least this share of the largest.
    static constexpr double same_side = 0.999;

    /// Zeros.
    AveragedFlux(const std::shared_ptr<const Space> &space, unsigned int dim);

    /// Turns weighted sums into averages.
    void divide_by(const Vector &weights);

    /// Empty for the axes that the problem lacks.
    std::array<Vector, 3> components;

    /// 1 at nodes that such cells surround, 0 on boundaries and jumps.
    Vector surrounded;

    /// How many cells count at each node.
    Vector n_cells;
  };

  /// Richardson's extrapolation of a value of second order.
  inline double extrapolate(const double fine, const double coarse)
  {
    return fine + (fine - coarse) * (1. / 3);
  }

  /// An error counts as zero where the exact gradient is not finite.
  inline double square_if_finite(const double error)
  {
    return std::abs(error) < 1e150 ? error * error : 0;
  }

  /// The sum of squared errors and the number of nodes, for each of the two
  /// errors below.
  using GradientSums = std::array<double, 4>;

  /// rms errors of the averaged gradient at interior nodes, and of its
  /// extrapolation at those that the level below has too.
  struct GradientErrors
  {
    std::optional<double> averaged;
    std::optional<double> extrapolated;

    static GradientErrors from(GradientSums        own_sums,
                               const Communicator &communicator);
  };
} // namespace excmg
