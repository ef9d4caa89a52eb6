#pragma once

#include <excmg/problem/survey/survey.h>

#include <ostream>

namespace excmg
{
  /// survey.csv: a row for each reading.
  void write_survey_table(const Survey        &survey,
                          const SurveyResults &results,
                          std::ostream        &out);

  /// predicted.dat: the survey in the format that was read, with `best` as its
  /// data.
  void write_predicted(const Survey        &survey,
                       const SurveyResults &results,
                       std::ostream        &out);
} // namespace excmg
