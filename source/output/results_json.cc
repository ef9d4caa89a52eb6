#include <excmg/method/quantities/quantity_kinds.h>
#include <excmg/output/results_json.h>

#include <nlohmann/json.hpp>

namespace excmg
{
  namespace
  {
    using Json = nlohmann::ordered_json;

    Json or_null(const std::optional<double> &value)
    {
      return value ? Json(*value) : Json();
    }

    Json level_json(const LevelResult &level)
    {
      Json json = {{"unknowns", static_cast<std::int64_t>(level.unknowns)},
                   {"iterations", level.iterations},
                   {"relative_residual", level.relative_residual},
                   {"seconds", level.seconds}};
      for (const auto &[name, norms] :
           {std::pair<std::string, std::optional<Norms>>{"guess_distance",
                                                         level.guess_distance},
            {"error", level.error},
            {"extrapolated_error", level.extrapolated_error}})
        if (norms)
          {
            json[name + "_rms"] = norms->rms;
            json[name + "_max"] = norms->max;
          }
      for (const auto &[name, value] :
           {std::pair{"error_energy", level.error_energy},
            {"gradient_error_rms", level.gradient_error_rms},
            {"extrapolated_gradient_error_rms",
             level.extrapolated_gradient_error_rms},
            {"estimated_error_rms", level.estimated_error_rms},
            {"estimated_extrapolated_error_rms",
             level.estimated_extrapolated_error_rms},
            {"relative_gap", level.relative_gap}})
        if (value)
          json[name] = *value;
      if (level.passed_over)
        json["passed_over"] = true;
      return json;
    }

    Json quantity_json(const Quantity &quantity)
    {
      Json json = {{"value", quantity.value},
                   {"best", quantity.best},
                   {"uncertainty", or_null(quantity.uncertainty)},
                   {"order", or_null(quantity.order)},
                   {"by_level", quantity.by_level}};
      if (quantity.time_uncertainty)
        json["time_uncertainty"] = *quantity.time_uncertainty;
      if (!quantity.uncertainty)
        json["no_basis"] = quantity.no_basis;
      if (quantity.misfit_rms)
        json.update({{"misfit_rms", *quantity.misfit_rms},
                     {"observed", quantity.observed}});
      return json;
    }

    Json quantity_json(const std::optional<Quantity> &quantity)
    {
      return quantity ? quantity_json(*quantity) : Json();
    }

    Json quantities_json(const std::vector<NamedQuantity> &quantities)
    {
      // Names are distinct, and looking each up would cost their number
      // squared.
      Json::object_t json;
      json.reserve(quantities.size());
      for (const auto &[name, quantity] : quantities)
        json.emplace_back(name, quantity_json(quantity));
      return json;
    }

    Json bounded_json(const BoundedQuantity &quantity)
    {
      Json json = quantity_json(quantity);
      json.update({{"lower", or_null(quantity.lower)},
                   {"upper", or_null(quantity.upper)},
                   {"two_point", or_null(quantity.two_point)},
                   {"lower_by_level", quantity.lower_by_level},
                   {"upper_by_level", quantity.upper_by_level}});
      return json;
    }

    void add_effective(const EffectiveResults &effective, Json &json)
    {
      for (const auto &[entry, quantity] : effective.diffusion)
        json["effective"][entry] = bounded_json(quantity);
      json["porosity"]           = effective.porosity;
      json["connected_porosity"] = effective.connected_porosity;
      for (const auto &[key, ratios] :
           {std::pair{"tortuosity", &effective.tortuosity},
            {"formation_factor", &effective.formation_factor}})
        for (const auto &[direction, share] : effective.connected_porosity)
          json[key][direction] = ratios->count(direction) > 0 ?
                                   bounded_json(ratios->at(direction)) :
                                   Json();
    }

    Json survey_json(const SurveyResults &survey)
    {
      const auto list_of = [](const auto &quantities) {
        Json list = Json::array();
        for (const auto &quantity : quantities)
          list.push_back(quantity_json(quantity));
        return list;
      };
      Json json = {{"electrodes", survey.positions.size()},
                   {"readings", survey.electrodes.size()}};
      if (survey.misfit_rms)
        {
          json["misfit_rms"] = *survey.misfit_rms;
          for (const std::optional<double> &observed : survey.observed)
            json["observed"].push_back(or_null(observed));
        }
      json["resistance"]           = list_of(survey.resistance);
      json["apparent_resistivity"] = list_of(survey.apparent_resistivity);
      if (!survey.apparent_chargeability.empty())
        json["apparent_chargeability"] = list_of(survey.apparent_chargeability);
      json["abmn"]      = survey.electrodes;
      json["positions"] = survey.positions;
      json["planes"]    = {{"x", survey.planes[0]},
                           {"y", survey.planes[1]},
                           {"z", survey.planes[2]}};
      return json;
    }
  } // namespace

  std::string to_json(const Results &results)
  {
    Json levels = Json::array();
    for (const LevelResult &level : results.levels)
      levels.push_back(level_json(level));
    Json json = {{"format", 1},
                 {"engine", results.engine},
                 {"ranks", results.ranks},
                 {"threads", results.threads},
                 {"converged", results.converged},
                 {"volume", results.volume},
                 {"seconds", results.seconds},
                 {"peak_memory_bytes",
                  static_cast<std::int64_t>(results.peak_memory_bytes)},
                 {"warnings", results.warnings},
                 {"levels", levels},
                 {"minimum", results.minimum},
                 {"maximum", results.maximum}};
    for (const QuantityKind *kind : quantity_kinds)
      json[kind->key] = quantities_json(results.*kind->in_results);
    json["imbalance"] = results.imbalance;
    if (results.effective)
      add_effective(*results.effective, json);
    if (results.survey)
      json["survey"] = survey_json(*results.survey);
    if (results.time)
      {
        json["time"]       = *results.time;
        json["time_steps"] = results.time_steps;
        json["snapshots"]  = Json::array();
        for (const Snapshot &snapshot : results.snapshots)
          {
            Json &entry =
              json["snapshots"].emplace_back(Json{{"time", snapshot.time}});
            for (const QuantityKind *kind : quantity_kinds)
              entry[kind->key] = quantities_json(snapshot.*kind->in_snapshot);
          }
      }
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
  }
} // namespace excmg
