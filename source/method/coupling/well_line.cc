#include <excmg/base/messages.h>
#include <excmg/method/coupling/well_line.h>

#include <numeric>

namespace excmg
{
  namespace
  {
    std::vector<Field> fields_of(const Equation &equation)
    {
      const std::array<Field, 6> &k = equation.diffusion;
      return {k[0], k[1], k[tensor_entry(0, 1)], k[2]};
    }

    /// Where the Diffusion has failed, any one stands in.
    WellTensor tensor_at(Sampler &sampler, const std::size_t point)
    {
      const WellTensor k = {sampler[0][point], sampler[1][point],
                            sampler[2][point], sampler[3][point]};
      return k[0] > 0 && horizontal(k) > 0 && std::isfinite(horizontal(k)) ?
               k :
               WellTensor{1, 1, 0, 1};
    }

    /// With few digits, so that alike places share one equivalent radius.
    double rounded(const double value, const double steps_per_octave)
    {
      return value == 0 ?
               0 :
               std::copysign(std::exp2(std::round(std::log2(std::abs(value)) *
                                                  steps_per_octave) /
                                       steps_per_octave),
                             value);
    }

    /// The largest share by which a quadrant differs from their mean, in size
    /// if that @p counts, and else in shape alone.
    double spread_of(const Quadrants &quadrants, const bool counts)
    {
      const WellTensor mean   = mean_of(quadrants);
      double           spread = 0;
      for (const WellTensor &k : quadrants)
        for (unsigned int i = 0; i < 3; ++i)
          spread = std::max(
            spread,
            std::abs(k[i] * (counts ? 1 : horizontal(mean) / horizontal(k)) -
                     mean[i]) /
              (i < 2 ? mean[i] : horizontal(mean)));
      return spread;
    }

    double total_of(const std::vector<double> &terms)
    {
      return std::accumulate(terms.begin(), terms.end(), 0.);
    }
  } // namespace

  /// The rings between the places and the well. Where the Diffusion uses u,
  /// each has its mean between the values at its two rims, as in Kirchhoff's
  /// transform.
  class WellLine::Rings
  {
  public:
    Rings(const WellLine &line, const Equation &equation)
      : line(line)
      , sampler(line.level.domain, fields_of(equation))
      , points(line.around)
    {
    }

    /// At values of u that are given by place.
    std::vector<Quadrants> tensors(const std::vector<double> &u)
    {
      sample(u);
      std::vector<Quadrants> result(u.size());
      for (std::size_t q = 0; q < points.size(); ++q)
        result[q / 4][q % 4] = tensor_at(sampler, q);
      return result;
    }

    /// The flow per unit of u through rings whose radii have the ratio e.
    std::vector<double> transmissivities(const std::vector<double> &u,
                                         const double               head)
    {
      // The midpoint rule takes kinks and jumps in u better than Gauss's.
      const int           n_parts = sampler.needs_u() ? 16 : 1;
      std::vector<double> sums(u.size());
      std::vector<double> between(u.size());
      for (int part = 0; part < n_parts; ++part)
        {
          for (std::size_t p = 0; p < u.size(); ++p)
            between[p] = u[p] + (head - u[p]) * (part + 0.5) / n_parts;
          sample(between);
          for (std::size_t q = 0; q < points.size(); ++q)
            if (const double k =
                  horizontal({sampler[0][q], sampler[1][q], sampler[2][q]});
                sampler[0][q] > 0 && std::isfinite(k))
              sums[q / 4] += 2 * M_PI *
                             line.points[line.on_screen[q / 4]].second * k / 4 /
                             n_parts;
        }
      return sums;
    }

    /// The head at which rings whose radii have these logarithmic ratios pass
    /// the strength together.
    State balance(const std::vector<double> &u,
                  const std::vector<double> &logs,
                  const double               strength)
    {
      constexpr int    most_iterations = 200;
      constexpr double converged       = 1e-13;
      State state{{}, total_of(u) / static_cast<double>(u.size()), 0};
      for (int n = 0; n < most_iterations; ++n)
        {
          std::vector<double> conductances = transmissivities(u, state.head);
          std::transform(conductances.begin(), conductances.end(), logs.begin(),
                         conductances.begin(), std::divides<>());
          const double head =
            std::inner_product(u.begin(), u.end(), conductances.begin(),
                               strength) /
            total_of(conductances);
          if (!(std::abs(head) < Field::largest))
            break;
          const double change =
            std::abs(head - std::exchange(state.head, head));
          if (!sampler.needs_u() ||
              change <= converged * (std::abs(head) + std::abs(u[0])))
            return {conductances, head, 0};
        }

      // A well that runs dry still draws on its places.
      state = {transmissivities(u, u[0]), NAN, 0};
      for (double &conductance : state.conductances)
        conductance = std::max(conductance, 1 / Field::largest);
      return state;
    }

  private:
    void sample(const std::vector<double> &u)
    {
      for (std::size_t q = 0; q < points.size(); ++q)
        points.u[q] = u[q / 4];
      sampler.sample_unchecked(points);
    }

    const WellLine &line;
    Sampler         sampler;
    Points          points;
  };

  WellLine::WellLine(const Level    &level,
                     const Well     &well,
                     const Equation &equation,
                     const Vector   *u)
    : level(level)
    , well(well)
  {
    const Point middle = between(well.ends[0], well.ends[1], 0.5);
    Points      sample;
    sample.add(middle, well.places[0].cell,
               u != nullptr ? sum_of(*u) / u->space()->n_nodes : 0);
    Sampler sampler(level.domain, fields_of(equation));
    sampler.sample_unchecked(sample);
    cells.emplace(level.domain, level.number, middle, tensor_at(sampler, 0));
    level.space()->communicator.together([&] { place_points(); });

    std::vector<Location> locations;
    locations.reserve(on_screen.size());
    for (const std::size_t p : on_screen)
      locations.push_back(level.domain.mesh().on_level(
        level.domain.locate({middle[0], middle[1], points[p].first}).value(),
        level.number));
    values.emplace(level, locations);
  }

  void WellLine::place_points()
  {
    const Domain &domain      = level.domain;
    const auto [x, y, bottom] = well.ends[0];
    const double top          = well.ends[1][2];
    if (domain.dim() == 2)
      points = {{0, 1}};
    else
      {
        std::vector<double> heights =
          domain.box() != nullptr ? domain.box()->axis(2).nodes(level.number) :
                                    cells->heights();
        heights.insert(heights.end(), {bottom, top});
        std::sort(heights.begin(), heights.end());
        const double sliver = CoarseMesh::slack * (top - bottom);
        for (std::size_t i = 0; i + 1 < heights.size(); ++i)
          for (const double share : gauss_points)
            if (const double length = heights[i + 1] - heights[i],
                z                   = heights[i] + share * length;
                length > sliver && domain.locate({x, y, z}))
              points.emplace_back(z, length / 2);
      }

    for (std::size_t p = 0; p < points.size(); ++p)
      if (const double z = points[p].first; z >= bottom && z <= top)
        {
          on_screen.push_back(p);
          for (const Point &point : well.wall_at(z))
            if (const std::optional<Location> location = domain.locate(point))
              around.add(point, location->cell);
            else
              around.add({x, y, z}, domain.locate({x, y, z}).value().cell);
        }
    if (on_screen.empty())
      refuse(well.origin,
             "on level {}, no cell holds a piece of its screen. Make the "
             "Screen longer.",
             level.number);
  }

  double WellLine::log_radius(const std::size_t place, const Quadrants &k) const
  {
    // Off a box, the quadrants are not those of the cells. In 3D, each radius
    // there takes a solve in 3D, on which the vertical has little effect.
    constexpr double fine   = 1000;
    constexpr double coarse = 1;
    const WellTensor mean   = mean_of(k);
    const bool       is_box = level.domain.box() != nullptr;
    Quadrants        key    = is_box ? k : Quadrants{mean, mean, mean, mean};
    for (WellTensor &tensor : key)
      for (unsigned int i = 0; i < 4; ++i)
        tensor[i] = i == 3 && is_box ? 0 :
                                       rounded(tensor[i] / horizontal(mean),
                                               i < 3 ? fine : coarse);

    std::vector<double> &radii = known_radii[key];
    if (radii.empty())
      radii = cells->log_radii(key, is_box ? decltype(points){{0, 1}} : points);
    return radii[is_box ? 0 : on_screen[place]];
  }

  WellLine::State WellLine::state(const Equation &equation,
                                  const double    strength,
                                  const Vector   *u) const
  {
    // Where the cells are not much wider than the well, a ring has no
    // resistance left. So all take more, and the head gives that back.
    constexpr double least_log = 0.3;

    // Measured: where the Diffusion changes with u by some share across a ring
    // of the ratio e, the elements at the well miss the logarithm of the radius
    // by 0.6 times that. This leaves a margin for other meshes.
    constexpr double missed_share = 1.5;

    const std::vector<double> at_places =
      u != nullptr ? values->of(*u) : std::vector<double>(values->size);
    Rings                        rings(*this, equation);
    const std::vector<Quadrants> k = rings.tensors(at_places);
    std::vector<double>          logs(k.size());
    for (std::size_t p = 0; p < logs.size(); ++p)
      {
        // Anisotropy makes the wall an ellipse, which acts as a circle whose
        // radius is the mean of its half axes.
        const WellTensor mean = mean_of(k[p]);
        logs[p] =
          log_radius(p, k[p]) -
          std::log(well.radius *
                   std::sqrt((mean[0] + mean[1]) / horizontal(mean) + 2) / 2);
      }
    const double excess =
      std::max(least_log - *std::min_element(logs.begin(), logs.end()), 0.);
    for (double &log : logs)
      log += excess;

    State                     state = rings.balance(at_places, logs, strength);
    const std::vector<double> heads(logs.size(), state.head);
    const std::vector<double> at_wall =
      rings.transmissivities(heads, state.head);
    const double total = total_of(state.conductances);
    for (std::size_t p = 0; p < logs.size(); ++p)
      {
        const double change =
          std::abs(at_wall[p] / (state.conductances[p] * logs[p]) - 1) * 2 /
          logs[p];
        const double doubt =
          cells->doubt() + missed_share * change +
          spread_of(k[p], level.domain.box() == nullptr) * (logs[p] + 1);
        if (state.conductances[p] > 0)
          state.doubt += state.conductances[p] / total *
                         std::abs(state.head - at_places[p]) * doubt / logs[p];
      }
    if (excess > 0 && !std::isnan(state.head))
      state.head =
        rings.balance(heads, std::vector(logs.size(), -excess), strength).head;

    const Communicator &ranks = level.space()->communicator;
    ranks.broadcast(state.conductances.data(), state.conductances.size());
    ranks.broadcast(&state.head, 1);
    ranks.broadcast(&state.doubt, 1);
    return state;
  }

  std::vector<double>
  WellOperator::couple(const std::vector<double> &values) const
  {
    const double head = std::inner_product(values.begin(), values.end(),
                                           conductances.begin(), 0.) /
                        total_of(conductances);
    std::vector<double> loads(values.size());
    for (std::size_t p = 0; p < loads.size(); ++p)
      loads[p] = conductances[p] * (values[p] - head);
    return loads;
  }
} // namespace excmg
