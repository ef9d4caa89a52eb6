#include "pores.h"

#include <algorithm>
#include <bitset>

namespace benchmark
{
  Pores::Pores(const std::vector<std::uint8_t> &labels, const int n)
    : n(n)
    , is_open(cell(n, n, n) + 1)
    , stars(point(0, 0, n + 1))
    , firsts(stars.size() + 1)
  {
    auto label = labels.begin();
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
        for (int k = 0; k < n; ++k)
          is_open[cell(i, j, k)] = *label++ == 0 ? 1 : 0;
    keep_paths();
    for (unsigned int star = 0; star < sides.size(); ++star)
      sides[star] = sides_of(star);

    for (int k = 0; k <= n; ++k)
      for (int j = 0; j <= n; ++j)
        for (int i = 0; i <= n; ++i)
          {
            const std::size_t p = point(i, j, k);
            for (int c = 0; c < 8; ++c)
              stars[p] |=
                is_open[cell(i - 1 + c % 2, j - 1 + c / 2 % 2, k - 1 + c / 4)]
                << c;
            const int count = sides[stars[p]].back();
            n_nodes += count;
            firsts[p + 1] = firsts[p] + (i > 0 && i < n ? count : 0);
          }
  }

  // Floods the pores from each face in turn, and keeps what both floods reach.
  void Pores::keep_paths()
  {
    const std::array<std::size_t, 3> steps = {1, cell(-1, 0, -1),
                                              cell(-1, -1, 0)};
    for (const int face : {0, n - 1})
      {
        std::vector<std::uint8_t> reached(is_open.size());
        std::vector<std::size_t>  front;
        const auto                enter = [&](const std::size_t c) {
          if (is_open[c] > reached[c])
            reached[front.emplace_back(c)] = 1;
        };
        for (int k = 0; k < n; ++k)
          for (int j = 0; j < n; ++j)
            enter(cell(face, j, k));
        while (!front.empty())
          {
            const std::size_t c = front.back();
            front.pop_back();
            for (const std::size_t step : steps)
              {
                enter(c - step);
                enter(c + step);
              }
          }
        is_open = std::move(reached);
      }
    n_cells =
      static_cast<double>(std::count(is_open.begin(), is_open.end(), 1));
  }

  Pores::Sides Pores::sides_of(const unsigned int star)
  {
    Sides result = {-1, -1, -1, -1, -1, -1, -1, -1, 0};
    for (unsigned int first = 0; first < 8; ++first)
      {
        if ((star >> first & 1U) == 0 || result[first] >= 0)
          continue;
        const int side = result.back()++;
        result[first]  = side;
        for (std::vector<unsigned int> front = {first}; !front.empty();)
          {
            const unsigned int c = front.back();
            front.pop_back();
            for (const unsigned int next : {c ^ 1U, c ^ 2U, c ^ 4U})
              if ((star >> next & 1U) != 0 && result[next] < 0)
                result[front.emplace_back(next)] = side;
          }
      }
    return result;
  }

  std::vector<Pores::Row>
  Pores::rows_at(const int i, const int j, const int k) const
  {
    // The unit cube's matrix, by the number of axes along which two corners
    // differ.
    constexpr std::array<double, 4> element = {1. / 3, 0, -1. / 12, -1. / 12};
    const Sides                    &own     = sides[stars[point(i, j, k)]];
    std::vector<Row>                rows(i > 0 && i < n ? own.back() : 0);
    for (int c = 0; c < 8 && !rows.empty(); ++c)
      for (int v = 0; v < 8 && own[c] >= 0; ++v)
        {
          // The point is corner 7 - c of cell c, as that cell is number 7 - v
          // around its corner v.
          const double value = element[std::bitset<3>(v ^ (7 - c)).count()];
          const int    x     = i - 1 + c % 2 + v % 2;
          const std::size_t p =
            point(x, j - 1 + c / 2 % 2 + v / 2 % 2, k - 1 + c / 4 + v / 4);
          Row &row = rows[own[c]];
          row.load -= value * (x - i);
          if (value == 0 || x == 0 || x == n)
            continue;
          const int         column = firsts[p] + sides[stars[p]][7 - v];
          const std::size_t place =
            std::find(row.columns.begin(), row.columns.end(), column) -
            row.columns.begin();
          row.columns.resize(std::max(row.columns.size(), place + 1), column);
          row.values.resize(row.columns.size());
          row.values[place] += value;
        }
    return rows;
  }
} // namespace benchmark
