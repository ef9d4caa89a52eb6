#include <excmg/formula/calculus.h>
#include <excmg/problem/analysis/crossings.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    constexpr double sliver = Crossing::sliver;

    /// Each switch is evaluated with those that enclose it, so the work grows
    /// as the square of their number.
    constexpr std::size_t most_switches = 300;

    /// The search halves cells down to the size of a sliver. It follows so many
    /// pieces at a time, since a thin layer runs through exponentially many.
    constexpr unsigned int most_halvings = 21;
    constexpr std::size_t  most_pieces   = 6;

    Point middle(const Point &a, const Point &b)
    {
      return moved(a, 0.5, difference(b, a));
    }

    Interval range_of(const CellData &data, const Point &low, const Point &high)
    {
      Interval range = {HUGE_VAL, -HUGE_VAL};
      for (std::int64_t k = data.slab(2, low[2]); k <= data.slab(2, high[2]);
           ++k)
        for (std::int64_t j = data.slab(1, low[1]); j <= data.slab(1, high[1]);
             ++j)
          for (std::int64_t i = data.slab(0, low[0]);
               i <= data.slab(0, high[0]); ++i)
            {
              const double value = data.values[flatten({i, j, k}, data.shape)];
              range = {std::min(range.low, value), std::max(range.high, value)};
            }
      return range;
    }
  } // namespace

  /// The multilinear image of a unit cube. In that of a simplex, some corners
  /// coincide. Its points are positions, or in a curved cell reference
  /// coordinates.
  struct Staircase::Patch
  {
    /// A cell or face with those vertices, without its slivers.
    Patch(const CoarseMesh                &mesh,
          const std::int64_t               cell,
          const std::vector<unsigned int> &vertices,
          const unsigned int               dim)
      : mesh(&mesh)
      , cell(cell)
      , dim(dim)
      , bulge(mesh.bulge(cell))
    {
      const Cell           whole  = mesh.cell(cell);
      std::array<Point, 8> points = mesh.corners(whole);
      for (unsigned int v = 0; v < whole.shape.n_vertices() && bulge > 0; ++v)
        points[v] = whole.shape.vertex(v);
      Point center = points[vertices[0]];
      for (const unsigned int v : vertices)
        center = moved(center, 1 / static_cast<double>(vertices.size()),
                       difference(points[v], points[vertices[0]]));

      const bool is_simplex = vertices.size() < 1U << dim;
      for (unsigned int c = 0; c < 1U << dim; ++c)
        {
          const unsigned int highest_bit = c >= 4 ? 3 : std::min(c, 2U);
          const Point &vertex = points[vertices[is_simplex ? highest_bit : c]];
          corners[c] = moved(vertex, (is_simplex ? dim + 1 : 2) * sliver,
                             difference(center, vertex));
        }
    }

    /// The half along each axis that holds corner @p c.
    Patch child(const unsigned int c) const
    {
      // A smooth map departs from a linear one as the square of the size.
      Patch result = *this;
      result.bulge /= 4;
      for (unsigned int axis = 1; axis < 1U << dim; axis *= 2)
        for (unsigned int v = 0; v < 1U << dim; ++v)
          if (((v ^ c) & axis) != 0)
            result.corners[v] =
              middle(result.corners[v ^ axis], result.corners[v]);
      return result;
    }

    Point center() const { return child(0).corners[(1U << dim) - 1]; }

    Point position(const Point &point) const
    {
      return bulge > 0 ? mesh->position({cell, point}) : point;
    }

    std::pair<Point, Point> bounds() const
    {
      std::array<Point, 8> positions{};
      for (unsigned int c = 0; c < 1U << dim; ++c)
        positions[c] = position(corners[c]);
      return widened(bounding_box(positions, std::size_t(1) << dim), bulge,
                     mesh->dim());
    }

    const CoarseMesh    *mesh;
    std::int64_t         cell;
    unsigned int         dim;
    double               bulge;
    std::array<Point, 8> corners{};
  };

  Staircase::Staircase(const Domain &domain, const Formula &formula)
    : domain(domain)
    , variables(formula.variables())
    , evaluator(formula)
  {
  }

  Interval Staircase::between(const Point                      &a,
                              const Point                      &b,
                              const std::optional<std::int64_t> cell)
  {
    Point low{};
    Point high{};
    for (unsigned int d = 0; d < 3; ++d)
      std::tie(low[d], high[d]) = std::minmax(a[d], b[d]);

    const auto single = [](const double value) {
      return Interval{value, value};
    };
    for (const unsigned int v : variables)
      if (v < 3)
        evaluator.set(v, {low[v], high[v]});
      else if (v == variable::material && !cell)
        evaluator.set(v, {});
      else if (v == variable::material)
        evaluator.set(v, single(domain.material(*cell)));
      else if (v >= variable::first_data)
        {
          const CellData &data = domain.data[v - variable::first_data];
          evaluator.set(v, !cell                ? whole_range(v) :
                           data.per_coarse_cell ? single(data.values[*cell]) :
                                                  range_of(data, low, high));
        }
    ++n_evaluations;
    return evaluator.evaluate();
  }

  Interval Staircase::whole_range(const unsigned int v)
  {
    const auto [known, is_new] = ranges_of_data.try_emplace(v);
    if (const std::vector<double> &values =
          domain.data[v - variable::first_data].values;
        is_new)
      {
        const auto [least, greatest] =
          std::minmax_element(values.begin(), values.end());
        known->second = {*least, *greatest};
      }
    return known->second;
  }

  std::optional<Crossing> Staircase::crossing_in(const std::int64_t cell)
  {
    const CoarseMesh         &mesh     = domain.mesh();
    const Cell                whole    = mesh.cell(cell);
    std::vector<unsigned int> vertices = {0, 1, 2, 3, 4, 5, 6, 7};
    vertices.resize(whole.shape.n_vertices());
    return search({mesh, cell, vertices, mesh.dim()}, cell);
  }

  std::optional<Crossing> Staircase::crossing_in(const Face &face)
  {
    const CoarseMesh &mesh  = domain.mesh();
    const Cell        whole = mesh.cell(face.cell);
    return search(
      {mesh, face.cell, whole.shape.face_vertices(face.number), mesh.dim() - 1},
      face.cell);
  }

  std::optional<Crossing> Staircase::search(const Patch       &whole,
                                            const std::int64_t cell)
  {
    const auto is_constant = [&](const Patch &patch) {
      const auto [low, high] = patch.bounds();
      return between(low, high, cell).is_point();
    };
    if (whole.dim == 0 || is_constant(whole))
      return std::nullopt;

    const Point        center = whole.center();
    const double       value  = at(whole.position(center), cell);
    std::vector<Patch> open   = {whole};
    for (unsigned int halving = 0; halving < most_halvings && !open.empty();
         ++halving)
      {
        std::vector<Patch> children;
        for (const Patch &patch : open)
          for (unsigned int c = 0; c < 1U << whole.dim; ++c)
            {
              const Patch child = patch.child(c);
              if (const Point point = child.center();
                  std::abs(at(whole.position(point), cell) - value) > 0)
                return closed_in(center, point, whole, cell);
              if (!is_constant(child))
                children.push_back(child);
            }

        open.clear();
        const std::size_t n_kept = std::min(children.size(), most_pieces);
        for (std::size_t i = 0; i < n_kept; ++i)
          open.push_back(children[i * children.size() / n_kept]);
      }
    return std::nullopt;
  }

  Crossing Staircase::closed_in(Point              a,
                                Point              b,
                                const Patch       &whole,
                                const std::int64_t cell)
  {
    const double value = at(whole.position(a), cell);
    for (int bit = 0; bit < std::numeric_limits<double>::digits; ++bit)
      {
        const Point half                                  = middle(a, b);
        (at(whole.position(half), cell) == value ? a : b) = half;
      }

    // A short step along each edge, turned toward the far side. The steepest
    // wins when it is taken against another.
    constexpr double step      = sliver / 10;
    const auto       is_beyond = [&](const Point &point) {
      return at(whole.position(point), cell) != value;
    };
    std::optional<Point> steepest;
    for (unsigned int d = 0; d < whole.dim; ++d)
      {
        Point edge = difference(whole.corners[1U << d], whole.corners[0]);
        if (is_beyond(moved(a, -step, edge)))
          edge = difference({}, edge);
        if (is_beyond(moved(a, step, edge)) &&
            (!steepest ||
             is_beyond(moved(a, step, difference(edge, *steepest)))))
          steepest = edge;
      }
    Point direction =
      steepest.value_or(difference(whole.corners[1], whole.corners[0]));
    if (whole.bulge > 0)
      {
        const Matrix3 columns = domain.mesh().jacobian({cell, a});
        direction             = moved(
                      moved(scaled(direction[0], columns[0]), direction[1], columns[1]),
                      direction[2], columns[2]);
      }
    return {cell, {whole.position(a), whole.position(b)}, direction};
  }

  void Staircase::add_suspects(const Index               &begin,
                               const Index               &end,
                               std::vector<std::int64_t> &cells)
  {
    const Box   &box = *domain.box();
    Point        low{};
    Point        high{};
    unsigned int longest = 0;
    for (unsigned int d = 0; d < box.dim(); ++d)
      {
        const std::vector<double> &x = box.axis(d).coarse_nodes();
        low[d]  = x[begin[d]] + sliver * (x[begin[d] + 1] - x[begin[d]]);
        high[d] = x[end[d]] - sliver * (x[end[d]] - x[end[d] - 1]);
        longest =
          end[d] - begin[d] > end[longest] - begin[longest] ? d : longest;
      }

    const std::int64_t first       = flatten(begin, box.cells(0));
    const bool         is_one_cell = end[longest] - begin[longest] == 1;
    if (between(low, high, is_one_cell ? std::optional(first) : std::nullopt)
          .is_point())
      return;
    if (is_one_cell)
      return cells.push_back(first);

    Index lower_end    = end;
    Index upper_begin  = begin;
    lower_end[longest] = upper_begin[longest] =
      (begin[longest] + end[longest]) / 2;
    add_suspects(begin, lower_end, cells);
    add_suspects(upper_begin, end, cells);
  }

  std::vector<std::int64_t> Staircase::suspect_cells()
  {
    std::vector<std::int64_t> cells;
    if (domain.box() != nullptr)
      add_suspects({0, 0, 0}, domain.box()->cells(0), cells);
    else
      for (std::int64_t cell = 0; cell < domain.mesh().n_cells(); ++cell)
        {
          const Cell whole = domain.mesh().cell(cell);
          const auto [low, high] =
            widened(bounding_box(domain.mesh().corners(whole),
                                 whole.shape.n_vertices()),
                    domain.mesh().bulge(cell), domain.dim());
          if (!between(low, high, cell).is_point())
            cells.push_back(cell);
        }
    return cells;
  }

  std::vector<Switch> switches_of(const Formula &formula, const Domain &domain)
  {
    std::vector<Switch> switches;
    for_each_part(formula, [&](const Formula &part, const Formula &gate) {
      const bool is_data = part.operation() == Operation::variable &&
                           part.value() >= variable::first_data;
      if ((is_switch(part) || is_data) && !part.depends_on(variable::u) &&
          domain.level_of_constancy(part) != 0U)
        switches.push_back({part, select(gate, part, 0)});
      return switches.size() < most_switches;
    });
    return switches;
  }
} // namespace excmg
