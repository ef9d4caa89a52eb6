#include <excmg/problem/mesh/subdivision.h>

namespace excmg
{
  // In the coordinates x + y + z, y + z and z, a simplex is the part of the
  // cube where they descend. Each small simplex walks along the edges of a
  // small cube, from its lowest corner to its highest.
  namespace
  {
    using Order = std::array<unsigned int, 3>;

    SubCell small_cube(const Shape &shape, const Index &lowest)
    {
      SubCell cell{};
      for (unsigned int v = 0; v < shape.n_vertices(); ++v)
        cell[v] = corner(lowest, v);
      return cell;
    }

    SubCell walk(const Shape &shape, Index sums, const Order &axes)
    {
      SubCell cell{};
      for (unsigned int v = 0; v <= shape.dim; ++v)
        {
          cell[v] = {sums[0] - sums[1], sums[1] - sums[2], sums[2]};
          if (v < shape.dim)
            ++sums[axes[v]];
        }
      return cell;
    }

    Index extent_of(const Shape &shape, const std::int64_t n)
    {
      Index extent = {1, 1, 1};
      std::fill_n(extent.begin(), shape.dim, n);
      return extent;
    }
  } // namespace

  std::vector<Index> nodes_of(const Shape &shape, const std::int64_t n)
  {
    const Index        extent = extent_of(shape, n + 1);
    std::vector<Index> nodes;
    for (std::int64_t number = 0; number < product(extent); ++number)
      if (const Index i = unflatten(number, extent);
          !shape.simplex || i[0] + i[1] + i[2] <= n)
        nodes.push_back(i);
    return nodes;
  }

  void for_each_sub_cell(const Shape                                &shape,
                         const std::int64_t                          n,
                         const std::function<void(const SubCell &)> &visit)
  {
    const Index extent = extent_of(shape, n);
    for (std::int64_t number = 0; number < product(extent); ++number)
      {
        const Index lowest = unflatten(number, extent);
        if (!shape.simplex)
          visit(small_cube(shape, lowest));
        else if (Order axes = {0, 1, 2};
                 lowest[0] >= lowest[1] && lowest[1] >= lowest[2])
          do
            if (const SubCell cell = walk(shape, lowest, axes);
                std::all_of(cell.begin(), cell.end(), [](const Index &i) {
                  return i[0] >= 0 && i[1] >= 0;
                }))
              visit(cell);
          while (std::next_permutation(axes.begin(), axes.begin() + shape.dim));
      }
  }

  SubCell
  sub_cell_at(const Shape &shape, const std::int64_t n, const Point &reference)
  {
    const auto size = static_cast<double>(n);
    Index      lowest{};
    Point      fraction{};
    double     sum = 0;
    for (unsigned int d = shape.dim; d-- > 0;)
      {
        sum = std::min(
          (shape.simplex ? sum : 0) + std::max(size * reference[d], 0.), size);
        lowest[d]   = std::min(static_cast<std::int64_t>(sum), n - 1);
        fraction[d] = sum - static_cast<double>(lowest[d]);
      }
    if (!shape.simplex)
      return small_cube(shape, lowest);
    Order axes = {0, 1, 2};
    std::sort(axes.begin(), axes.end(),
              [&](const unsigned int a, const unsigned int b) {
                return std::pair(-fraction[a], a) < std::pair(-fraction[b], b);
              });
    return walk(shape, lowest, axes);
  }

  Index node_in(const Shape       &shape,
                const SubCell     &cell,
                const std::int64_t m,
                const Index       &steps)
  {
    Index node{};
    for (unsigned int e = 0; e < 3; ++e)
      {
        node[e] = m * cell[0][e];
        for (unsigned int d = 0; d < shape.dim; ++d)
          node[e] += steps[d] * (cell[shape.vertex_on(d)][e] - cell[0][e]);
      }
    return node;
  }

  Point reference_in(const Shape       &shape,
                     const SubCell     &cell,
                     const std::int64_t n,
                     const Point       &reference)
  {
    const Point first = reference_of(cell[0], 1);
    Matrix3     axes  = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    for (unsigned int d = 0; d < shape.dim; ++d)
      axes[d] = difference(reference_of(cell[shape.vertex_on(d)], 1), first);
    return coordinates_in(
      axes, difference(scaled(static_cast<double>(n), reference), first));
  }
} // namespace excmg
