#pragma once

#include <excmg/formula/formula.h>
#include <excmg/problem/mesh/box.h>
#include <excmg/problem/survey/survey_file.h>

#include <map>

namespace excmg
{
  /// How far the ground must reach, and how quickly its cells may grow.
  class Grading
  {
  public:
    /// The electrodes lie at @p positions.
    Grading(const SurveyFile &file, const std::vector<Point> &positions);

    /// Of the electrodes that are used.
    Point middle{};

    /// The distance from there at which the ground may end.
    double reach = 0;

    /// The planes of a box under flat ground at the height @p top. They include
    /// those of @p switches, and as far as that leaves no sliver, of the
    /// electrodes.
    std::vector<double>
    planes(unsigned int axis, std::vector<double> switches, double top) const;

    /// The planes that carry a box on from its face at @p end, behind a cell of
    /// that width, which is negative toward the low side.
    std::vector<double>
    planes_beyond(unsigned int axis, double end, double width) const;

  private:
    /// By what factor the distance from the electrodes may grow across one
    /// cell.
    double growth(double distance) const;
    double cell_size(unsigned int axis, double x) const;
    void fill(unsigned int axis, double end, std::vector<double> &planes) const;

    /// By axis, their coordinates. Each has the least distance from an
    /// electrode there to one that it is read against.
    std::array<std::map<double, double>, 3> electrodes;

    /// The largest distance within a reading.
    double extent = 0;

    /// Whether a reading is between two poles, so that the far ground has a
    /// large share in it.
    bool has_lone_poles = false;
  };

  /// The values of a coordinate between two at which a formula switches,
  /// wherever the other coordinates are. It ends the search after @p most of
  /// them.
  std::vector<double> switches_along(const Formula &formula,
                                     unsigned int   axis,
                                     double         low,
                                     double         high,
                                     std::size_t    most);

  /// Refuses a reading that would read the potential where its current enters.
  void check_apart(const SurveyFile &file, const std::vector<Point> &positions);

  double distance_between(const Point &a, const Point &b);
} // namespace excmg
