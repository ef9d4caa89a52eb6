#include <excmg/patches/mesh/pattern.h>

#include <limits>
#include <map>
#include <mutex>
#include <set>

namespace excmg::patches
{
  const Pattern &Pattern::of(const Shape &shape, const unsigned int depth)
  {
    static std::recursive_mutex mutex;
    static std::map<std::tuple<unsigned int, bool, unsigned int>, Pattern> all;
    const std::scoped_lock lock(mutex);
    const Pattern         *coarse = depth > 0 ? &of(shape, depth - 1) : nullptr;
    return all
      .try_emplace({shape.dim, shape.simplex, depth}, shape, depth, coarse)
      .first->second;
  }

  Pattern::Pattern(const Shape       &shape,
                   const unsigned int depth,
                   const Pattern     *coarse)
    : shape(shape)
    , depth(depth)
    , nodes(nodes_of(shape, std::int64_t(1) << depth))
    , vertex_weights(nodes.size())
    , cells_at(nodes.size())
  {
    const std::int64_t n = std::int64_t(1) << depth;
    numbers.resize(flatten(nodes.back(), {n + 1, n + 1, n + 1}) + 1);
    for (std::size_t p = 0; p < nodes.size(); ++p)
      {
        numbers[flatten(nodes[p], {n + 1, n + 1, n + 1})] = p;
        for (unsigned int v = 0; v < shape.n_vertices(); ++v)
          vertex_weights[p][v] =
            shape.lagrange(1, shape.vertex(v), reference_of(nodes[p], n));
      }
    for_each_sub_cell(shape, n, [&](const SubCell &corners) {
      std::array<Number, 8> &cell = cells.emplace_back();
      for (unsigned int v = 0; v < shape.n_vertices(); ++v)
        cells_at[cell[v] = number_of(corners[v])].emplace_back(cells.size() - 1,
                                                               v);
    });
    list_couplings();
    sort_couplings_into_kinds();
    tabulate_shape_functions();
    if (coarse == nullptr)
      return;

    for (const Index &node : coarse->nodes)
      coarse_nodes.push_back(
        number_of({2 * node[0], 2 * node[1], 2 * node[2]}));
    for (const Interpolation kind :
         {Interpolation::linear, Interpolation::quadratic,
          Interpolation::serendipity})
      if (kind == Interpolation::linear || depth > 1)
        interpolations[static_cast<std::size_t>(kind)] =
          interpolate(*coarse, kind);
    tabulate_galerkin(*coarse);
  }

  Pattern::Number Pattern::number_of(const Index &node) const
  {
    const std::int64_t n = (std::int64_t(1) << depth) + 1;
    return numbers[flatten(node, {n, n, n})];
  }

  Pattern::Number Pattern::coupling_of(const Number a, const Number b) const
  {
    const auto [low, high] = std::minmax(a, b);
    return std::lower_bound(partners.begin() + starts[low],
                            partners.begin() + starts[low + 1], high) -
           partners.begin();
  }

  std::uint8_t Pattern::direction_of(const Number p, const Number q) const
  {
    return flatten({1 + nodes[q][0] - nodes[p][0],
                    1 + nodes[q][1] - nodes[p][1],
                    1 + nodes[q][2] - nodes[p][2]},
                   {3, 3, 3});
  }

  void Pattern::list_couplings()
  {
    starts = {0};
    for (std::size_t p = 0; p < nodes.size(); ++p)
      {
        std::set<Number> later;
        for (const auto &[cell, place] : cells_at[p])
          for (unsigned int v = 0; v < shape.n_vertices(); ++v)
            if (cells[cell][v] > p)
              later.insert(cells[cell][v]);
        partners.insert(partners.end(), later.begin(), later.end());
        for (const Number q : later)
          directions.push_back(direction_of(p, q));
        starts.push_back(partners.size());
      }
    EXCMG_ASSERT(partners.size() <= std::numeric_limits<Number>::max(),
                 "A pattern is small.");
    for (const std::array<Number, 8> &cell : cells)
      for (unsigned int a = 1; a < shape.n_vertices(); ++a)
        for (unsigned int b = 0; b < a; ++b)
          couplings_of_cells.push_back(coupling_of(cell[a], cell[b]));
  }

  void Pattern::sort_couplings_into_kinds()
  {
    using Steps = std::vector<std::uint8_t>;
    std::map<std::pair<std::uint8_t, std::set<Steps>>, Number> known;
    std::set<Number>                                           needed;
    for (std::size_t p = 0; p < nodes.size(); ++p)
      for (std::size_t c = starts[p]; c < starts[p + 1]; ++c)
        {
          std::set<Steps>     shapes;
          std::vector<Number> around;
          for (const auto &[cell, place] : cells_at[p])
            if (const Number *first = cells[cell].data();
                std::count(first, first + shape.n_vertices(), partners[c]) > 0)
              {
                Steps steps(shape.n_vertices());
                for (unsigned int v = 0; v < shape.n_vertices(); ++v)
                  steps[v] = direction_of(p, first[v]);
                std::sort(steps.begin(), steps.end());
                shapes.insert(steps);
                around.push_back(cell);
              }
          const auto [kind, is_new] =
            known.try_emplace({directions[c], shapes}, samples.size());
          kinds.push_back(kind->second);
          if (is_new)
            {
              samples.push_back(c);
              needed.insert(around.begin(), around.end());
            }
        }
    cells_of_samples.assign(needed.begin(), needed.end());
  }

  // The functions are linear along each axis, so a unit step gives the slope.
  void Pattern::tabulate_shape_functions()
  {
    const std::vector<Point> points = shape.quadrature_points();
    for (unsigned int q = 0; q < points.size(); ++q)
      for (unsigned int v = 0; v < shape.n_vertices(); ++v)
        {
          values[q][v] = shape.lagrange(1, shape.vertex(v), points[q]);
          for (unsigned int d = 0; d < shape.dim; ++d)
            gradients[q][v][d] =
              shape.lagrange(
                1, shape.vertex(v),
                moved(points[q], 1, shape.vertex(shape.vertex_on(d)))) -
              values[q][v];
        }
  }

  // Linear interpolation works inside a cell of the coarse pattern, and
  // quadratic inside a cell of the one below that.
  Pattern::Table Pattern::interpolate(const Pattern      &coarse,
                                      const Interpolation kind) const
  {
    const unsigned int       degree  = kind == Interpolation::linear ? 1 : 2;
    const std::int64_t       n       = std::int64_t(1) << depth;
    const std::vector<Index> sources = nodes_of(shape, degree);
    Table                    table;
    for (std::size_t p = 0; p < nodes.size(); ++p)
      {
        const SubCell ancestor =
          sub_cell_at(shape, n >> degree, reference_of(nodes[p], n));
        const Point point =
          reference_in(shape, ancestor, n >> degree, reference_of(nodes[p], n));
        for (const Index &source : sources)
          if (const double weight =
                kind == Interpolation::serendipity ?
                  shape.serendipity(reference_of(source, degree), point) :
                  shape.lagrange(degree, reference_of(source, degree), point);
              weight != 0)
            table.push_back(
              {static_cast<Number>(p),
               coarse.number_of(node_in(shape, ancestor, degree, source)),
               static_cast<float>(weight)});
      }
    return table;
  }

  // With the couplings c and the row sums s, the energy is
  //
  //   sum s_p u_p^2 - sum c_pq (u_p - u_q)^2.
  //
  // Each square is that of a sum of coarse values, and couples each two of them
  // by the product of their weights.
  void Pattern::tabulate_galerkin(const Pattern &coarse)
  {
    using Weights = std::vector<std::pair<Number, float>>;
    std::vector<Weights> of_node(nodes.size());
    for (const auto &[row, column, value] :
         interpolation(Interpolation::linear))
      of_node[row].emplace_back(column, value);

    const auto add_square = [&](const Weights    &weights,
                                const std::size_t source, const float sign,
                                Table &table) {
      for (std::size_t a = 1; a < weights.size(); ++a)
        for (std::size_t b = 0; b < a; ++b)
          if (const float value = sign * weights[a].second * weights[b].second;
              value != 0)
            table.push_back(
              {static_cast<Number>(source),
               coarse.coupling_of(weights[a].first, weights[b].first), value});
    };
    Weights change;
    for (std::size_t p = 0; p < nodes.size(); ++p)
      {
        add_square(of_node[p], p, 1, galerkin_of_sums);
        for (std::size_t c = starts[p]; c < starts[p + 1]; ++c)
          {
            change = of_node[p];
            for (const std::pair<Number, float> &term : of_node[partners[c]])
              if (const auto same = std::find_if(
                    change.begin(), change.end(),
                    [&](const auto &own) { return own.first == term.first; });
                  same != change.end())
                same->second -= term.second;
              else
                change.emplace_back(term.first, -term.second);
            add_square(change, c, -1, galerkin_of_couplings);
          }
      }
  }
} // namespace excmg::patches
