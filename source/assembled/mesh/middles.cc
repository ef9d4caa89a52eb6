#include <excmg/assembled/mesh/middles.h>

#include <algorithm>

namespace excmg::assembled
{
  unsigned int Middles::of(const std::size_t cell, Corners corners)
  {
    std::sort(corners.begin(), corners.end());
    if (corners.front() == corners.back())
      return corners.front();

    Key key{};
    if (corners.size() == 2)
      {
        const unsigned int side =
          side_of ? side_of(cell, corners[0], corners[1]) : 0;
        key = {corners[0], corners[1], side, side};
      }
    else if (corners.size() == key.size())
      std::copy(corners.begin(), corners.end(), key.begin());
    else
      key.fill(cell);
    if (const auto [place, is_new] = known.try_emplace(key, vertices.size());
        !is_new)
      return place->second;

    Point middle{};
    for (const unsigned int corner : corners)
      for (unsigned int d = 0; d < 3; ++d)
        middle[d] += vertices[corner][d] / static_cast<double>(corners.size());
    vertices.push_back(middle);
    return vertices.size() - 1;
  }

  // Vertex v of child c is the middle of those corners that agree with c along
  // the axes on which v does.
  std::vector<std::vector<unsigned int>>
  split_hexahedra(const std::vector<std::vector<unsigned int>> &cells,
                  Middles                                       middles)
  {
    std::vector<std::vector<unsigned int>> children(8 * cells.size());
    for (std::size_t i = 0; i < children.size(); ++i)
      for (unsigned int v = 0, c = i % 8; v < 8; ++v)
        {
          Middles::Corners corners;
          for (unsigned int corner = 0; corner < 8; ++corner)
            if (((corner ^ c) & ~(v ^ c)) == 0)
              corners.push_back(cells[i / 8][corner]);
          children[i].push_back(middles.of(i / 8, corners));
        }
    return children;
  }
} // namespace excmg::assembled
