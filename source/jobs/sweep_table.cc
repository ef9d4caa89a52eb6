#include <excmg/base/machine/resources.h>
#include <excmg/jobs/sweep_table.h>
#include <excmg/method/quantities/quantity_kinds.h>
#include <excmg/output/csv_text.h>
#include <excmg/output/screen.h>

#include <fmt/ranges.h>

namespace excmg
{
  namespace
  {
    using Json = SweepTable::Json;

    /// Each quantity of a point, with its label.
    std::vector<std::pair<std::string, Json>> quantities_of(const Json &point)
    {
      std::vector<std::pair<std::string, std::string>> kinds = {
        {"effective", "effective"},
        {"tortuosity", "tortuosity"},
        {"formation_factor", "formation factor"}};
      for (const QuantityKind *kind : quantity_kinds)
        kinds.emplace_back(kind->key, kind->label);
      std::vector<std::pair<std::string, Json>> all;
      for (const auto &[key, label] : kinds)
        if (point.contains(key))
          for (const auto &named : point[key].items())
            if (named.value().is_object())
              all.emplace_back(fmt::format("{} {}", label, named.key()),
                               named.value());
      return all;
    }

    std::string cell_of(const Json &number)
    {
      return number.is_null() ? "" : number.dump();
    }
  } // namespace

  SweepTable::Row SweepTable::row_of(const Json &point)
  {
    Row row;
    for (const auto &constant : point["constants"].items())
      row.emplace_back(constant.key(), cell_of(constant.value()));
    row.emplace_back("converged", cell_of(point["converged"]));
    for (const auto &[label, quantity] : quantities_of(point))
      {
        row.emplace_back(label, cell_of(quantity["best"]));
        for (const char *key : {"uncertainty", "lower", "upper", "misfit_rms"})
          if (quantity.contains(key))
            row.emplace_back(fmt::format("{} {}", label, key),
                             cell_of(quantity[key]));
      }
    if (point.contains("survey") && point["survey"].contains("misfit_rms"))
      row.emplace_back("survey misfit_rms",
                       cell_of(point["survey"]["misfit_rms"]));
    return row;
  }

  std::string SweepTable::line_of(const Row &row) const
  {
    std::map<std::string, std::string> cells(row.begin(), row.end());
    std::vector<std::string>           line(columns.size());
    std::transform(columns.begin(), columns.end(), line.begin(),
                   [&](const std::string &column) { return cells[column]; });
    return fmt::format("{}\n", fmt::join(line, ","));
  }

  void SweepTable::add(const Json        &constants,
                       const std::string &name,
                       const Json        &results)
  {
    // The rest is in the point's own folder.
    Json &point =
      points.emplace_back(Json{{"constants", constants}, {"folder", name}});
    for (const auto &item : results.items())
      if (item.key() == "engine" || item.key() == "ranks" ||
          item.key() == "threads")
        machine[item.key()] = item.value();
      else if (item.key() != "format" && item.key() != "levels" &&
               item.key() != "peak_memory_bytes")
        point[item.key()] = item.value();

    // A point that has no solution, or no path, lacks some columns.
    const Row             row       = row_of(point);
    const std::size_t     n_columns = columns.size();
    std::set<std::string> known(columns.begin(), columns.end());
    for (const auto &[column, cell] : row)
      if (known.insert(column).second)
        columns.push_back(column);

    const bool writes = folder.communicator.rank() == 0;
    if (folder.communicator.max(columns.size() > n_columns ? 1 : 0) == 0)
      return writes ? folder.append("sweep.csv", line_of(row)) : void();
    if (writes)
      folder.write(
        "sweep.csv",
        [&](std::ostream &out) {
          Row heading;
          for (const std::string &column : columns)
            heading.emplace_back(column, csv_cell(column));
          out << line_of(heading);
          for (const Json &earlier : points)
            out << line_of(row_of(earlier));
        },
        true);
    folder.write_parameters();
    folder.publish();
  }

  bool SweepTable::finish(const bool is_whole, const double seconds)
  {
    Warnings warnings;
    for (const Json &point : points)
      if (point["converged"] == false)
        warnings.push_back(fmt::format("{} has not converged.",
                                       point["folder"].get<std::string>()));
    if (!is_whole)
      warnings.push_back(fmt::format(
        "The sweep was stopped after {} of its points. --resume goes on.",
        points.size()));

    Json json = {{"format", 1}};
    json.update(machine);
    json.update(
      {{"converged", warnings.empty()},
       {"seconds", folder.communicator.max(seconds)},
       {"peak_memory_bytes",
        static_cast<std::int64_t>(folder.communicator.sum(peak_memory()))},
       {"warnings", warnings},
       {"sweep", points}});
    if (folder.communicator.rank() == 0)
      folder.write("results.json", [&](std::ostream &out) {
        out << json.dump(2, ' ', false, Json::error_handler_t::replace) << '\n';
      });
    folder.publish();
    return warnings.empty();
  }

  std::string SweepTable::summary() const
  {
    // So many fit a line. Derived numbers come last, and matter most.
    constexpr std::size_t                     most_shown = 2;
    const Json                               &point      = points.back();
    std::vector<std::pair<std::string, Json>> all        = quantities_of(point);
    std::stable_partition(all.begin(), all.end(), [](const auto &named) {
      return named.first.rfind(derived_kind.label, 0) == 0;
    });
    all.resize(std::min(all.size(), most_shown));

    std::string text = point["converged"] == true ? "" : "  not converged";
    for (const auto &[label, quantity] : all)
      text += fmt::format(
        "  {} {}", label,
        !quantity["best"].is_number() ?
          "is no number" :
        quantity["uncertainty"].is_number() ?
          with_error_bar(quantity["best"], quantity["uncertainty"]) :
          fmt::format("{:.7g} (no bar)", quantity["best"].get<double>()));
    return text;
  }
} // namespace excmg
