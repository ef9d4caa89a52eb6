#include <excmg/lattice/postprocess/around_pinches.h>

#include <algorithm>

namespace excmg::lattice
{
  namespace
  {
    /// One node at a time.
    class CellsAroundEntry : public CellsAroundNodes
    {
    public:
      CellsAroundEntry(const Lattice            &lattice,
                       const Vector             &u,
                       const AdjacentRows       &adjacent,
                       const std::vector<Field> &fields,
                       const std::size_t        *begin,
                       const std::size_t        *end)
        : lattice(lattice)
        , u(u)
        , adjacent(adjacent)
        , sampler(lattice.domain, fields)
        , coming(begin)
        , end(end)
      {
        n_nodes     = 1;
        is_interior = &interior;
      }

      bool next() override
      {
        if (coming == end)
          return false;
        first = *coming++;
        node  = lattice.node_of(first);
        corners.clear();
        numbers.clear();
        for (unsigned int c = 0, bits = lattice.corners_of(first); c < 8; ++c)
          if ((bits >> c & 1U) != 0)
            add_corner(c);
        interior =
          corners.size() == 1U << lattice.dim && !is_on_contact() ? 1 : 0;
        return true;
      }

      Sampler &sample_at_nodes() override { return sample(numbers.front(), 0); }
      Sampler &sample_inside(const std::size_t corner) override
      {
        return sample(numbers[corner], inset);
      }

    private:
      bool is_on_contact() const
      {
        for (const unsigned int c : numbers)
          for (unsigned int d = 0; d < lattice.dim; ++d)
            if (node[d] % (std::int64_t(1) << lattice.level) == 0 &&
                lattice.domain.contact_of(
                  {lattice.coarse_cell(cell_at(node, c)),
                   2 * d + (c >> d & 1U)}))
              return true;
        return false;
      }

      void add_corner(const unsigned int c)
      {
        const Index cell         = cell_at(node, c);
        const Row  &row          = lattice.grid().row_of(first);
        auto &[weight, gradient] = values[c];
        weight                   = 1;
        for (unsigned int d = 0; d < lattice.dim; ++d)
          {
            const unsigned int side = 1 - (c >> d & 1U);
            const double       h    = lattice.grid().axis(d).widths[cell[d]];
            const double      *others =
              d == 0 ? u.data() + row.offset : adjacent(row, d, side);
            gradient[d] =
              (others[lattice.column_of(cell, c ^ 1U << d)] - u[first]) /
              (side == 0 ? -h : h);
            weight /= h;
          }
        corners.push_back(
          {&weight, {gradient.data(), &gradient[1], &gradient[2]}});
        numbers.push_back(c);
      }

      Sampler &sample(const unsigned int c, const double depth)
      {
        Point fraction{};
        for (unsigned int d = 0; d < lattice.dim; ++d)
          fraction[d] = (c >> d & 1U) != 0 ? 1 - depth : depth;
        const Index cell = cell_at(node, c);
        points.clear();
        points.add(lattice.position(cell, fraction), lattice.coarse_cell(cell),
                   u[first]);
        sampler.sample_unchecked(points);
        return sampler;
      }

      const Lattice      &lattice;
      const Vector       &u;
      const AdjacentRows &adjacent;
      Sampler             sampler;
      Points              points;
      const std::size_t  *coming;
      const std::size_t  *end;

      double                                  interior = 0;
      Index                                   node{};
      std::vector<unsigned int>               numbers;
      std::array<std::pair<double, Point>, 8> values{};
    };
  } // namespace

  std::vector<std::size_t> entries_near_pinches(const Lattice &lattice)
  {
    const Grid              &grid = lattice.grid();
    std::vector<std::size_t> entries;
    if (!lattice.domain.pinches().any() && lattice.domain.contacts().empty())
      return entries;
    const auto add = [&](const Index &node) {
      if (grid.find(node[1], node[2]) != nullptr && lattice.live_cell_at(node))
        entries.push_back(lattice.entry_of(node));
    };

    for (const auto &[extra, own] : grid.extra_nodes)
      entries.insert(entries.end(), {extra, own});
    for (const auto &[row, extras] : lattice.extra_nodes().rows())
      for (const ExtraNode &extra : extras)
        for (unsigned int d = 0; d < lattice.dim; ++d)
          for (const int step : {-1, 1})
            {
              Index node = {extra.i, row.first, row.second};
              node[d] += step;
              add(node);
            }
    for (const std::vector<Face> &faces : lattice.domain.contacts())
      for (const Face &face : faces)
        for (const unsigned int v :
             Shape{lattice.dim, false}.face_vertices(face.number))
          {
            Index node = unflatten(face.cell, lattice.domain.box()->cells(0));
            for (unsigned int d = 0; d < lattice.dim; ++d)
              node[d] = (node[d] + (v >> d & 1U)) << lattice.level;
            add(node);
          }
    std::sort(entries.begin(), entries.end());
    entries.erase(std::unique(entries.begin(), entries.end()), entries.end());
    return entries;
  }

  double walk_around_pinches(const Lattice                  &lattice,
                             const std::vector<std::size_t> &entries,
                             const Vector                   &u,
                             const AdjacentRows             &adjacent,
                             const std::vector<Field>       &fields,
                             const NodeWalker               &walker)
  {
    // A lone node costs about as much as a row.
    constexpr std::size_t cost_of_node = 256;
    return Chunks(entries.size(), cost_of_node)
      .sum([&](const std::size_t first, const std::size_t last) {
        CellsAroundEntry around(lattice, u, adjacent, fields,
                                entries.data() + first, entries.data() + last);
        return walker(around);
      });
  }
} // namespace excmg::lattice
