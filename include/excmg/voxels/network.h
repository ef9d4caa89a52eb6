#pragma once

#include <excmg/method/level/compact_matrix.h>
#include <excmg/method/linear/multigrid.h>
#include <excmg/voxels/path_cells.h>

namespace excmg::voxels
{
  /// The low bits of a vertex's index along each axis, which tell the block
  /// that it joins.
  struct Place
  {
    static constexpr unsigned int n_bits = 10;
    static constexpr unsigned int lowest = (1U << n_bits) - 1;

    static Place of(const Index &i)
    {
      return {static_cast<std::uint32_t>((i[0] & lowest) |
                                         (i[1] & lowest) << n_bits |
                                         (i[2] & lowest) << 2 * n_bits)};
    }
    std::int64_t operator[](const unsigned int axis) const
    {
      return bits >> n_bits * axis & lowest;
    }

    std::uint32_t bits;
  };

  /// A conductance in single precision, which is kept from vanishing.
  inline float as_weight(const double conductance)
  {
    constexpr double least = 1e-30;
    return static_cast<float>(std::max(conductance, least));
  }

  /// What the matrices on path cells and on their aggregates have in common.
  /// They live on one rank.
  class Network : public PlainOperator, public FloatSweeps
  {
  public:
    const std::shared_ptr<const Space> &space() const override
    {
      return layout;
    }
    const IndexRanges &fixed_nodes() const override { return fixed; }
    Number             size() const { return layout->size; }

    /// The bound stands in for the diagonal, since only smoothers ask for
    /// either.
    const Diagonal &inverse_diagonal() const override
    {
      return inverse_bound();
    }

    std::vector<double> fixed_rows(const Vector & /*u*/) const override
    {
      EXCMG_ASSERT(fixed.empty(),
                   "No inflow is read from a network's fixed vertices.");
      return {};
    }

    MultigridCost multigrid_cost() const override { return {false, 0, 0}; }

    LargeArrayOf<Place> places;

    /// The conductance of each vertex to a potential of zero.
    LargeArrayOf<float> grounds;

    /// Whether all edges are about equally strong.
    bool is_even = false;

  protected:
    void set_size(const std::size_t n)
    {
      EXCMG_ASSERT(n < none, "The vertices can be numbered with 32 bits.");
      const auto space = std::make_shared<Space>();
      space->size = space->n_owned = n;
      space->n_nodes               = static_cast<double>(n);
      layout                       = space;
      places                       = LargeArrayOf<Place>(n);
      grounds                      = LargeArrayOf<float>(n);
    }

    IndexRanges fixed;

  private:
    std::shared_ptr<const Space> layout;
  };
} // namespace excmg::voxels
