#include <excmg/problem/analysis/condition_search.h>

#include <cmath>
#include <numeric>

namespace excmg
{
  namespace
  {
    /// Testing so many places costs about as much as bounding them.
    constexpr std::int64_t places_per_leaf = 16;

    void widen(std::vector<Interval> &bounds, const std::vector<Interval> &more)
    {
      bounds.resize(std::max(bounds.size(), more.size()),
                    {HUGE_VAL, -HUGE_VAL});
      for (std::size_t v = 0; v < more.size(); ++v)
        bounds[v] = {std::min(bounds[v].low, more[v].low),
                     std::max(bounds[v].high, more[v].high)};
    }
  } // namespace

  ConditionSearch::ConditionSearch(const Domain &domain)
    : domain(domain)
    , n_places(domain.mesh().n_cells())
  {
    build([&](const std::int64_t cell) {
      std::vector<unsigned int> all(
        domain.mesh().cell(cell).shape.n_vertices());
      std::iota(all.begin(), all.end(), 0);
      return bounds_of(cell, all);
    });
  }

  ConditionSearch::ConditionSearch(const Domain            &domain,
                                   const std::vector<Face> &faces)
    : domain(domain)
    , n_places(static_cast<std::int64_t>(faces.size()))
  {
    build([&](const std::int64_t f) {
      const auto &[cell, number] = faces[f];
      return bounds_of(cell,
                       domain.mesh().cell(cell).shape.face_vertices(number));
    });
  }

  ConditionSearch::Bounds
  ConditionSearch::bounds_of(const std::int64_t               cell,
                             const std::vector<unsigned int> &vertices) const
  {
    const Cell           whole = domain.mesh().cell(cell);
    std::array<Point, 8> corners{};
    for (std::size_t v = 0; v < vertices.size(); ++v)
      corners[v] = domain.mesh().vertex(whole.vertices[vertices[v]]);
    const auto [low, high] = widened(bounding_box(corners, vertices.size()),
                                     domain.mesh().bulge(cell), domain.dim());

    Bounds bounds = {{low[0], high[0]}, {low[1], high[1]}, {low[2], high[2]}};
    for (const CellData &data : domain.data)
      bounds.push_back(data.per_coarse_cell ?
                         Interval{data.values[cell], data.values[cell]} :
                         Interval());
    return bounds;
  }

  void
  ConditionSearch::build(const std::function<Bounds(std::int64_t)> &bounds_at)
  {
    std::int64_t n_leaves = 1;
    while (n_leaves * places_per_leaf < n_places)
      n_leaves *= 2;
    tree.resize(2 * n_leaves);
    for (std::int64_t place = 0; place < n_places; ++place)
      widen(tree[n_leaves + place / places_per_leaf], bounds_at(place));
    for (std::size_t node = tree.size() - 1; node > 1; --node)
      widen(tree[node / 2], tree[node]);
  }

  std::vector<std::int64_t>
  ConditionSearch::candidates(const Formula &condition) const
  {
    const auto        n_leaves = static_cast<std::int64_t>(tree.size() / 2);
    IntervalEvaluator truth(condition);
    std::vector<std::int64_t> found;
    for (std::vector<std::int64_t> open = {1}; !open.empty();)
      {
        const std::int64_t node = open.back();
        open.pop_back();
        if (tree[node].empty())
          continue;
        for (const unsigned int v : condition.variables())
          truth.set(v, tree[node].at(v < 3 ? v : v - variable::first_data + 3));
        if (const Interval values = truth.evaluate();
            values.low == 0 && values.high == 0)
          continue;

        if (node < n_leaves)
          open.insert(open.end(), {2 * node + 1, 2 * node});
        else
          for (std::int64_t place = (node - n_leaves) * places_per_leaf,
                            end   = std::min(place + places_per_leaf, n_places);
               place < end; ++place)
            found.push_back(place);
      }
    return found;
  }
} // namespace excmg
