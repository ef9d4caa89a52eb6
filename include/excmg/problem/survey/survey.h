#pragma once

#include <excmg/problem/problem.h>
#include <excmg/problem/survey/survey_file.h>

namespace excmg
{
  /// A resistivity survey, set out on its ground.
  struct Survey
  {
    /// So many poles share each pass over the matrix. Two save a tenth of the
    /// time, and the vectors of more push each other out of the cache.
    static constexpr std::size_t poles_at_once = 2;

    SurveyFile file;

    /// Where each electrode has come to lie, and the place on the ground's mesh
    /// of those that are used.
    std::vector<Point>    positions;
    std::vector<Location> places;
    std::vector<bool>     is_used;

    /// What is solved: the stated box with its padding and its far boundaries,
    /// and with a Chargeability, the same with its conductivity lowered by that
    /// share.
    Problem                ground;
    std::optional<Problem> charged;
    unsigned int           first_far_boundary = 0;

    /// The cells of the stated box, and the place of its first among the
    /// ground's.
    Index stated_cells{};
    Index offset{};

    bool has_sensitivities = false;

    /// What enters that ground at an electrode. If only one side of a plane of
    /// symmetry is solved, it is a half.
    double current = 1;

    /// The electrodes that are solved for. That is all of them, unless one side
    /// of the readings has far fewer.
    std::vector<bool> sources() const;

    /// The apparent resistivity over the resistance, unless a half-space has no
    /// resistance there.
    std::optional<double> geometric_factor(const Quadrupole &reading) const;

    /// The resistance that was observed, if it counts toward the misfit.
    std::optional<double> observed(const Quadrupole &reading) const;
  };

  /// Sets a survey out on the problem's box. Refuses electrodes outside it, and
  /// readings that no current can make.
  Survey set_out(SurveyFile                  file,
                 bool                        has_sensitivities,
                 const Problem              &problem,
                 const std::optional<Field> &chargeability,
                 Warnings                   &warnings);
} // namespace excmg
