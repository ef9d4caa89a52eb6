#pragma once

#include <excmg/lattice/grid/grid.h>

#include <variant>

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

  /// The planes of nodes across an axis that a coarser grid keeps. The first
  /// stays, and no two in a row go.
  struct KeptPlanes
  {
    unsigned int              axis;
    std::vector<std::int64_t> nodes;

    /// The coarse plane at or below a fine one.
    std::int64_t below(std::int64_t node) const;

    /// Its weight in linear interpolation. The next plane has the rest.
    double weight_of_below(const Extent &fine, std::int64_t node) const;
  };

  /// A kernel's task: out[i] = factor (A u) at node i of the row, for i in
  /// [begin, end), computed in the precision of out. It may fill in the rest of
  /// their cache lines.
  template <typename In, typename Out>
  struct Product
  {
    const Row &row;
    const In  *u;
    Out       *out;
    long       begin;
    long       end;
    Out       *scratch;

    /// For floats, it brings the largest entries of A near 1.
    double factor = 1;
  };

  using AnyProduct = std::variant<Product<double, double>,
                                  Product<float, double>,
                                  Product<float, float>>;

  /// The product on all live nodes of a row, into the first row of @p scratch.
  /// It takes Kernel::apply_scratch more.
  template <typename In, typename Out>
  Product<In, Out> on_row(const Grid  &grid,
                          const Row   &row,
                          const In    *u,
                          Out         *scratch,
                          const double factor = 1)
  {
    return {row,   u, scratch, row.begin, row.end, scratch + grid.stride(),
            factor};
  }

  /// A kernel's table in both precisions.
  template <template <typename> class Table>
  struct InBoth : Table<double>, Table<float>
  {
    template <typename Number>
    const Table<Number> &as() const
    {
      return *this;
    }
    template <typename Number>
    Table<Number> &as()
    {
      return *this;
    }
  };

  /// Numbers in multiples of a unit, which keeps floats within their range.
  template <typename Number>
  struct Scaled
  {
    LargeArrayOf<Number> values;
    double               unit = 1;
  };

  Scaled<float> rounded(const LargeArray &exact);

  /// For each slot, a class of the rows that are of one kind along y and along
  /// z. The kinds go by the node's place in the block. A shared row has a class
  /// of its own.
  std::vector<std::uint32_t>
  classes_of_rows(const Grid                                      &grid,
                  const std::array<std::vector<std::uint32_t>, 3> &kinds);

  /// The matrix of a block's own cells, row by row. On a shared row, the
  /// results of all blocks add up to that of the whole matrix.
  class Kernel
  {
  public:
    /// The rows of scratch that the calls below may use. A SumKernel hands on
    /// all but one of the first, and half of the second.
    static constexpr std::size_t apply_scratch   = 4;
    static constexpr std::size_t stencil_scratch = 60;

    /// The work of a product on a node, as Chunks counts it.
    static constexpr std::size_t cost = 4;

    explicit Kernel(const Grid &grid)
      : grid(grid)
    {
    }
    virtual ~Kernel() = default;

    virtual void apply(const AnyProduct &product) const = 0;

    /// Prepares for products in floats.
    virtual void round() const = 0;

    /// Frees what those do not need. Nothing else may be asked afterwards.
    virtual void release_doubles() const {}

    /// The same equation on a coarser grid, if linear interpolation suits it.
    /// Otherwise null. Collective.
    virtual std::unique_ptr<Kernel>
    coarsened(const Grid & /*coarse*/, const KeptPlanes & /*planes*/) const
    {
      return nullptr;
    }

    /// Whether it stores couplings that were integrated for each node.
    virtual bool is_assembled() const { return false; }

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

    /// Either of those two.
    using RowOf = void (Kernel::*)(const Row &, double *, double *) const;

    /// For each slot, a class of rows with equal stencils. Empty if all differ.
    virtual std::vector<std::uint32_t> row_classes() const { return {}; }

  protected:
    const Grid &grid;
  };

  /// A loop over whole lines of doubles. With each cache line of numbers, it
  /// asks for so many from @p ahead on, so that memory works while the loop
  /// does. Rows are short, so a kernel runs all its loops inside one
  /// vectorized().
  template <int n_lines, typename Number, typename Body>
  void loop_and_prefetch(const long    begin,
                         const long    end,
                         const Number *ahead,
                         const Body   &body)
  {
    constexpr long length = line_length * sizeof(double) / sizeof(Number);
    long           line   = begin;
    for (; line + length <= end; line += length)
      {
        for (int n = 0; n < n_lines; ++n)
          __builtin_prefetch(ahead + n_lines * (line - begin) + length * n);
#pragma omp simd
        for (long i = 0; i < length; ++i)
          body(line + i);
      }
    if (length > line_length && line < end)
#pragma omp simd
      for (long i = 0; i < line_length; ++i)
        body(line + i);
  }

  /// Calls visit(node, first, last) for the terms of each node in a sorted
  /// list.
  template <typename Term, typename Visit>
  void for_each_node(const std::vector<Term> &terms, const Visit &visit)
  {
    const Term *end = terms.data() + terms.size();
    for (const Term *first = terms.data(), *last = first; first != end;
         first = last)
      {
        while (last != end && last->node == first->node)
          ++last;
        visit(first->node, first, last);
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

    /// h/6, or a third of the mass where the axis is flat.
    double sixth;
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
