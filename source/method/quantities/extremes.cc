#include <excmg/method/coupling/point_values.h>
#include <excmg/method/coupling/surface.h>
#include <excmg/method/quantities/measures.h>
#include <excmg/method/quantities/smooth_interpolation.h>

#include <numeric>

namespace excmg
{
  namespace
  {
    /// A point from which the greatest value is searched for, in one coarse
    /// cell or face.
    struct Climber
    {
      double                      value;
      Location                    location;
      std::optional<unsigned int> face;
    };

    /// The nodes of some cells or faces on one level, by coarse cell or face.
    class Candidates
    {
    public:
      Candidates(const Level &level, const Measure &measure)
        : level(level)
        , faces(measure.faces)
      {
        if (faces.empty())
          list_nodes(measure.materials);
        else
          {
            const Surface surface(level.domain, level.number, faces);
            locations = surface.nodes;
            values.emplace(level, locations);
            for (const Location &location : locations)
              on_faces.add(level.domain.position(location), location.cell);
          }
      }

      /// The best node of each of the @p most best coarse cells or faces, the
      /// greatest first. All ranks get the same.
      std::vector<Climber>
      best(const Field &field, const Vector &u, const std::size_t most) const
      {
        std::vector<Climber> found =
          faces.empty() ? in_cells(field, u, most) : in_faces(field, u);
        keep_best(found, most);
        return found;
      }

    private:
      struct Node
      {
        std::uint32_t entry;
        std::uint32_t cell;
      };

      template <typename Item>
      static void keep_best(std::vector<Item> &items, const std::size_t most)
      {
        std::stable_sort(
          items.begin(), items.end(),
          [](const Item &a, const Item &b) { return a.value > b.value; });
        items.resize(std::min(items.size(), most));
      }

      void list_nodes(const std::vector<bool> &materials)
      {
        // A node that comes again from another cell is listed again.
        std::vector<std::uint32_t> last_cells(level.space()->size, -1);
        level.for_each_cell(HUGE_VAL, [&](const LevelCell &cell) {
          for (unsigned int v = 0;
               v < cell.shape.n_vertices() &&
               materials[level.domain.material(cell.coarse_cell)];
               ++v)
            {
              const Node node = {static_cast<std::uint32_t>(cell.nodes[v]),
                                 static_cast<std::uint32_t>(cell.coarse_cell)};
              last_cells.resize(std::max(last_cells.size(), cell.nodes[v] + 1),
                                -1);
              if (std::exchange(last_cells[node.entry], node.cell) != node.cell)
                nodes.push_back(node);
            }
        });
        std::sort(nodes.begin(), nodes.end(), [](const Node &a, const Node &b) {
          return std::pair(a.cell, a.entry) < std::pair(b.cell, b.entry);
        });
        nodes.erase(std::unique(nodes.begin(), nodes.end(),
                                [](const Node &a, const Node &b) {
                                  return a.cell == b.cell && a.entry == b.entry;
                                }),
                    nodes.end());
        nodes.shrink_to_fit();
      }

      std::vector<Climber> in_faces(const Field &field, const Vector &u) const
      {
        on_faces.u = values->of(u);
        Sampler sampler(level.domain, {field});
        u.space()->communicator.together([&] { sampler.sample(on_faces); });
        std::vector<double> sampled(sampler[0], sampler[0] + on_faces.size());
        u.space()->communicator.broadcast(sampled.data(), sampled.size());

        const auto n = static_cast<long>(sampled.size() / faces.size());
        std::vector<Climber> found;
        for (auto first = sampled.begin(); first != sampled.end(); first += n)
          {
            const auto top = std::max_element(first, first + n);
            found.push_back({*top, locations[top - sampled.begin()],
                             faces[found.size()].number});
          }
        return found;
      }

      std::vector<Climber> in_cells(const Field      &field,
                                    const Vector     &u,
                                    const std::size_t most) const
      {
        struct Top
        {
          double value;
          Node   node;
        };
        // The evaluator is quick on rows of this many points.
        constexpr std::size_t     batch  = 512;
        const std::vector<double> ghosts = level.ghost_values(u);
        const Communicator       &ranks  = u.space()->communicator;
        const bool                has_place =
          field.formula.variables() != std::set{variable::u};
        std::vector<Top> tops;
        ranks.together([&] {
          Sampler sampler(level.domain, {field});
          Points  points;
          for (std::size_t first = 0; first < nodes.size(); first += batch)
            {
              points.clear();
              for (std::size_t i = first;
                   i < std::min(first + batch, nodes.size()); ++i)
                points.add(has_place ? level.place(nodes[i].entry).position :
                                       Point{},
                           nodes[i].cell,
                           nodes[i].entry < u.size() ?
                             u[nodes[i].entry] :
                             ghosts[nodes[i].entry - u.size()]);
              sampler.sample(points);
              const double *sampled = sampler[0];
              for (std::size_t i = 0; i < points.size(); ++i)
                if (tops.empty() ||
                    tops.back().node.cell != nodes[first + i].cell)
                  tops.push_back({sampled[i], nodes[first + i]});
                else if (sampled[i] > tops.back().value)
                  tops.back() = {sampled[i], nodes[first + i]};
            }
        });
        keep_best(tops, most);

        std::vector<Climber> own;
        for (const Top &top : tops)
          if (const auto location = level.domain.mesh().locate(
                level.place(top.node.entry).position,
                [&](const std::int64_t cell) { return cell == top.node.cell; }))
            own.push_back({top.value, *location, std::nullopt});
          else
            own.push_back(
              {top.value,
               {top.node.cell,
                level.domain.mesh().unmap(
                  top.node.cell, level.place(top.node.entry).position)},
               std::nullopt});
        return ranks.join_lists(own);
      }

      const Level            &level;
      const std::vector<Face> faces;

      std::vector<Node> nodes;

      std::vector<Location>      locations;
      std::optional<PointValues> values;
      mutable Points             on_faces;
    };

    /// The places one step from a climber, along the edges and diagonals of its
    /// cell or face.
    std::vector<Location>
    neighbors_of(const Climber &climber, const Shape &shape, const double step)
    {
      std::vector<Location> result;
      const Index n = {3, shape.dim > 1 ? 3 : 1, shape.dim > 2 ? 3 : 1};
      for (std::int64_t number = 0; number < product(n); ++number)
        {
          Location next = climber.location;
          for (unsigned int d = 0; d < shape.dim; ++d)
            next.reference[d] +=
              step * static_cast<double>(unflatten(number, n)[d] - 1);
          if (shape.depth(next.reference) >= -CoarseMesh::slack &&
              (!climber.face ||
               shape.height_above(*climber.face, next.reference) <=
                 CoarseMesh::slack))
            {
              for (double &x : next.reference)
                x = std::clamp(x, 0., 1.);
              result.push_back(next);
            }
        }
      return result;
    }

    /// A minimum or a maximum. Its value is that of the nodes. The true one
    /// lies between them, where it is searched for in the smooth interpolation.
    class Extreme : public MeasureFunctional
    {
    public:
      Extreme(const Problem &problem, const std::size_t number)
        : MeasureFunctional(problem, number)
        , sign(problem.measures[number].kind == Measure::Kind::maximum ? 1 : -1)
        , interpolation(problem)
      {
      }

      double value(SolvedLevel &solved) const override
      {
        return sign * best_nodes(solved, 1).at(0).value;
      }

      Reading read(SolvedLevel &solved) const override
      {
        // More than the cells around a node, or the faces.
        constexpr std::size_t n_climbers = 32;
        std::vector<Climber>  climbers   = best_nodes(solved, n_climbers);
        const Stage          &stage      = solved.stage;

        Reading reading;
        reading.value = sign * climbers.at(0).value;
        reading.obstacle =
          interpolation.obstacle_at(climbers[0].location, stage.level);
        if (is_rough(solved, reading))
          reading.obstacle = {"its formula jumps inside cells",
                              "Take it over a Material instead."};
        const Climber top =
          reading.obstacle ? climbers[0] : climb(climbers, solved);
        reading.smooth_value = sign * top.value;

        const PointValues at_top(stage.level, {top.location});
        const Vector     &correction = solved.algebraic_error.correction;
        Points            point;
        point.add(stage.level.domain.position(top.location), top.location.cell,
                  at_top.of(stage.u)[0]);
        Sampler slope(stage.level.domain, {slope_of(measure(solved).of)});
        slope.sample_unchecked(point);
        reading.sensitivity = std::abs(*slope[0]);
        reading.noise =
          noise_of(correction.empty() ?
                     0 :
                     reading.sensitivity * at_top.of(correction)[0],
                   reading.sensitivity, solved) +
          round_off_of_u * std::abs(reading.value);
        return reading;
      }

    private:
      Field upward(const SolvedLevel &solved) const
      {
        return measure(solved).of.with(sign * measure(solved).of.formula);
      }

      std::vector<Climber> best_nodes(const SolvedLevel &solved,
                                      const std::size_t  most) const
      {
        const Level &level = solved.stage.level;
        return candidates.try_emplace(&level, level, measure(solved))
          .first->second.best(upward(solved), solved.stage.u, most);
      }

      // A pattern search, which soon leaves the climbers behind that are not
      // near the top.
      Climber climb(std::vector<Climber> climbers,
                    const SolvedLevel   &solved) const
      {
        // That leaves a millionth of what the nodes miss.
        constexpr int      n_halvings = 10;
        const Level       &level      = solved.stage.level;
        const Domain      &domain     = level.domain;
        const unsigned int depth =
          interpolation.depth_at(climbers[0].location, level);
        Sampler sampler(domain, {upward(solved)});
        for (int round = 0; round < 2 * n_halvings; ++round)
          {
            const double step =
              std::ldexp(1., -static_cast<int>(level.number) - 1 - round / 2);
            std::vector<Location>    places;
            std::vector<std::size_t> owners;
            Points                   points;
            for (std::size_t c = 0; c < climbers.size(); ++c)
              for (const Location &place : neighbors_of(
                     climbers[c],
                     domain.mesh().cell(climbers[c].location.cell).shape, step))
                {
                  points.add(domain.position(places.emplace_back(place)),
                             place.cell);
                  owners.push_back(c);
                }
            points.u = PointValues(level, places, depth).of(solved.stage.u);
            sampler.sample_unchecked(points);
            std::vector<double> values(sampler[0], sampler[0] + points.size());
            level.space()->communicator.broadcast(values.data(), values.size());
            for (std::size_t p = 0; p < places.size(); ++p)
              if (Climber &climber = climbers[owners[p]];
                  values[p] > climber.value)
                climber = {values[p], places[p], climber.face};

            std::stable_sort(climbers.begin(), climbers.end(),
                             [](const Climber &a, const Climber &b) {
                               return a.value > b.value;
                             });
            constexpr std::size_t fewest = 4;
            climbers.resize(std::max(climbers.size() * 3 / 4,
                                     std::min(climbers.size(), fewest)));
          }
        return climbers[0];
      }

      double              sign;
      SmoothInterpolation interpolation;

      mutable std::map<const Level *, Candidates> candidates;
    };
  } // namespace

  std::shared_ptr<const Functional> make_extreme(const Problem    &problem,
                                                 const std::size_t number)
  {
    return std::make_shared<Extreme>(problem, number);
  }
} // namespace excmg
