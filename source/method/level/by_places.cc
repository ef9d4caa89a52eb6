#include <excmg/method/level/by_places.h>

namespace excmg
{
  namespace
  {
    class ListedWalk : public CellsAroundNodes
    {
    public:
      ListedWalk(const Level              &level,
                 const Vector             &u,
                 const std::vector<Field> &fields,
                 const double             *all_is_interior,
                 const ListCorners        &list,
                 const IndexRange         &range)
        : level(level)
        , u(u)
        , all_is_interior(all_is_interior)
        , list(list)
        , end_of_walk(range.end)
        , sampler(level.domain, fields)
      {
        first = range.begin;
      }

      bool next() override
      {
        first += n_nodes;
        n_nodes =
          static_cast<long>(std::min(nodes_at_once, end_of_walk - first));
        is_interior = all_is_interior + first;

        std::size_t most_cells = 0;
        for (long i = 0; i < n_nodes; ++i)
          {
            listed[i].clear();
            list(first + i, listed[i]);
            most_cells = std::max(most_cells, listed[i].size());
          }
        rows.assign(most_cells, {});
        corners.clear();
        for (const CornerRows &corner : rows)
          corners.push_back(
            {corner.weight.data(),
             {corner.gradient[0].data(), corner.gradient[1].data(),
              corner.gradient[2].data()}});
        for (long i = 0; i < n_nodes; ++i)
          for (std::size_t c = 0; c < listed[i].size(); ++c)
            {
              rows[c].weight[i] = listed[i][c].weight;
              for (unsigned int d = 0; d < 3; ++d)
                rows[c].gradient[d][i] = listed[i][c].gradient[d];
            }
        return n_nodes > 0;
      }

      Sampler &sample_at_nodes() override
      {
        points.clear();
        for (std::size_t node = first; node < first + n_nodes; ++node)
          {
            const NodePlace place = level.place(node);
            points.add(place.position, place.coarse_cell, u[node]);
          }
        sampler.sample_unchecked(points);
        return sampler;
      }

      // A node with fewer cells takes its last one.
      Sampler &sample_inside(const std::size_t corner) override
      {
        points.clear();
        for (long i = 0; i < n_nodes; ++i)
          {
            const CellCorner &cell =
              listed[i][std::min(corner, listed[i].size() - 1)];
            points.add(cell.inside, cell.coarse_cell, u[first + i]);
          }
        sampler.sample_unchecked(points);
        return sampler;
      }

    private:
      /// Long enough for the walker's loops to vectorize, and short enough for
      /// the corners of all their cells to stay in cache.
      static constexpr std::size_t nodes_at_once = 128;

      struct CornerRows
      {
        std::array<double, nodes_at_once>                weight;
        std::array<std::array<double, nodes_at_once>, 3> gradient;
      };

      const Level       &level;
      const Vector      &u;
      const double      *all_is_interior;
      const ListCorners &list;
      const std::size_t  end_of_walk;

      Sampler                                            sampler;
      Points                                             points;
      std::array<std::vector<CellCorner>, nodes_at_once> listed;
      std::vector<CornerRows>                            rows;
    };
  } // namespace

  Vector sample_at_places(const Level &level, const Field &field)
  {
    Vector     values   = Vector::blank(level.space());
    const auto in_chunk = [&](const std::size_t begin, const std::size_t end) {
      Points points;
      for (std::size_t i = begin; i < end; ++i)
        {
          const NodePlace place = level.place(i);
          points.add(place.position, place.coarse_cell);
        }
      Sampler sampler(level.domain, {field});
      sampler.sample(points);
      std::copy_n(sampler[0], points.size(), &values[begin]);
    };

    // A formula costs about as much as eight vector entries.
    constexpr std::size_t cost_of_node = 8;
    level.space()->communicator.together(
      [&] { Chunks(values.size(), cost_of_node).for_each(in_chunk); });
    return values;
  }

  std::vector<std::int64_t> box_numbers(const Box                &box,
                                        const unsigned int        level,
                                        const std::vector<Point> &positions)
  {
    const std::array          middles = {box.axis(0).centers(level),
                                         box.axis(1).centers(level),
                                         box.axis(2).centers(level)};
    std::vector<std::int64_t> numbers(positions.size());
    for (std::size_t i = 0; i < numbers.size(); ++i)
      {
        Index node{};
        for (unsigned int d = 0; d < box.dim(); ++d)
          node[d] = std::upper_bound(middles[d].begin(), middles[d].end(),
                                     positions[i][d]) -
                    middles[d].begin();
        numbers[i] = flatten(node, box.nodes(level));
      }
    return numbers;
  }

  std::vector<Segment> segments_by_places(const Level &level, const Vector &v)
  {
    EXCMG_ASSERT(level.domain.box() != nullptr,
                 "Only the nodes of a box have such numbers.");
    const Box                &box = *level.domain.box();
    const unsigned int        l   = level.number;
    std::vector<Point>        positions(v.space()->n_owned);
    std::vector<std::int64_t> cells(positions.size());
    for (std::size_t i = 0; i < positions.size(); ++i)
      {
        const NodePlace place = level.place(i);
        positions[i]          = place.position;
        cells[i]              = place.coarse_cell;
      }
    const std::vector<std::int64_t> numbers = box_numbers(box, l, positions);

    std::vector<Segment> result;
    for (std::size_t i = 0; i < numbers.size(); ++i)
      if (side_of_box_node(level.domain, l, unflatten(numbers[i], box.nodes(l)),
                           cells[i]) == 0)
        result.push_back({numbers[i], 1, v.data() + i});
    return result;
  }

  unsigned int side_of_box_node(const Domain      &domain,
                                const unsigned int level,
                                const Index       &node,
                                const std::int64_t cell)
  {
    if (!domain.pinches().any())
      return 0;

    // Those of the coarse vertex, edge, face or cell that it lies in.
    Index low{};
    Index high{};
    for (unsigned int d = 0; d < 3; ++d)
      {
        low[d]  = node[d] >> level;
        high[d] = ((node[d] + (std::int64_t(1) << level) - 1) >> level) + 1;
      }
    std::vector<std::int64_t> vertices;
    for (std::int64_t k = low[2]; k < high[2]; ++k)
      for (std::int64_t j = low[1]; j < high[1]; ++j)
        for (std::int64_t i = low[0]; i < high[0]; ++i)
          vertices.push_back(flatten({i, j, k}, domain.box()->nodes(0)));
    return domain.pinches().side(cell, vertices);
  }

  IndexRanges ranges_of(const std::vector<double> &labels, const Space &space)
  {
    IndexRanges ranges;
    for (std::size_t i = 0; i < space.size; ++i)
      if (labels[i] >= 0 && i > 0 && i != space.n_owned &&
          labels[i] == labels[i - 1])
        ++ranges.back().end;
      else if (labels[i] >= 0)
        ranges.push_back({i, i + 1, static_cast<unsigned int>(labels[i])});
    return ranges;
  }

  // u is linear along the edges e_d that meet at a vertex, and in a simplex
  // along any. So the gradient solves e_d . grad u = the difference of u along
  // e_d.
  CellCorner::CellCorner(const Shape                 &shape,
                         const unsigned int           vertex,
                         const std::array<Point, 8>  &positions,
                         const std::array<double, 8> &values,
                         const std::int64_t           coarse_cell)
    : coarse_cell(coarse_cell)
  {
    Matrix3 edges = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    Point   differences{};
    for (unsigned int d = 0; d < shape.dim; ++d)
      {
        const unsigned int from = shape.simplex ? 0 : vertex & ~(1U << d);
        const unsigned int to   = shape.simplex ? d + 1 : vertex | 1U << d;
        edges[d]                = difference(positions[to], positions[from]);
        differences[d]          = values[to] - values[from];
      }
    const Matrix3 normals = {cross(edges[1], edges[2]),
                             cross(edges[2], edges[0]),
                             cross(edges[0], edges[1])};
    const double  inverse = 1 / dot(edges[0], normals[0]);
    weight                = std::abs(inverse);
    for (unsigned int d = 0; d < shape.dim; ++d)
      gradient = moved(gradient, inverse * differences[d], normals[d]);

    Point to_center{};
    for (unsigned int v = 0; v < shape.n_vertices(); ++v)
      to_center =
        moved(to_center, 1, difference(positions[v], positions[vertex]));
    inside = moved(positions[vertex],
                   2 * CellsAroundNodes::inset / shape.n_vertices(), to_center);
  }

  double walk_listed_corners(const Level              &level,
                             const Vector             &u,
                             const std::vector<Field> &fields,
                             const double             *is_interior,
                             const ListCorners        &list,
                             const NodeWalker         &walker)
  {
    // A node costs a small matrix inverse for each of its cells.
    constexpr std::size_t cost_of_node = 64;
    const Space          &space        = *u.space();
    double                sum          = 0;
    const auto walk = [&](const std::size_t first, const std::size_t last) {
      sum += Chunks(last - first, cost_of_node)
               .sum([&](const std::size_t begin, const std::size_t end) {
                 ListedWalk around(level, u, fields, is_interior, list,
                                   {first + begin, first + end, 0});
                 return walker(around);
               });
    };
    space.communicator.together([&] {
      walk(0, space.n_owned);
      walk(space.n_owned, space.size);
    });
    return space.communicator.sum(sum);
  }
} // namespace excmg
