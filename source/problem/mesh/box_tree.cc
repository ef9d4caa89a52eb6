#include <excmg/problem/mesh/box_tree.h>

#include <boost/geometry/algorithms/disjoint.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

namespace excmg
{
  namespace
  {
    namespace geometry = boost::geometry;
    using Corner = geometry::model::point<double, 3, geometry::cs::cartesian>;
    using Item   = std::pair<geometry::model::box<Corner>, std::int64_t>;

    Item::first_type widened(const BoxTree::Bounds &box, const double margin)
    {
      const auto &[low, high] = box;
      return {{low[0] - margin, low[1] - margin, low[2] - margin},
              {high[0] + margin, high[1] + margin, high[2] + margin}};
    }
  } // namespace

  struct BoxTree::Tree
  {
    geometry::index::rtree<Item, geometry::index::linear<16>> items;
  };

  BoxTree::BoxTree(const std::vector<Bounds> &boxes)
  {
    std::vector<Item> items;
    items.reserve(boxes.size());
    for (const Bounds &box : boxes)
      items.emplace_back(widened(box, 0), items.size());
    tree = std::make_shared<Tree>(Tree{{items.begin(), items.end()}});
  }

  std::vector<std::int64_t> BoxTree::near(const Bounds &box,
                                          const double  margin) const
  {
    std::vector<Item> items;
    tree->items.query(geometry::index::intersects(widened(box, margin)),
                      std::back_inserter(items));
    std::vector<std::int64_t> numbers(items.size());
    std::transform(items.begin(), items.end(), numbers.begin(),
                   [](const Item &item) { return item.second; });
    std::sort(numbers.begin(), numbers.end());
    return numbers;
  }
} // namespace excmg
