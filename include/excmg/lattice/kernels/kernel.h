#pragma once

#include <excmg/lattice/grid/grid.h>

namespace excmg::lattice
{
  /// For each of the 27 neighbours of a node, the row of couplings to it.
  using Stencil = std::array<const double *, 27>;

  /// The place of a neighbour in a stencil. The one opposite to n is 26 - n.
  constexpr int neighbor(const int dx, const int dy, const int dz)
  {
    return 13 + dx + 3 * dy + 9 * dz;
  }
  constexpr int center = neighbor(0, 0, 0);

  /// The step along an axis that leads to a neighbour.
  constexpr int step_to(const int n, const unsigned int axis)
  {
    return (axis == 0 ? n : axis == 1 ? n / 3 : n / 9) % 3 - 1;
  }

  /// The matrix of a block's own cells, row by row. On a shared row, the
  /// results of all blocks add up to that of the whole matrix.
  class Kernel
  {
  public:
    /// The rows of scratch that the calls below may use.
    static constexpr std::size_t apply_scratch   = 3;
    static constexpr std::size_t stencil_scratch = 27;

    explicit Kernel(const Grid &grid)
      : grid(grid)
    {
    }
    virtual ~Kernel() = default;

    /// out[i] = (A u) at node i of the row, for i in [begin, end). It may fill
    /// in the rest of their cache lines.
    virtual void apply(const Row    &row,
                       const double *u,
                       double       *out,
                       long          begin,
                       long          end,
                       double       *scratch) const = 0;

    /// The result may point into the scratch. Its rows are padded with zeros.
    /// The sides of a pinch are joined in it.
    virtual Stencil stencil(const Row &row, double *scratch) const = 0;

    /// Calls visit(i, entry, a) for each coupling a of the row's node i to an
    /// entry that is not zero.
    using CouplingVisitor = std::function<void(long, std::size_t, double)>;
    virtual void for_each_coupling(const Row             &row,
                                   double                *scratch,
                                   const CouplingVisitor &visit) const;

    /// A row of the diagonal of A.
    virtual void diagonal(const Row &row, double *out, double *scratch) const;

    /// A row of a diagonal matrix B with A <= B: by default, Gershgorin's.
    virtual void bound(const Row &row, double *out, double *scratch) const;

    /// For each slot, a class of rows with equal stencils. Empty if all differ.
    virtual std::vector<std::uint32_t> row_classes() const { return {}; }

  protected:
    const Grid &grid;
  };

  /// A loop over whole cache lines. With each, it asks for so many lines from
  /// @p ahead on, so that memory works while the loop does. Rows are short, so
  /// a kernel runs all its loops inside one vectorized().
  template <int n_lines, typename Body>
  void loop_and_prefetch(const long    begin,
                         const long    end,
                         const double *ahead,
                         const Body   &body)
  {
    for (long line = begin; line < end; line += line_length)
      {
        for (int n = 0; n < n_lines; ++n)
          __builtin_prefetch(ahead + n_lines * (line - begin) +
                             line_length * n);
#pragma omp simd
        for (long i = 0; i < line_length; ++i)
          body(line + i);
      }
  }

  /// The linear element on one side of a node, along one axis.
  struct Side
  {
    std::int64_t cell;

    /// The step to the cell's other node.
    int step;

    /// The entries for the node itself and for that other one: h/3 and h/6, and
    /// 1/h and -1/h.
    std::array<double, 2> mass;
    std::array<double, 2> stiffness;
  };

  /// The sides of a node that lie in the block.
  class Sides
  {
  public:
    Sides(const Extent &extent, std::int64_t node);

    const Side *begin() const { return sides.data(); }
    const Side *end() const { return sides.data() + n; }

  private:
    std::array<Side, 2> sides{};
    std::size_t         n = 0;
  };
} // namespace excmg::lattice
