#include <excmg/problem/mesh/box.h>

#include <algorithm>
#include <bitset>
#include <cmath>
#include <numeric>

namespace excmg
{
  Box::Box(std::array<Axis, 3> given_axes)
    : axes(std::move(given_axes))
    , coarse_cells(cells(0))
    , coarse_nodes(nodes(0))
  {
    for (unsigned int d = 0; d < 3; ++d)
      {
        n_axes += axes[d].is_absent() ? 0 : 1;
        coarse_widths[d] = axes[d].widths(0);
      }
  }

  Index Box::cells(const unsigned int level) const
  {
    return {axes[0].n_cells(level), axes[1].n_cells(level),
            axes[2].n_cells(level)};
  }

  double Box::whole_volume() const
  {
    double volume = 1;
    for (const std::vector<double> &widths : coarse_widths)
      volume *=
        static_cast<double>(std::accumulate(widths.begin(), widths.end(), 0.L));
    return volume;
  }

  Index Box::nodes(const unsigned int level) const
  {
    return {axes[0].n_nodes(level), axes[1].n_nodes(level),
            axes[2].n_nodes(level)};
  }

  Cell Box::cell(const std::int64_t number) const
  {
    const Index i = unflatten(number, coarse_cells);
    Cell        result{Shape{n_axes, false}, {}};
    for (unsigned int v = 0; v < result.shape.n_vertices(); ++v)
      result.vertices[v] = flatten(corner(i, v), coarse_nodes);
    return result;
  }

  Point Box::vertex(const std::int64_t number) const
  {
    const Index i = unflatten(number, coarse_nodes);
    return {axes[0].coarse_nodes()[i[0]], axes[1].coarse_nodes()[i[1]],
            axes[2].coarse_nodes()[i[2]]};
  }

  double Box::volume(const std::int64_t cell) const
  {
    const Index i = unflatten(cell, coarse_cells);
    return coarse_widths[0][i[0]] * coarse_widths[1][i[1]] *
           coarse_widths[2][i[2]];
  }

  Point Box::center(const std::int64_t cell) const
  {
    const Index i = unflatten(cell, coarse_cells);
    Point       point{};
    for (unsigned int d = 0; d < n_axes; ++d)
      point[d] = axes[d].coarse_nodes()[i[d]] + coarse_widths[d][i[d]] / 2;
    return point;
  }

  std::pair<Point, Point> Box::bounds() const
  {
    return {vertex(0), vertex(n_vertices() - 1)};
  }

  std::optional<Face> Box::neighbor(const Face &face) const
  {
    const unsigned int d = face.number / 2;
    Index              i = unflatten(face.cell, coarse_cells);
    i[d] += face.number % 2 == 0 ? -1 : 1;
    if (i[d] < 0 || i[d] == coarse_cells[d])
      return std::nullopt;
    return Face{flatten(i, coarse_cells), face.number ^ 1U};
  }

  std::vector<Group<Face>> Box::face_groups() const
  {
    std::vector<Group<Face>> groups(std::size_t(2) * n_axes);
    for (unsigned int f = 0; f < groups.size(); ++f)
      {
        groups[f].names = {"xyz"[f / 2] +
                           std::string(f % 2 == 0 ? "min" : "max")};
        Index layer     = coarse_cells;
        layer[f / 2]    = 1;
        for (std::int64_t c = 0; c < product(layer); ++c)
          {
            Index i  = unflatten(c, layer);
            i[f / 2] = f % 2 == 0 ? 0 : coarse_cells[f / 2] - 1;
            groups[f].members.push_back({flatten(i, coarse_cells), f});
          }
      }
    return groups;
  }

  std::vector<Face> Box::outer_faces() const
  {
    std::vector<Face> faces;
    for (const Group<Face> &group : face_groups())
      faces.insert(faces.end(), group.members.begin(), group.members.end());
    return faces;
  }

  void Box::for_each_star(const CellFilter  &counts,
                          const StarVisitor &visit) const
  {
    // Bit c of a vertex's pattern stands for the cell that has it as corner c.
    std::vector<std::uint8_t> patterns(n_vertices());
    for (std::int64_t number = 0; number < n_cells(); ++number)
      if (counts(number))
        {
          const Cell whole = cell(number);
          for (unsigned int c = 0; c < whole.shape.n_vertices(); ++c)
            patterns[whole.vertices[c]] |= 1U << c;
        }

    std::bitset<256>          is_left_out;
    std::vector<std::int64_t> cells;
    for (std::int64_t vertex = 0; vertex < n_vertices(); ++vertex)
      if (!is_left_out[patterns[vertex]])
        {
          const std::int64_t above =
            flatten(unflatten(vertex, coarse_nodes), coarse_cells);
          cells.clear();
          for (unsigned int c = 0; c < 8; ++c)
            if ((patterns[vertex] >> c & 1U) != 0)
              cells.push_back(above -
                              flatten(corner({0, 0, 0}, c), coarse_cells));
          is_left_out[patterns[vertex]] = !visit(vertex, cells);
        }
  }

  std::optional<Location> Box::locate(const Point      &point,
                                      const CellFilter &eligible) const
  {
    Index below{};
    for (unsigned int d = 0; d < n_axes; ++d)
      {
        const std::vector<double> &x = axes[d].coarse_nodes();
        below[d] =
          std::upper_bound(x.begin(), x.end(), point[d]) - x.begin() - 2;
      }
    // A point on a plane belongs to the cells on both sides.
    for (std::int64_t candidate = 0; candidate < 27; ++candidate)
      {
        Index i = unflatten(candidate, {3, 3, 3});
        Point reference{};
        bool  inside = true;
        for (unsigned int d = 0; d < 3 && inside; ++d)
          {
            i[d] += below[d];
            inside = i[d] >= 0 && i[d] < coarse_cells[d];
            if (inside && d < n_axes)
              {
                const double fraction = axes[d].fraction(i[d], point[d]);
                reference[d]          = std::clamp(fraction, 0., 1.);
                inside = std::abs(fraction - reference[d]) <= slack;
              }
          }
        if (inside && eligible(flatten(i, coarse_cells)))
          return Location{flatten(i, coarse_cells), reference};
      }
    return std::nullopt;
  }

  double Box::cells_between(const Location &from, const Location &to) const
  {
    const Index a        = unflatten(from.cell, coarse_cells);
    const Index b        = unflatten(to.cell, coarse_cells);
    double      furthest = 0;
    for (unsigned int d = 0; d < n_axes; ++d)
      furthest =
        std::max(furthest, std::abs(static_cast<double>(b[d] - a[d]) +
                                    to.reference[d] - from.reference[d]));
    return furthest;
  }

  Location Box::on_level(const Location    &location,
                         const unsigned int level) const
  {
    const Index  i       = unflatten(location.cell, coarse_cells);
    const double n_parts = std::ldexp(1., static_cast<int>(level));
    Location     result  = location;
    for (unsigned int d = 0; d < n_axes; ++d)
      if (axes[d].is_stretched())
        {
          const double part =
            std::min(std::floor(location.reference[d] * n_parts), n_parts - 1);
          const double left   = axes[d].position(i[d], part / n_parts);
          const double right  = axes[d].position(i[d], (part + 1) / n_parts);
          const double x      = axes[d].position(i[d], location.reference[d]);
          result.reference[d] = (part + (x - left) / (right - left)) / n_parts;
        }
    return result;
  }
} // namespace excmg
