#include <excmg/assembled/mesh/splitting.h>

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <unordered_map>

namespace excmg::assembled
{
  namespace
  {
    /// The vertices of its parent, as bits, whose middle is vertex @p v of
    /// child
    /// @p c of a cube. They agree with c along the axes on which v does.
    unsigned int around_in_cube(const unsigned int dim,
                                const unsigned int c,
                                const unsigned int v)
    {
      unsigned int bits = 0;
      for (unsigned int corner = 0; corner < 1U << dim; ++corner)
        bits |= ((corner ^ c) & ~(v ^ c)) == 0 ? 1U << corner : 0;
      return bits;
    }

    /// The new vertices of one refinement.
    class Middles
    {
    public:
      explicit Middles(std::vector<Point> &vertices)
        : vertices(vertices)
      {
      }

      /// That of some of a cell's vertices, on one side. It is added on first
      /// use.
      unsigned int of(const SplitCell   &cell,
                      const unsigned int bits,
                      const unsigned int side)
      {
        boost::container::static_vector<unsigned int, 8> corners;
        for (unsigned int v = 0; v < cell.vertices.size(); ++v)
          if ((bits >> v & 1U) != 0)
            corners.push_back(cell.vertices[v]);
        if (corners.size() == 1)
          return corners[0];
        std::sort(corners.begin(), corners.end());

        Key key{};
        std::copy(corners.begin(), corners.end(), key.begin());
        key.back() = side;
        if (const auto [place, is_new] =
              known.try_emplace(key, vertices.size());
            !is_new)
          return place->second;

        Point middle{};
        for (const unsigned int corner : corners)
          middle = moved(middle, 1 / static_cast<double>(corners.size()),
                         vertices[corner]);
        vertices.push_back(middle);
        return vertices.size() - 1;
      }

    private:
      /// The corners, ascending, and at the end the side.
      using Key = std::array<unsigned int, 9>;

      std::vector<Point>                                     &vertices;
      std::unordered_map<Key, unsigned int, boost::hash<Key>> known;
    };
  } // namespace

  ChildSimplex child_simplex(const unsigned int dim,
                             const unsigned int c,
                             const bool         parent_is_mirrored)
  {
    // The digits ab stand for the middle of vertices a and b.
    using Codes                              = std::array<unsigned int, 4>;
    constexpr std::array<Codes, 4> triangles = {
      {{0, 1, 2}, {1, 11, 12}, {2, 12, 22}, {1, 12, 2}}};
    constexpr std::array<Codes, 8> bey       = {{{0, 1, 2, 3},
                                                 {1, 11, 12, 13},
                                                 {2, 12, 22, 23},
                                                 {3, 13, 23, 33},
                                                 {1, 2, 3, 13},
                                                 {1, 2, 12, 13},
                                                 {2, 3, 13, 23},
                                                 {2, 12, 13, 23}}};
    const auto                     in_parent = [&](const unsigned int v) {
      return parent_is_mirrored && v < 2 ? 1 - v : v;
    };

    const Codes &codes = dim == 3 ? bey[c] : triangles[c];
    ChildSimplex child{{}, parent_is_mirrored != (c == 5 || c == 7)};
    for (unsigned int v = 0; v < 4; ++v)
      child.between[v] = {in_parent(codes[v] / 10), in_parent(codes[v] % 10)};
    if (child.mirrored)
      std::swap(child.between[0], child.between[1]);
    return child;
  }

  SplitCell::SplitCell(const std::vector<unsigned int> &coarse)
    : vertices(coarse.begin(), coarse.end())
  {
    for (unsigned int v = 0; v < vertices.size(); ++v)
      carriers[v] = 1U << v;
  }

  std::vector<SplitCell> split_cells(const unsigned int            dim,
                                     const std::vector<SplitCell> &cells,
                                     const unsigned int            n_splits,
                                     std::vector<Point>           &vertices,
                                     const SideOf                 &side_of)
  {
    Middles                middles(vertices);
    std::vector<SplitCell> children(cells.size() << dim);
    for (std::size_t i = 0; i < children.size(); ++i)
      {
        const SplitCell   &parent  = cells[i >> dim];
        const unsigned int c       = i % (1U << dim);
        const bool         is_cube = parent.vertices.size() == 1U << dim;
        const ChildSimplex simplex = child_simplex(dim, c, parent.mirrored);
        SplitCell         &child   = children[i];
        child.mirrored             = simplex.mirrored;
        for (unsigned int v = 0; v < parent.vertices.size(); ++v)
          {
            const unsigned int bits = is_cube ? around_in_cube(dim, c, v) :
                                                1U << simplex.between[v][0] |
                                                  1U << simplex.between[v][1];
            for (unsigned int p = 0; p < parent.vertices.size(); ++p)
              child.carriers[v] |=
                (bits >> p & 1U) != 0 ? parent.carriers[p] : 0;
            child.vertices.push_back(middles.of(
              parent, bits,
              side_of ? side_of(i >> dim * (n_splits + 1), child.carriers[v]) :
                        0));
          }
      }
    return children;
  }
} // namespace excmg::assembled
