#include <excmg/base/assertion.h>
#include <excmg/problem/mesh/subdivision.h>
#include <excmg/problem/node_numbers.h>

#include <boost/container_hash/hash.hpp>

#include <unordered_map>
#include <utility>

namespace excmg
{
  namespace
  {
    /// A node as its entity sees it: so many steps from one vertex toward
    /// others.
    struct Frame
    {
      unsigned int vertices = 0;
      unsigned int origin   = 0;
      unsigned int dim      = 0;

      /// A vertex, and the steps toward it.
      std::array<std::pair<unsigned int, std::int64_t>, 3> axes{};
    };

    Frame
    frame_in_simplex(const Cell &cell, const Index &node, const std::int64_t n)
    {
      const std::array<std::int64_t, 4> weights = {
        n - node[0] - node[1] - node[2], node[0], node[1], node[2]};
      Frame frame;
      for (unsigned int v = 0; v <= cell.shape.dim; ++v)
        if (weights[v] > 0)
          {
            if (frame.vertices == 0 ||
                cell.vertices[v] < cell.vertices[frame.origin])
              frame.origin = v;
            frame.vertices |= 1U << v;
          }
      for (unsigned int v = 0; v <= cell.shape.dim; ++v)
        if (weights[v] > 0 && v != frame.origin)
          frame.axes[frame.dim++] = {v, weights[v]};
      return frame;
    }

    Frame
    frame_in_cube(const Cell &cell, const Index &node, const std::int64_t n)
    {
      unsigned int lowest = 0;
      unsigned int free   = 0;
      for (unsigned int d = 0; d < cell.shape.dim; ++d)
        (node[d] == n ? lowest : free) |= node[d] > 0 ? 1U << d : 0;

      Frame frame;
      frame.origin = lowest;
      for (unsigned int v = lowest; v <= (lowest | free); ++v)
        if ((v & ~free) == lowest)
          {
            frame.vertices |= 1U << v;
            frame.origin =
              cell.vertices[v] < cell.vertices[frame.origin] ? v : frame.origin;
          }
      for (unsigned int d = 0; d < cell.shape.dim; ++d)
        if ((free >> d & 1U) != 0)
          frame.axes[frame.dim++] = {
            frame.origin ^ 1U << d,
            (frame.origin >> d & 1U) != 0 ? n - node[d] : node[d]};
      return frame;
    }

    /// The origin and the axes go by the mesh's numbers of the vertices, so all
    /// cells agree on them.
    Frame frame_of(const Cell &cell, const Index &node, const std::int64_t n)
    {
      Frame frame = cell.shape.simplex ? frame_in_simplex(cell, node, n) :
                                         frame_in_cube(cell, node, n);
      for (const unsigned int a : {0, 1, 0})
        if (a + 1 < frame.dim && cell.vertices[frame.axes[a].first] >
                                   cell.vertices[frame.axes[a + 1].first])
          std::swap(frame.axes[a], frame.axes[a + 1]);
      return frame;
    }

    /// The nodes inside a simplex with n parts to an edge.
    std::int64_t n_inside_simplex(const unsigned int dim, const std::int64_t n)
    {
      return dim == 0 ? 1 :
             n <= dim ? 0 :
             dim == 1 ? n - 1 :
             dim == 2 ? (n - 1) * (n - 2) / 2 :
                        (n - 1) * (n - 2) * (n - 3) / 6;
    }

    /// The vertices of an entity that cells share, with its side of a pinch.
    using Key                         = std::array<std::int64_t, 4>;
    constexpr std::int64_t first_side = -2;

    Key key_of(const std::int64_t number,
               const Cell        &cell,
               const unsigned int vertices,
               const Pinches     &pinches)
    {
      Key          key = {-1, -1, -1, -1};
      unsigned int n   = 0;
      for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
        if ((vertices >> v & 1U) != 0)
          key[n++] = cell.vertices[v];
      if (n <= 2)
        key[3] = first_side - static_cast<std::int64_t>(
                                pinches.side(number, key[0], key[n - 1]));
      else if (!pinches.split_faces().empty() &&
               pinches.side(number, {key.begin(), key.begin() + n}) > 0)
        key = {first_side, first_side, number, vertices};
      std::sort(key.begin(), key.end());
      return key;
    }
  } // namespace

  std::int64_t NodeNumbers::Entity::n_nodes(const unsigned int level) const
  {
    const std::int64_t n = std::int64_t(1) << level;
    if (simplex)
      return n_inside_simplex(dim, n);
    std::int64_t count = 1;
    for (unsigned int d = 0; d < dim; ++d)
      count *= n - 1;
    return count;
  }

  // On level 2, every kind of entity has a node.
  NodeNumbers::Slots NodeNumbers::slots_of(const Shape &shape) const
  {
    Slots                 result;
    const std::int64_t    n = std::int64_t(1) << std::min(finest, 2U);
    std::array<bool, 256> is_known{};
    for (const Index &node : nodes_of(shape, n))
      if (const Frame frame =
            frame_of({shape, {0, 1, 2, 3, 4, 5, 6, 7}}, node, n);
          !std::exchange(is_known[frame.vertices], true))
        {
          result.of_vertices[frame.vertices] = result.kinds.size();
          result.kinds.emplace_back(
            frame.vertices,
            Entity{0, static_cast<std::uint8_t>(frame.dim), shape.simplex});
        }
    return result;
  }

  NodeNumbers::NodeNumbers(const Domain &domain, const unsigned int finest)
    : domain(domain)
    , finest(finest)
    , slots{slots_of({domain.dim(), false}), slots_of({domain.dim(), true})}
  {
    const CoarseMesh &mesh = domain.mesh();
    stride =
      slots[mesh.dim() == 3 && mesh.cell(0).shape.simplex ? 1 : 0].kinds.size();
    by_cell.resize(stride * mesh.n_cells());

    // Most lookups are of vertices, which need no hashing unless they are
    // pinched.
    constexpr std::uint32_t    none = -1;
    std::vector<std::uint32_t> of_vertices(mesh.n_vertices(), none);
    std::unordered_map<Key, std::uint32_t, boost::hash<Key>> of_others;
    const auto known = [&](const Key &key) -> std::uint32_t & {
      return key[0] == first_side && key[2] < 0 ?
               of_vertices[key[3]] :
               of_others.try_emplace(key, none).first->second;
    };
    for (std::int64_t number = 0; number < mesh.n_cells(); ++number)
      if (domain.is_live(number))
        {
          const Cell     cell = mesh.cell(number);
          std::uint32_t *own  = &by_cell[stride * number];
          for (const auto &[vertices, kind] :
               slots[cell.shape.simplex ? 1 : 0].kinds)
            {
              std::uint32_t  inside = none;
              std::uint32_t &entity =
                kind.dim == mesh.dim() ?
                  inside :
                  known(key_of(number, cell, vertices, domain.pinches()));
              if (entity == none)
                {
                  entity = all.size();
                  all.push_back(kind);
                }
              *own             = entity;
              all[*own++].cell = number;
            }
        }
  }

  std::pair<const std::uint32_t *, const std::uint32_t *>
  NodeNumbers::entities_of(const std::int64_t cell) const
  {
    const std::uint32_t *first = &by_cell[stride * cell];
    return {
      first,
      first +
        slots[domain.mesh().cell(cell).shape.simplex ? 1 : 0].kinds.size()};
  }

  // The first axis runs fastest. In a simplex, the layers before a node's own
  // are the whole less what is left from there on.
  std::pair<std::uint32_t, std::int64_t> NodeNumbers::find(
    const Cell &cell, const Place &place, const unsigned int level) const
  {
    EXCMG_ASSERT(level <= finest,
                 "The entities of this level's nodes are known.");
    std::int64_t n     = std::int64_t(1) << level;
    const Frame  frame = frame_of(cell, place.node, n);
    std::int64_t index = 0;
    for (unsigned int a = frame.dim; a-- > 0;)
      if (const std::int64_t steps = frame.axes[a].second; cell.shape.simplex)
        {
          index +=
            n_inside_simplex(a + 1, n) - n_inside_simplex(a + 1, n - steps + 1);
          n -= steps;
        }
      else
        index = index * (n - 1) + steps - 1;
    return {
      by_cell[stride * place.cell +
              slots[cell.shape.simplex ? 1 : 0].of_vertices[frame.vertices]],
      index};
  }

  NodeNumbers::Place NodeNumbers::in_own_cell(const Place       &place,
                                              const unsigned int level) const
  {
    const Cell         cell   = domain.mesh().cell(place.cell);
    const std::int64_t number = all[find(cell, place, level).first].cell;
    if (number == place.cell)
      return place;

    const Cell own    = domain.mesh().cell(number);
    const auto corner = [&](const unsigned int v) {
      return own.shape.vertex(
        std::find(own.vertices.begin(), own.vertices.end(), cell.vertices[v]) -
        own.vertices.begin());
    };
    const std::int64_t n      = std::int64_t(1) << level;
    const Frame        frame  = frame_of(cell, place.node, n);
    const Point        origin = corner(frame.origin);
    Point              node   = scaled(static_cast<double>(n), origin);
    for (unsigned int a = 0; a < frame.dim; ++a)
      node = moved(node, static_cast<double>(frame.axes[a].second),
                   difference(corner(frame.axes[a].first), origin));
    return {number, node_at(node, 1)};
  }

  std::vector<std::int64_t>
  NodeNumbers::first_numbers(const unsigned int level) const
  {
    std::vector<std::int64_t> numbers(all.size() + 1);
    for (std::size_t e = 0; e < all.size(); ++e)
      numbers[e + 1] = numbers[e] + all[e].n_nodes(level);
    return numbers;
  }
} // namespace excmg
