#include <excmg/base/machine/threads.h>
#include <excmg/problem/mesh/stars.h>

#include <bitset>

namespace excmg
{
  namespace
  {
    StarGroups groups_in(const unsigned int star)
    {
      StarGroups groups{};
      for (unsigned int left = star; left != 0; ++groups.count)
        {
          // Cells share a face if their corners differ along one axis.
          unsigned int group = left & -left;
          for (unsigned int before = 0; group != before;)
            {
              before = group;
              for (unsigned int c = 0; c < 8; ++c)
                if ((before >> c & 1U) != 0)
                  group |=
                    left & (1U << (c ^ 1U) | 1U << (c ^ 2U) | 1U << (c ^ 4U));
            }
          for (unsigned int c = 0; c < 8; ++c)
            groups.number[c] =
              (group >> c & 1U) != 0 ? groups.count : groups.number[c];
          left &= ~group;
        }
      return groups;
    }
  } // namespace

  Index CellMask::n_nodes() const
  {
    Index n = n_cells;
    for (unsigned int d = 0; d < dim; ++d)
      n[d] += periodic[d] ? 0 : 1;
    return n;
  }

  std::optional<Index> CellMask::wrapped(Index i) const
  {
    for (unsigned int d = 0; d < 3; ++d)
      if (i[d] < 0 || i[d] >= n_cells[d])
        {
          if (!periodic[d])
            return std::nullopt;
          i[d] += i[d] < 0 ? n_cells[d] : -n_cells[d];
        }
    return i;
  }

  const std::array<StarGroups, 256> &star_groups()
  {
    static const std::array<StarGroups, 256> table = [] {
      std::array<StarGroups, 256> all{};
      for (unsigned int star = 0; star < all.size(); ++star)
        all[star] = groups_in(star);
      return all;
    }();
    return table;
  }

  std::vector<std::uint8_t> stars_of(const CellMask &mask)
  {
    const Index               n  = mask.n_nodes();
    const std::int64_t        nx = mask.n_cells[0];
    std::vector<std::uint8_t> stars(product(n));
    Chunks(n[1] * n[2], n[0])
      .for_each([&](const std::size_t first, const std::size_t last) {
        for (auto row = static_cast<std::int64_t>(first);
             row < static_cast<std::int64_t>(last); ++row)
          for (unsigned int c = 0; c < 1U << mask.dim; c += 2)
            if (const auto cell =
                  mask.wrapped(cell_at({0, row % n[1], row / n[1]}, c)))
              {
                const std::uint8_t *live =
                  &mask.is_live[flatten(*cell, mask.n_cells)];
                std::uint8_t *star = &stars[row * n[0]];
                star[0] |= live[0] << c;
#pragma omp simd
                for (std::int64_t i = 1; i < nx; ++i)
                  star[i] |= (live[i] + 2 * live[i - 1]) << c;
                star[mask.periodic[0] ? 0 : nx] |= 2 * live[nx - 1] << c;
              }
      });
    return stars;
  }

  CoarseMesh::Census census_of(const CellMask &mask)
  {
    std::array<std::int64_t, 256> histogram{};
    for (const std::uint8_t star : stars_of(mask))
      ++histogram[star];

    // An edge, face or cell starts at a node, and extends along some axes. Its
    // star is the part of the node's that lies that way.
    CoarseMesh::Census census{};
    for (unsigned int axes = 0; axes < 1U << mask.dim; ++axes)
      {
        unsigned int ahead = 0;
        for (unsigned int c = 0; c < 8; ++c)
          ahead |= (c & axes) == 0 ? 1U << c : 0;
        for (unsigned int star = 0; star < histogram.size(); ++star)
          census[0][std::bitset<3>(axes).count()] += static_cast<double>(
            histogram[star] * star_groups()[star & ahead].count);
      }
    return census;
  }
} // namespace excmg
