#pragma once

#include <excmg/patches/mesh/blocks.h>

#include <cstring>

namespace excmg::patches
{
  bool are_constant_in_patches(const Domain             &domain,
                               const std::vector<Field> &fields);

  /// Where the nodes of a batch lie, and some fields at the quadrature points
  /// of its cells. Each thread needs its own.
  class BatchValues
  {
  public:
    /// The blocks must have prepared their positions. @p u is that of the
    /// formulas.
    BatchValues(const Blocks             &blocks,
                const std::vector<Field> &fields,
                const Vector             *u);

    const Blocks &blocks;

    /// Moves to a batch, and calls work(first, last) for some of its cells at a
    /// time, with their fields sampled.
    void for_cells(std::size_t                                          batch,
                   const std::function<void(std::size_t, std::size_t)> &work);

    const LanePoint &position(const std::size_t node) const
    {
      return positions[node];
    }

    /// 1 for a block, and 0 for a copy that fills up the batch.
    const Lanes &mask() const { return is_block[0]; }

    /// Of a cell that is being worked on, at a quadrature point.
    void read(const unsigned int field,
              const std::size_t  cell,
              const unsigned int q,
              Lanes             &value) const
    {
      std::memcpy(&value,
                  values[field] + step * ((cell - first_cell) * n_points + q),
                  sizeof(Lanes));
    }

  private:
    void sample(std::size_t  batch,
                std::size_t  first,
                std::size_t  last,
                unsigned int n_each);

    const Vector      *u;
    const unsigned int n_points;

    /// From one quadrature point's values to the next. It is zero if all fields
    /// are constant in each patch.
    std::size_t step = 0;

    Sampler                     sampler;
    Points                      points;
    std::vector<const double *> values;
    std::size_t                 first_cell = 0;

    /// The nodes, and then the origins that they count from.
    LargeArrayOf<LanePoint> positions;
    LanesArray              local_u;
    LanesArray              is_block{1};
  };
} // namespace excmg::patches
