#include <excmg/formula/calculus.h>
#include <excmg/formula/table.h>
#include <excmg/problem/analysis/crossings.h>
#include <excmg/problem/analysis/jumps.h>
#include <excmg/problem/analysis/landmarks.h>
#include <excmg/problem/sampler.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace excmg
{
  namespace
  {
    /// The widest gap between Gauss points, as a share of a cell.
    constexpr double gauss_gap = gauss_points[1] - gauss_points[0];

    /// A layer matters if the field in it differs by more than twofold. A
    /// fainter one errs by no more than its share of the cells.
    constexpr double marked_height = 0.5;

    /// Below this share of the field, a switch makes a kink.
    constexpr double least_height = 1e-9;

    /// A peak exp(g) reaches as far as g is above this, where a seventh of it
    /// is left.
    constexpr double foot_of_peak = -2;

    /// The search for one switch ends with so many samples, or after so many
    /// evaluations, which take a fraction of a second.
    constexpr std::size_t most_samples     = 24;
    constexpr std::size_t most_evaluations = 1000000;

    /// A layer of more coarse cells than this counts as that thick.
    constexpr double thickest = 256;

    /// Past this level, any plane is within a sliver of the cells' own.
    constexpr unsigned int deepest_alignment = 12;

    /// Some times in each kind of stretch between the switches of a field.
    std::vector<double> telling_times(const Field   &field,
                                      const Problem &problem)
    {
      if (!field.formula.depends_on(variable::t))
        return {0};

      // Multiples of the golden section meet no round period.
      constexpr std::size_t n_times        = 12;
      constexpr double      golden_section = 0.6180339887;
      const double          end            = problem.time->end;
      std::vector<double>   ends = find_landmarks({field}, end).switches;
      ends.insert(ends.begin(), 0);
      ends.push_back(end);
      std::vector<double> times;
      for (std::size_t n = 1; n <= n_times; ++n)
        times.push_back(end *
                        std::fmod(static_cast<double>(n) * golden_section, 1.));
      for (std::size_t n = 1; n < ends.size() && n <= 2 * n_times; ++n)
        times.push_back(ends[n - 1] + golden_section * (ends[n] - ends[n - 1]));
      return times;
    }

    /// Whether a point can be reached from a cell through its own material. The
    /// cell moves along.
    bool walk_to(const Point &point, std::int64_t &cell, const Domain &domain)
    {
      const CoarseMesh &mesh = domain.mesh();
      for (int n_steps = 0; n_steps < 4 * thickest; ++n_steps)
        {
          const Cell   whole     = mesh.cell(cell);
          const Point  reference = mesh.unmap(cell, point);
          unsigned int exit      = 0;
          for (unsigned int face = 1; face < whole.shape.n_faces(); ++face)
            if (whole.shape.height_above(face, reference) <
                whole.shape.height_above(exit, reference))
              exit = face;
          if (!(whole.shape.height_above(exit, reference) < -CoarseMesh::slack))
            break;
          const std::optional<Face> next = mesh.neighbor({cell, exit});
          if (!next || domain.material(next->cell) != domain.material(cell))
            return false;
          cell = next->cell;
        }
      return true;
    }

    /// How far the material reaches from a crossing, in multiples of a
    /// direction, to within a fifth.
    double reach_of_material(const Crossing &crossing,
                             const Point    &direction,
                             const Domain   &domain)
    {
      constexpr double growth = 1.2;
      std::int64_t     cell   = crossing.cell;
      double           reach  = Crossing::sliver;
      while (reach < thickest &&
             walk_to(moved(crossing.sides[0], growth * reach, direction), cell,
                     domain))
        reach *= growth;
      return reach;
    }

    std::optional<unsigned int> level_of_alignment(const Crossing &crossing,
                                                   const Domain   &domain)
    {
      const Cell  cell  = domain.mesh().cell(crossing.cell);
      const Point here  = domain.mesh().unmap(crossing.cell, crossing.sides[0]);
      const Point ahead = domain.mesh().unmap(
        crossing.cell, moved(crossing.sides[0], gauss_gap, crossing.direction));

      // That it lies on a plane of the level could be chance, unless the plane
      // runs across the direction.
      for (unsigned int level = 1; level <= deepest_alignment; ++level)
        for (unsigned int face = 0; face < cell.shape.n_faces(); ++face)
          {
            const double height = cell.shape.height_above(face, here);
            const double planes = std::ldexp(height, static_cast<int>(level));
            const bool   is_stretched =
              domain.box() != nullptr &&
              domain.box()->axis(face / 2).is_stretched();
            if (!is_stretched &&
                std::abs(cell.shape.height_above(face, ahead) - height) >
                  gauss_gap / 2 &&
                std::abs(planes - std::round(planes)) < 10 * Crossing::sliver)
              return level;
          }
      return std::nullopt;
    }

    enum class Kind
    {
      /// Its jumps count against its size.
      coefficient,

      /// A constant in it is no size: a flux with its ambient value, or an
      /// initial value.
      offset,

      /// The same, and the nodes on the rim have it, so that no layer there is
      /// missed.
      fixed_value,
      peak
    };

    /// Finds the jumps of one field.
    class JumpSearch
    {
    public:
      /// Without @p faces, it is a field of the cells.
      JumpSearch(const Problem           &problem,
                 const Field             &field,
                 const Kind               kind,
                 const std::vector<Face> *faces,
                 std::vector<double>      times)
        : domain(problem.domain)
        , field(field)
        , kind(kind)
        , times(std::move(times))
        , switches(switches_of(field.formula, domain))
        , values(domain, {field})
        , any_switch(domain, sum_of_switches())
        , faces(faces)
      {
      }

      void add_to(std::vector<Jump> &jumps)
      {
        for (const Switch &each : switches)
          {
            Jump jump{"", {}, kind == Kind::peak, {}, 0};
            if (faces != nullptr)
              search(each, *faces, jump);
            else
              search(each, live_suspects(each), jump);
            if (!jump.samples.empty())
              jumps.push_back(std::move(jump));
          }
      }

    private:
      /// With weights such that no two changes cancel.
      Formula sum_of_switches() const
      {
        Formula sum;
        for (std::size_t s = 0; s < switches.size(); ++s)
          sum =
            sum + std::sqrt(M_PI + static_cast<double>(s)) * switches[s].own;
        return sum;
      }

      std::vector<std::int64_t> live_suspects(const Switch &each) const
      {
        std::vector<std::int64_t> cells =
          Staircase(domain, each.own).suspect_cells();
        cells.erase(std::remove_if(cells.begin(), cells.end(),
                                   [&](const std::int64_t cell) {
                                     return !domain.is_live(cell);
                                   }),
                    cells.end());
        return cells;
      }

      template <typename Place>
      void
      search(const Switch &each, const std::vector<Place> &places, Jump &jump)
      {
        // A large prime stride visits all places, and spreads the first ones.
        constexpr std::size_t stride = 2654435761;
        Staircase             in_force(domain, each.in_force);
        const bool            moves = each.in_force.depends_on(variable::t);
        for (std::size_t p = 0;
             p < places.size() && jump.samples.size() < most_samples &&
             in_force.n_evaluations < most_evaluations;
             ++p)
          {
            std::optional<Crossing> crossing;
            for (std::size_t n = 0; n < times.size(); ++n)
              {
                in_force.set_time(times[n]);
                if (moves || n == 0)
                  crossing =
                    in_force.crossing_in(places[p * stride % places.size()]);
                if (crossing && add_sample(*crossing, times[n], jump))
                  break;
              }
          }
      }

      /// Returns whether the field jumps there.
      bool add_sample(const Crossing &crossing, const double t, Jump &jump)
      {
        values.set_time(t);
        any_switch.set_time(t);
        const double height =
          height_between(crossing.sides[0], crossing.sides[1], crossing);
        if (height == 0)
          return false;

        if (jump.samples.empty())
          {
            jump.origin   = field.origin(domain.material(crossing.cell));
            jump.position = crossing.sides[0];
          }
        jump.samples.push_back(
          {std::min(thickness(crossing, 1), thickness(crossing, -1)),
           kind == Kind::coefficient ? height : 1});
        const std::optional<unsigned int> aligned =
          level_of_alignment(crossing, domain);
        jump.aligned_from = aligned && jump.aligned_from ?
                              std::max(aligned, jump.aligned_from) :
                              std::nullopt;
        return true;
      }

      /// The jump between two points next to each other, or 0. At a kink where
      /// the field is zero, only points further off tell its size.
      double
      height_between(const Point &a, const Point &b, const Crossing &crossing)
      {
        constexpr double further = 1e-3;
        double           height  = 0;

        // u is not known yet, so these stand for small, mean and large values
        // of it.
        for (const double u : {0.3, -2., 300.})
          {
            Points points;
            for (const Point &point :
                 {a, b, moved(a, further, crossing.direction),
                  moved(a, -further, crossing.direction)})
              points.add(point, crossing.cell, u);
            values.sample_unchecked(points);
            const double *f    = values[0];
            const double  step = std::abs(f[1] - f[0]);
            const double  size = std::max(std::abs(f[0]), std::abs(f[1]));
            if (step > least_height * size &&
                step > further * std::min(std::abs(f[2] - f[3]),
                                          std::abs(f[2] - f[0]) +
                                            std::abs(f[3] - f[0])))
              height = std::max(height, std::min(step / size, 1.));
          }
        return height;
      }

      double thickness(const Crossing &crossing, const double sign)
      {
        const Point direction = moved({}, sign, crossing.direction);
        const auto  at        = [&](const double s) {
          return moved(crossing.sides[0], s, direction);
        };
        double result = kind < Kind::fixed_value ?
                          reach_of_material(crossing, direction, domain) :
                          thickest;

        // The search starts past the crossing itself, and its round-off.
        constexpr double start = Crossing::sliver / 100;
        find_steps(
          [&](const double a, const double b) {
            return any_switch.between(at(a), at(b), crossing.cell);
          },
          start, result, start * start,
          [&](const double before, const double after) {
            const bool jumps =
              height_between(at(before), at(after), crossing) > 0;
            result = jumps ? after : result;
            return !jumps;
          });
        return result;
      }

      const Domain             &domain;
      const Field               field;
      const Kind                kind;
      const std::vector<double> times;
      const std::vector<Switch> switches;
      Sampler                   values;
      Staircase                 any_switch;
      const std::vector<Face>  *faces;
    };

    /// Fields that are 1 on each peak of a field, and 0 off it.
    std::vector<Field> peaks_of(const Field &field)
    {
      std::vector<Field> peaks;
      for_each_part(field.formula, [&](const Formula &part,
                                       const Formula &gate) {
        if (part.operation() == Operation::exp && *part.variables().begin() < 3)
          peaks.push_back(field.with(select(
            gate,
            {Operation::less,
             {foot_of_peak, substitute(part.operands()[0], variable::u, 0)}},
            0)));
        return true;
      });
      return peaks;
    }

    void add_jumps(const Problem           &problem,
                   const Field             &stated,
                   const Kind               kind,
                   const std::vector<Face> *faces,
                   std::vector<Jump>       &jumps)
    {
      const Field field = stated.with(with_steps_in_tables(stated.formula));
      const std::vector<Field> peaks = peaks_of(field);
      if (peaks.empty() && switches_of(field.formula, problem.domain).empty())
        return;
      const std::vector<double> times = telling_times(field, problem);
      JumpSearch(problem, field, kind, faces, times).add_to(jumps);
      for (const Field &peak : peaks)
        JumpSearch(problem, peak, Kind::peak, faces, times).add_to(jumps);
    }
  } // namespace

  bool Jump::is_missed_on(const unsigned int level) const
  {
    const auto is_thin = [&](const Sample &sample) {
      return sample.height > marked_height &&
             std::ldexp(sample.thickness, static_cast<int>(level)) < gauss_gap;
    };
    const auto n_thin = static_cast<std::size_t>(
      std::count_if(samples.begin(), samples.end(), is_thin));
    return 2 * n_thin > samples.size();
  }

  double Jump::share_on(const unsigned int level) const
  {
    double sum = 0;
    for (const Sample &sample : samples)
      sum +=
        sample.height /
        std::max(std::ldexp(sample.thickness, static_cast<int>(level)), 1.);
    return sum / static_cast<double>(samples.size());
  }

  std::vector<Jump> find_jumps(const Problem &problem)
  {
    std::vector<Jump>    jumps;
    std::vector<Formula> searched;
    const auto           add = [&](const Field &field, const Kind kind,
                         const std::vector<Face> *boundary = nullptr) {
      if (boundary == nullptr && std::find(searched.begin(), searched.end(),
                                                     field.formula) != searched.end())
        return;
      if (boundary == nullptr)
        searched.push_back(field.formula);
      add_jumps(problem, field, kind, boundary, jumps);
    };

    const Equation &equation = problem.equation;
    for (const Field &field : equation.coefficients())
      add(field, Kind::coefficient);
    add(equation.source, Kind::coefficient);
    const auto faces =
      problem.domain.faces_by_boundary(equation.boundaries.size());
    for (unsigned int b = 0; b < equation.boundaries.size(); ++b)
      if (const Boundary &boundary = equation.boundaries[b]; boundary.value)
        add(*boundary.value, Kind::fixed_value, &faces[b]);
      else
        {
          add(boundary.transfer, Kind::coefficient, &faces[b]);
          add(boundary.flux, Kind::offset, &faces[b]);
        }
    for (std::size_t c = 0; c < equation.contacts.size(); ++c)
      add(equation.contacts[c].resistance, Kind::coefficient,
          &problem.domain.contacts()[c]);
    if (equation.melting)
      add(equation.melting->latent_heat, Kind::coefficient);
    if (problem.time)
      {
        add(equation.capacity, Kind::coefficient);
        add(problem.time->initial_value, Kind::offset);
      }
    return jumps;
  }

  std::vector<Jump> find_jumps(const Problem           &problem,
                               const Field             &field,
                               const std::vector<Face> *faces)
  {
    std::vector<Jump> jumps;
    add_jumps(problem, field, Kind::coefficient, faces, jumps);
    return jumps;
  }
} // namespace excmg
