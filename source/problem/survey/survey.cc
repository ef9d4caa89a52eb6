#include <excmg/base/assertion.h>
#include <excmg/base/messages.h>
#include <excmg/problem/analysis/cell_centers.h>
#include <excmg/problem/survey/mirror.h>
#include <excmg/problem/survey/padding.h>
#include <excmg/problem/survey/survey.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// Moves an electrode that is in the air down to the ground.
    Point lowered(const SurveyFile &file,
                  const Electrode  &electrode,
                  const Domain     &domain)
    {
      const std::vector<double> &planes = domain.box()->axis(2).coarse_nodes();
      Point                      point  = electrode.position;
      point[2] =
        file.has_heights ? std::min(point[2], planes.back()) : planes.back();
      for (auto plane = planes.rbegin(); !domain.locate(point); ++plane)
        if (plane != planes.rend())
          point[2] = std::min(point[2], *plane);
        else
          {
            const auto [lower, upper] = domain.mesh().bounds();
            refuse(file.place(electrode.line),
                   "the electrode at {} is outside the ground. The box reaches "
                   "from {} to {}. Widen it, or mend the position.",
                   to_string(electrode.position, file.has_heights ? 3 : 2),
                   to_string(lower, 3), to_string(upper, 3));
          }
      return point;
    }

    /// UBC's models give the air 1e-8 S/m, and no rock conducts so little
    /// beside a soil.
    void warn_of_electrodes_in_air(const Survey &survey, Warnings &warnings)
    {
      constexpr double like_air    = 1e-7;
      constexpr double least_share = 1e-4;
      const Domain    &domain      = survey.ground.domain;
      Sampler          sampler(domain, {survey.ground.equation.diffusion[0]});
      for (std::size_t e = 0; e < survey.places.size(); ++e)
        if (survey.is_used[e])
          {
            // Just below it, and then down its column.
            const Index cells = domain.box()->cells(0);
            Points      points;
            for (std::int64_t cell = survey.places[e].cell; cell >= 0;
                 cell -= cells[0] * cells[1])
              if (const Point centre = domain.mesh().center(cell);
                  centre[2] < survey.positions[e][2] && domain.is_live(cell))
                points.add(centre, cell);
            if (points.size() == 0)
              continue;
            sampler.sample_unchecked(points);
            const double *k = sampler[0];
            if (k[0] <= like_air &&
                k[0] < least_share * *std::max_element(k, k + points.size()))
              return warnings.push_back(fmt::format(
                "{}: the electrode at {} lies in cells that conduct like air. "
                "Make those a void, so that it is lowered onto the ground.",
                survey.file.place(survey.file.electrodes[e].line),
                to_string(survey.positions[e], 3)));
          }
    }

    /// Current cannot leave a part that nothing holds, and its potential has no
    /// level.
    void check_readings(const Survey &survey)
    {
      const Domain     &domain = survey.ground.domain;
      std::vector<bool> is_held(domain.n_parts());
      for (const auto &[face, number] : domain.faces)
        if (const Boundary &boundary =
              survey.ground.equation.boundaries[number];
            boundary.value || !boundary.transfer.formula.is(0))
          is_held[domain.part(face.cell)] = true;
      const auto insulated_part = [&](const std::size_t electrode) {
        const unsigned int part =
          electrode > 0 ? domain.part(survey.places[electrode - 1].cell) : 0;
        return electrode > 0 && !is_held[part] ? std::optional(part) :
                                                 std::nullopt;
      };
      for (const Quadrupole &reading : survey.file.readings)
        for (const unsigned int first : {0, 2})
          if (insulated_part(reading.electrodes[first]) !=
              insulated_part(reading.electrodes[first + 1]))
            refuse(survey.file.place(reading.line),
                   "only one of its {} electrodes lies in a body whose faces "
                   "are all insulated. Put both there, or open a face.",
                   first == 0 ? "current" : "potential");
    }

    /// Turns a diagonal conductivity that is constant in each coarse cell into
    /// arrays. The lattice then stores no stencil, and can take the blended
    /// rule.
    void tabulate(Problem &ground)
    {
      Domain               &domain = ground.domain;
      std::array<Field, 6> &k      = ground.equation.diffusion;
      for (unsigned int i = 0; i < k.size(); ++i)
        if (i < 3 ? !is_constant_in_cells(domain, 0, k[i].formula) :
                    !k[i].formula.is(0))
          return;

      const std::array<Field, 6> given      = k;
      const std::int64_t         row_length = domain.box()->cells(0)[0];
      for (unsigned int d = 0; d < 3; ++d)
        if (d > 0 && given[d].formula == given[d - 1].formula)
          k[d] = k[d - 1];
        else
          {
            CellData data{std::vector<double>(domain.mesh().n_cells()),
                          domain.box()->cells(0)};
            sample_cell_centers(domain, 0, {given[d]},
                                [&](const std::int64_t row, Sampler &sampler) {
                                  std::copy_n(sampler[0], row_length,
                                              &data.values[row * row_length]);
                                });
            k[d].formula =
              Formula::variable(variable::first_data + domain.data.size());
            k[d].admissible = 1;
            domain.data.push_back(std::move(data));
          }
      ground.equation.is_blended = ground.solver.engine == Engine::lattice;
    }

    Problem charged_ground(Problem ground, const Field &chargeability)
    {
      for (Field &field : ground.equation.diffusion)
        field.formula = field.formula * (1 - chargeability.formula);
      return ground;
    }
  } // namespace

  std::optional<double>
  Survey::geometric_factor(const Quadrupole &reading) const
  {
    // A smaller share of its terms is what round-off in the positions leaves of
    // zero.
    constexpr double vanishing = 1e-9;
    const double     top       = ground.domain.mesh().bounds().second[2];
    double           sum       = 0;
    double           size      = 0;
    reading.for_each_pair(
      [&](const std::size_t a, const std::size_t m, const double sign) {
        const auto [x, y, z] = positions[m];
        const double g =
          (1 / distance_between(positions[a], positions[m]) +
           1 / distance_between(positions[a], {x, y, 2 * top - z})) /
          (4 * M_PI);
        sum += sign * g;
        size += g;
      });
    return std::abs(sum) > vanishing * size ? std::optional(1 / sum) :
                                              std::nullopt;
  }

  std::optional<double> Survey::observed(const Quadrupole &reading) const
  {
    std::optional<double> resistance = reading.resistance;
    if (const std::optional<double> k = geometric_factor(reading);
        k && reading.apparent_resistivity)
      resistance = *reading.apparent_resistivity / *k;
    return reading.is_valid && resistance != 0. ? resistance : std::nullopt;
  }

  std::vector<bool> Survey::sources() const
  {
    // A pole without a correction takes about so many times as long.
    constexpr long cost_of_full_solve = 4;
    const auto     count              = [](const std::vector<bool> &marks) {
      return std::count(marks.begin(), marks.end(), true);
    };
    std::array<std::vector<bool>, 2> sides;
    sides.fill(std::vector<bool>(is_used.size()));
    for (const Quadrupole &reading : file.readings)
      reading.for_each_pair([&](const std::size_t a, const std::size_t m,
                                double) { sides[0][a] = sides[1][m] = true; });
    const std::vector<bool> &fewer =
      sides[count(sides[0]) <= count(sides[1]) ? 0 : 1];
    return !has_sensitivities &&
               cost_of_full_solve * count(fewer) < count(is_used) ?
             fewer :
             is_used;
  }

  Survey set_out(SurveyFile                  given,
                 const bool                  has_sensitivities,
                 const Problem              &problem,
                 const std::optional<Field> &chargeability,
                 Warnings                   &warnings)
  {
    EXCMG_ASSERT(problem.domain.box() != nullptr && problem.domain.dim() == 3,
                 "A survey lies on a box.");
    Survey            survey;
    const SurveyFile &file = survey.file = std::move(given);
    survey.is_used                       = file.used();
    for (std::size_t e = 0; e < file.electrodes.size(); ++e)
      survey.positions.push_back(
        survey.is_used[e] ? lowered(file, file.electrodes[e], problem.domain) :
                            file.electrodes[e].position);
    check_apart(file, survey.positions);

    const Grading grading(file, survey.positions);
    survey.has_sensitivities = has_sensitivities;

    // Sensitivities are of every cell by itself.
    Equation              equation = problem.equation;
    std::optional<Domain> half;
    if (const std::optional<unsigned int> axis =
          axis_of_symmetry(survey, problem, chargeability);
        axis && !has_sensitivities)
      {
        half = upper_half(problem.domain, *axis, grading.middle[*axis],
                          equation.boundaries.size());
        equation.boundaries.push_back({"mirror", std::nullopt, {}, {}});
        survey.current = 0.5;
      }
    const Padding padding(half ? *half : problem.domain, grading);
    survey.stated_cells       = problem.domain.box()->cells(0);
    survey.offset             = padding.offset;
    survey.first_far_boundary = equation.boundaries.size();

    Problem &ground    = survey.ground;
    ground.origin      = problem.origin;
    ground.refinements = problem.refinements;
    ground.solver      = problem.solver;
    ground.output.vtu  = false;
    ground.domain      = padding.domain();
    name_far_faces(ground.domain, survey.first_far_boundary);
    ground.equation = equation;
    if (chargeability)
      survey.charged = charged_ground(ground, *chargeability);
    for (Problem *one : {&ground, survey.charged ? &*survey.charged : nullptr})
      if (one != nullptr)
        {
          one->equation = padding.equation(one->equation, ground.domain);
          one->domain   = ground.domain;
          tabulate(*one);
          add_far_boundaries(one->equation,
                             {grading.middle[0], grading.middle[1],
                              ground.domain.mesh().bounds().second[2]});
        }

    // Both are solved on one set of levels, and their errors cancel only under
    // one rule.
    if (survey.charged)
      {
        ground.domain              = survey.charged->domain;
        ground.equation.is_blended = survey.charged->equation.is_blended =
          ground.equation.is_blended && survey.charged->equation.is_blended;
      }

    // One that is not used may lie anywhere, and borrows a place.
    const Point &first_used =
      survey.positions[std::find(survey.is_used.begin(), survey.is_used.end(),
                                 true) -
                       survey.is_used.begin()];
    for (std::size_t e = 0; e < file.electrodes.size(); ++e)
      survey.places.push_back(
        ground.domain
          .locate(survey.is_used[e] ? survey.positions[e] : first_used)
          .value());
    for (std::size_t e = 0; e < file.electrodes.size(); ++e)
      if (survey.is_used[e] && ground.domain.contact_at(survey.places[e]))
        refuse(file.place(file.electrodes[e].line),
               "the electrode lies on a Contact, where u has two values. Move "
               "it a little to one side.");
    check_readings(survey);
    warn_of_electrodes_in_air(survey, warnings);
    return survey;
  }
} // namespace excmg
