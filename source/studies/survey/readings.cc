#include <excmg/method/linear/level_solver.h>
#include <excmg/studies/survey/readings.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// No level that a machine can hold is finer.
    constexpr unsigned int deepest = 30;

    bool is_on_node(const Location &place, const unsigned int level)
    {
      // As a share of a cell. That moves a reading by less than any bar.
      constexpr double near = 1e-6;
      return std::all_of(
        place.reference.begin(), place.reference.end(), [&](const double x) {
          return std::abs(std::remainder(std::ldexp(x, static_cast<int>(level)),
                                         1.)) < near;
        });
    }

    Reading reading_of(const Quadrupole        &quadrupole,
                       const Pairs             &pairs,
                       const Poles::Potentials &potentials)
    {
      // Measured: a correction leaves a few hundredths of itself, since it
      // takes one field from the level below.
      constexpr double left_by_correction = 0.1;

      // A solve without a correction leaves about this share of each potential.
      constexpr double left_by_full_solve = 10;
      const double value = pairs.combine(quadrupole, potentials.values.data());
      const double correction =
        pairs.combine(quadrupole, potentials.corrections.data());
      double size = 0;
      for (const auto &[pair, sign] : pairs.terms(quadrupole))
        size += std::abs(potentials.values[pair]);
      constexpr double round_off = 1e-12;
      return {value, value,
              left_by_correction * std::abs(correction) +
                size * (round_off +
                        (correction == 0 ?
                           left_by_full_solve * potentials.relative_residual :
                           0))};
    }

    /// One reading's changes may all be small by chance. Its bar is then no
    /// narrower than half the median share of all.
    void widen_narrowest(std::vector<Quantity> &resistances)
    {
      std::vector<double> shares;
      for (const Quantity &one : resistances)
        if (one.uncertainty && *one.uncertainty < std::abs(one.best))
          shares.push_back(*one.uncertainty / std::abs(one.best));
      std::sort(shares.begin(), shares.end());
      for (Quantity &one : resistances)
        if (one.uncertainty && !shares.empty())
          one.uncertainty =
            std::max(*one.uncertainty,
                     shares[(shares.size() - 1) / 2] / 2 * std::abs(one.best));
    }

    Quantity scaled(Quantity quantity, const double factor)
    {
      quantity.value *= factor;
      quantity.best *= factor;
      if (quantity.uncertainty)
        *quantity.uncertainty *= std::abs(factor);
      for (double &value : quantity.by_level)
        value *= factor;
      return quantity;
    }
  } // namespace

  Readings::Readings(const Survey &survey,
                     const Pairs  &pairs,
                     const Poles  &poles)
    : survey(survey)
    , pairs(pairs)
    , poles(poles)
    , budget(survey.ground)
    , of_far_faces(survey.file.readings.size())
    , resistances(of_far_faces.size())
    , chargeabilities(of_far_faces.size())
  {
    if (survey.charged)
      charged_budget.emplace(*survey.charged);
  }

  // To double the far faces' transfer would change a reading by the energy that
  // the fields of AB and MN share there. That may vanish by symmetry where the
  // true error does not, so its bound by Cauchy and Schwarz counts.
  void Readings::weigh_far_faces(const Level &level)
  {
    std::vector<Field> outflows(survey.ground.equation.boundaries.size());
    for (std::size_t b = survey.first_far_boundary; b < outflows.size(); ++b)
      outflows[b] =
        Field(survey.ground.equation.boundaries[b].transfer.formula *
              Formula::variable(variable::u));

    const Pairs alike(survey.file.readings, {{0, 0}, {1, 1}});
    const std::vector<const Vector *>     fields = poles.fields(level.number);
    std::vector<std::vector<std::size_t>> pairs_of(fields.size());
    for (std::size_t p = 0; p < alike.all.size(); ++p)
      pairs_of[alike.all[p][0]].push_back(p);
    std::vector<double> energies(alike.all.size());
    for (std::size_t e = 0; e < fields.size(); ++e)
      if (fields[e] != nullptr)
        {
          Vector load = Vector::zeros(level.space());
          level.integrate_boundaries(outflows, fields[e], &load);
          for (const std::size_t p : pairs_of[e])
            energies[p] = dot(load, *fields[alike.all[p][1]]) / survey.current;
        }

    for (std::size_t r = 0; r < of_far_faces.size(); ++r)
      of_far_faces[r] = std::sqrt(std::abs(
        alike.combine(survey.file.readings[r], energies.data(), 0, 0) *
        alike.combine(survey.file.readings[r], energies.data(), 1, 1)));
  }

  void Readings::add_level(const Poles::Potentials                &potentials,
                           const std::optional<Poles::Potentials> &charged)
  {
    for (std::size_t r = 0; r < resistances.size(); ++r)
      {
        Reading &plain = resistances[r].emplace_back(
          reading_of(survey.file.readings[r], pairs, potentials));
        plain.doubt = of_far_faces[r];
        if (!charged)
          continue;
        const Reading second =
          reading_of(survey.file.readings[r], pairs, *charged);
        const double ratio = plain.value / second.value;
        Reading     &share = chargeabilities[r].emplace_back(
              Reading{1 - ratio, 1 - ratio,
                  (plain.noise + std::abs(ratio) * second.noise) /
                    std::abs(second.value)});
        share.doubt = plain.doubt / std::abs(second.value);
      }
  }

  void Readings::drop_level()
  {
    for (auto *all : {&resistances, &chargeabilities})
      for (std::vector<Reading> &levels : *all)
        if (!levels.empty())
          levels.pop_back();
  }

  unsigned int Readings::first_level_with_bars() const
  {
    unsigned int first = 0;
    for (const Quadrupole &reading : survey.file.readings)
      first = std::max(first, first_levels(reading).first);
    return first + 2;
  }

  std::pair<unsigned int, unsigned int>
  Readings::first_levels(const Quadrupole &reading) const
  {
    // With fewer cells between a source and where it is read, the error is not
    // yet a multiple of h^2. An electrode off the nodes is spread over up to
    // four.
    constexpr double on_nodes  = 1.99;
    constexpr double off_nodes = 3.6;

    unsigned int first      = 0;
    unsigned int first_even = 0;
    reading.for_each_pair([&](const std::size_t a, const std::size_t m,
                              double) {
      const double apart = survey.ground.domain.mesh().cells_between(
        survey.places[a], survey.places[m]);
      const auto are_on_nodes = [&](const unsigned int level) {
        return is_on_node(survey.places[a], level) &&
               is_on_node(survey.places[m], level);
      };
      while (first < deepest && std::ldexp(apart, static_cast<int>(first)) <
                                  (are_on_nodes(first) ? on_nodes : off_nodes))
        ++first;
      while (first_even < deepest && !are_on_nodes(first_even) &&
             poles.depth_on(first_even) < 2)
        ++first_even;
    });
    return {first, first_even};
  }

  Quantity Readings::extrapolated(const std::size_t           r,
                                  const std::vector<Reading> &levels,
                                  const ErrorBudget          &from,
                                  const double                variation) const
  {
    // Beyond this share, the far faces' effect is no small change that could be
    // estimated.
    constexpr double  most_from_afar = 0.05;
    const Quadrupole &reading        = survey.file.readings[r];
    const auto [first, first_even]   = first_levels(reading);
    const auto finest = static_cast<unsigned int>(levels.size() - 1);
    if (finest < first + 2)
      return without_bar(
        levels, fmt::format(
                  "it takes level {}, for enough cells between its electrodes",
                  first + 2));
    if (!std::isfinite(levels.back().value))
      return without_bar(levels, "its resistance is zero");
    if (reading.has_remote(0) && reading.has_remote(1) &&
        of_far_faces[r] >
          most_from_afar * std::abs(resistances[r].back().value))
      return without_bar(levels,
                         "the ground conducts its current too far for any box");

    Quantity quantity = from.quantity({{levels.begin() + first, levels.end()},
                                       finest,
                                       variation,
                                       {0, 0},
                                       std::nullopt,
                                       first_even + 2 <= finest});
    quantity.by_level = without_bar(levels, "").by_level;
    return quantity;
  }

  SurveyResults Readings::results() const
  {
    SurveyResults results;
    results.positions = survey.positions;
    for (std::size_t r = 0; r < resistances.size(); ++r)
      results.resistance.push_back(extrapolated(
        r, resistances[r], budget, std::abs(resistances[r].back().value)));
    widen_narrowest(results.resistance);

    double squares    = 0;
    double n_observed = 0;
    for (std::size_t r = 0; r < resistances.size(); ++r)
      {
        const Quadrupole &reading = survey.file.readings[r];
        results.electrodes.push_back(reading.electrodes);
        const Quantity             &resistance = results.resistance[r];
        const std::optional<double> k = survey.geometric_factor(reading);
        results.apparent_resistivity.push_back(
          k ? std::optional(scaled(resistance, *k)) : std::nullopt);
        if (charged_budget)
          results.apparent_chargeability.push_back(
            extrapolated(r, chargeabilities[r], *charged_budget, 1));
        if (const std::optional<double> &observed =
              results.observed.emplace_back(survey.observed(reading)))
          {
            squares += std::pow(resistance.best / *observed - 1, 2);
            ++n_observed;
          }
      }
    if (n_observed > 0)
      results.misfit_rms = std::sqrt(squares / n_observed);
    return results;
  }

  Warnings Readings::warnings(const SurveyResults &results) const
  {
    Warnings texts = (charged_budget ? *charged_budget : budget)
                       .warnings(resistances[0].size() - 1);
    const auto has_no_bar = [](const Quantity &quantity) {
      return !quantity.uncertainty;
    };
    const std::vector<Quantity> &all = results.resistance;
    if (const auto first = std::find_if(all.begin(), all.end(), has_no_bar);
        first != all.end())
      texts.push_back(fmt::format(
        "{} of the {} readings have no error bar. That of {} has none since "
        "{}.",
        std::count_if(all.begin(), all.end(), has_no_bar), all.size(),
        survey.file.place(survey.file.readings[first - all.begin()].line),
        first->no_basis));
    return texts;
  }

  bool meets_target(const SurveyResults &results, const double target)
  {
    double largest = 0;
    for (const Quantity &resistance : results.resistance)
      largest = std::max(largest, std::abs(resistance.best));
    return std::all_of(results.resistance.begin(), results.resistance.end(),
                       [&](const Quantity &resistance) {
                         const double size = std::abs(resistance.best);
                         const double bar =
                           resistance.uncertainty.value_or(INFINITY);
                         return bar <= target * (size <= bar ? largest : size);
                       });
  }
} // namespace excmg
