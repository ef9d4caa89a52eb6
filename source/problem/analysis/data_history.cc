#include <excmg/base/errors.h>
#include <excmg/formula/calculus.h>
#include <excmg/problem/analysis/data_history.h>
#include <excmg/problem/analysis/time_dependence.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace excmg
{
  namespace
  {
    /// A field that depends on the place is watched at so many points, spread
    /// over at most so many cells. One term keeps at most so many values, which
    /// take 8 MB.
    constexpr std::size_t  n_points    = 64;
    constexpr std::int64_t most_cells  = 4096;
    constexpr std::size_t  most_values = 1000000;

    /// A longer run is checked at every so many of its steps, to keep the check
    /// quick.
    constexpr std::size_t most_checked_times = 10000;

    /// A term that varies by less than this share of its size is constant.
    constexpr double least_range = 1e-9;

    /// Points that are spread over some faces or cells, and lie off their
    /// centres and planes of symmetry, where fields like to be singular.
    Points spread(const Domain            &domain,
                  const std::vector<Face> &places,
                  const bool               on_faces)
    {
      Points points;
      for (std::size_t p = 0; p < n_points && !places.empty(); ++p)
        {
          const Face &place = places[p * places.size() / n_points];
          const Cell  cell  = domain.mesh().cell(place.cell);
          const std::array<Point, 8>      corners = domain.mesh().corners(cell);
          const std::vector<unsigned int> on_face =
            cell.shape.face_vertices(place.number);
          Point  sum{};
          double total = 0;
          for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
            if (!on_faces || std::count(on_face.begin(), on_face.end(), v) > 0)
              {
                // Multiples of an irrational number fill [0, 1) evenly, and the
                // exponential lets the points come near the corners too.
                const double weight = std::exp(
                  4 * std::fmod(
                        static_cast<double>(p + 1) * std::sqrt(M_PI + v), 1.));
                total += weight;
                for (unsigned int d = 0; d < 3; ++d)
                  sum[d] += weight * (corners[v][d] - corners[on_face[0]][d]);
              }
          for (unsigned int d = 0; d < 3; ++d)
            sum[d] = corners[on_face[0]][d] + sum[d] / total;
          if (domain.mesh().bulge(place.cell) > 0)
            sum = domain.mesh().position(
              {place.cell, cell.shape.unmap(corners, sum)});
          points.add(sum, place.cell);
        }
      return points;
    }

    Points in_cells(const Domain &domain)
    {
      std::vector<Face>  cells;
      const std::int64_t step = domain.n_live_cells() / most_cells + 1;
      for (std::int64_t cell = 0, n_live = 0; cell < domain.mesh().n_cells();
           ++cell)
        if (domain.is_live(cell) && n_live++ % step == 0)
          cells.push_back({cell, 0});
      return spread(domain, cells, false);
    }
  } // namespace

  DataHistory::DataHistory(const Problem &problem)
    : slack(TimeSettings::same_time * problem.time->end)
    , domain(problem.domain)
  {
    const Equation    &equation = problem.equation;
    std::vector<Field> varying;
    const auto         add = [&](const std::vector<Field>      &some,
                         const std::function<Points()> &points) {
      for (const Field &field : some)
        if (field.formula.depends_on(variable::t))
          fields.emplace_back(varying.emplace_back(field), points());
    };
    const auto inside = [&] { return in_cells(domain); };
    add(equation.coefficients(), inside);
    add({equation.source, equation.capacity}, inside);
    for (const PointSource &source : equation.point_sources)
      add({source.in_time}, inside);
    for (std::size_t c = 0; c < equation.contacts.size(); ++c)
      add({equation.contacts[c].resistance},
          [&] { return spread(domain, domain.contacts()[c], true); });
    const auto faces = domain.faces_by_boundary(equation.boundaries.size());
    for (unsigned int b = 0; b < equation.boundaries.size(); ++b)
      {
        const Boundary &boundary = equation.boundaries[b];
        add(
          {boundary.value.value_or(Field()), boundary.transfer, boundary.flux},
          [&] { return spread(domain, faces[b], true); });
      }

    landmarks = find_landmarks(varying, problem.time->end);
    if (!landmarks.kinks.empty())
      switch_at_kinks_of_values(problem);
    for (const auto &[field, points] : fields)
      if (points.size() > 0)
        add_signals(field, points);
  }

  // At a kink of a fixed value, du/dt jumps, and Crank-Nicolson's inflows ring
  // until a switch damps them. That costs four solves, so where kinks come in
  // crowds, only one in so many is a switch.
  void DataHistory::switch_at_kinks_of_values(const Problem &problem)
  {
    constexpr int    most_in_a_row = 24;
    constexpr double far_apart     = 0.01;

    std::vector<Field> values;
    values.reserve(problem.equation.boundaries.size());
    for (const Boundary &boundary : problem.equation.boundaries)
      values.push_back(boundary.value.value_or(Field()));
    const double end      = problem.time->end;
    double       previous = 0;
    int          n_passed = 0;
    for (const double t : find_landmarks(values, end).kinks)
      if (t - std::exchange(previous, t) >= far_apart * end ||
          ++n_passed == most_in_a_row)
        {
          landmarks.switches.push_back(t);
          n_passed = 0;
        }
    std::sort(landmarks.switches.begin(), landmarks.switches.end());
  }

  std::vector<double> DataHistory::kinks_inside(double       begin,
                                                const double end) const
  {
    // So near an end of a step, a kink costs a millionth of what it could.
    constexpr double    sliver = 1e-6;
    const double        margin = std::max(sliver * (end - begin),
                                          TimeSettings::fewest_distinct_times * slack);
    std::vector<double> inside;
    for (auto kink = std::upper_bound(kinks().begin(), kinks().end(), begin);
         kink != kinks().end() && *kink < end - margin; ++kink)
      if (*kink > begin + margin)
        begin = inside.emplace_back(*kink);
    return inside;
  }

  std::vector<double> DataHistory::Signal::at(const double t)
  {
    sampler.set_time(t);
    sampler.sample_unchecked(points);
    return {sampler[0], sampler[0] + points.size()};
  }

  // Each term counts by itself, so that a small pulse shows on a large swing.
  void DataHistory::add_signals(const Field &field, const Points &points)
  {
    for_each_part(field.formula, [&](const Formula &part, const Formula &gate) {
      const Operation operation = part.operation();
      const bool      is_condition =
        operation >= Operation::less && operation != Operation::select;
      if (!part.depends_on(variable::t) || operation == Operation::variable ||
          (is_condition && part.variables().size() == 1))
        return false;
      if (operation == Operation::negate || operation == Operation::add ||
          operation == Operation::subtract ||
          operation == Operation::multiply || operation == Operation::select ||
          (operation == Operation::divide &&
           !part.operands()[1].depends_on(variable::t)))
        return true;

      // While a term is not in force, it has no value to bend.
      add_signal(select(gate, part, NAN), field, points);
      return false;
    });
  }

  void DataHistory::add_signal(const Formula &term,
                               const Field   &field,
                               const Points  &points)
  {
    signals.push_back({Sampler(domain, {term}), {}, field.origin(), {}});
    Signal           &signal = signals.back();
    const std::size_t n =
      term.variables().size() == 1 ?
        1 :
        std::clamp<std::size_t>(most_values / landmarks.samples.size(), 1,
                                points.size());
    for (std::size_t p = 0; p < n; ++p)
      signal.points.add(points.positions[p * points.size() / n],
                        points.cells[p * points.size() / n]);

    double least    = INFINITY;
    double greatest = -least;
    for (const double t : landmarks.samples)
      for (const double value : signal.at(t))
        if (signal.values.push_back(value); std::isfinite(value))
          {
            least    = std::min(least, value);
            greatest = std::max(greatest, value);
          }
    signal.range = std::max(greatest - least, least_range * std::abs(greatest));
  }

  DataHistory::Bend DataHistory::bend_between_switches(const double begin,
                                                       const double end)
  {
    const std::vector<double> &times = landmarks.samples;
    const std::size_t          first =
      std::upper_bound(times.begin(), times.end(), begin) - times.begin();
    Bend largest;
    if (first == times.size() || times[first] >= end)
      return largest;

    for (Signal &signal : signals)
      {
        const std::vector<double> from = signal.at(begin);
        const std::vector<double> to   = signal.at(end);
        for (std::size_t i = first; i < times.size() && times[i] < end; ++i)
          for (std::size_t p = 0; p < from.size(); ++p)
            {
              const double line = from[p] + (to[p] - from[p]) *
                                              (times[i] - begin) /
                                              (end - begin);
              const double share =
                std::abs(signal.values[i * from.size() + p] - line) /
                signal.range;
              if (share > largest.share && std::isfinite(share))
                largest = {share, signal.origin};
            }
      }
    return largest;
  }

  DataHistory::Bend DataHistory::bend(double begin, const double end)
  {
    Bend largest;
    while (begin < end)
      {
        double stop = end;
        for (const std::vector<double> *times : {&switches(), &kinks()})
          if (const auto next =
                std::upper_bound(times->begin(), times->end(), begin);
              next != times->end())
            stop = std::min(stop, *next);
        if (const Bend part =
              bend_between_switches(begin + 2 * slack, stop - 2 * slack);
            part.share > largest.share)
          largest = part;
        begin = stop;
      }
    return largest;
  }

  void DataHistory::check(const std::vector<double> &times) const
  {
    for (const auto &[field, points] : fields)
      if (!field.formula.depends_on(variable::u) &&
          !field.admissible.depends_on(variable::u))
        {
          Sampler sampler(domain, {field});
          for (std::size_t i = 0; i < times.size();
               i += times.size() / most_checked_times + 1)
            while_at(times[i], [&, &points = points] {
              sampler.set_time(times[i] - slack);
              sampler.sample(points);
            });
        }
  }
} // namespace excmg
