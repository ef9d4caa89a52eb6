#pragma once

#include <excmg/output/folder/output_folder.h>

#include <nlohmann/json.hpp>

namespace excmg
{
  /// Writes sweep.csv as the points of a sweep end, and results.json after the
  /// last.
  class SweepTable
  {
  public:
    using Json = nlohmann::ordered_json;

    explicit SweepTable(OutputFolder &folder)
      : folder(folder)
    {
    }

    /// Adds a point with its constants, its folder and its results.json.
    /// Collective.
    void
    add(const Json &constants, const std::string &name, const Json &results);

    /// Returns whether it @p is_whole, and all points have converged.
    /// Collective.
    bool finish(bool is_whole, double seconds);

    /// The first few quantities of the last point, for the screen.
    std::string summary() const;

  private:
    using Row = std::vector<std::pair<std::string, std::string>>;

    static Row  row_of(const Json &point);
    std::string line_of(const Row &row) const;

    OutputFolder            &folder;
    Json                     points  = Json::array();
    Json                     machine = Json::object();
    std::vector<std::string> columns;
  };
} // namespace excmg
