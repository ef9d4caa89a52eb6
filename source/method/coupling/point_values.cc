#include <excmg/method/coupling/point_values.h>

namespace excmg
{
  PointValues::PointValues(const Level                 &level,
                           const std::vector<Location> &places,
                           const unsigned int           depth)
    : size(places.size())
    , weights(level.weights_at(places, depth))
  {
  }

  std::vector<double> PointValues::of(const Vector &v) const
  {
    std::vector<double> values(size);
    for (const auto &[place, entry, weight] : weights)
      if (entry < v.space()->n_owned)
        values[place] += weight * v[entry];
    v.space()->communicator.sum(values);
    return values;
  }

  void PointValues::add_loads(const std::vector<double> &loads,
                              const double               factor,
                              Vector                    &v) const
  {
    EXCMG_ASSERT(loads.size() == size, "Each place has a load.");
    for (const auto &[place, entry, weight] : weights)
      v[entry] += factor * weight * loads[place];
  }
} // namespace excmg
