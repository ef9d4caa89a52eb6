#include <excmg/assembled/mesh/tetrahedra.h>

#include <algorithm>

namespace excmg::assembled
{
  ChildTetrahedron child_tetrahedron(const unsigned int c,
                                     const bool         parent_is_mirrored)
  {
    // The digits ab stand for the middle of vertices a and b.
    constexpr std::array<Tetrahedron, 8> bey       = {{{0, 1, 2, 3},
                                                       {1, 11, 12, 13},
                                                       {2, 12, 22, 23},
                                                       {3, 13, 23, 33},
                                                       {1, 2, 3, 13},
                                                       {1, 2, 12, 13},
                                                       {2, 3, 13, 23},
                                                       {2, 12, 13, 23}}};
    const auto                           in_parent = [&](const unsigned int v) {
      return parent_is_mirrored && v < 2 ? 1 - v : v;
    };

    ChildTetrahedron child{{}, parent_is_mirrored != (c == 5 || c == 7)};
    for (unsigned int v = 0; v < 4; ++v)
      child.between[v] = {in_parent(bey[c][v] / 10), in_parent(bey[c][v] % 10)};
    if (child.mirrored)
      std::swap(child.between[0], child.between[1]);
    return child;
  }

  void split_tetrahedra(std::vector<Point>        &vertices,
                        std::vector<Tetrahedron>  &cells,
                        const unsigned int         n_splits,
                        const Middles::SideOfEdge &side_of)
  {
    std::vector<bool> mirrored(cells.size());
    for (unsigned int split = 0; split < n_splits; ++split)
      {
        // After the first split, each side of a pinch has edges of its own.
        Middles middles(vertices, split == 0 ? side_of : nullptr);

        std::vector<Tetrahedron> children(8 * cells.size());
        std::vector<bool>        mirrored_children(children.size());
        for (std::size_t i = 0; i < children.size(); ++i)
          {
            const ChildTetrahedron child =
              child_tetrahedron(i % 8, mirrored[i / 8]);
            mirrored_children[i] = child.mirrored;
            for (unsigned int v = 0; v < 4; ++v)
              children[i][v] =
                middles.of(i / 8, {cells[i / 8][child.between[v][0]],
                                   cells[i / 8][child.between[v][1]]});
          }
        cells    = std::move(children);
        mirrored = std::move(mirrored_children);
      }
  }
} // namespace excmg::assembled
