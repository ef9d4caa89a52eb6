#pragma once

#include <excmg/results.h>

namespace excmg
{
  /// For the screen: the first few readings, and what is true of all.
  std::string survey_summary(const SurveyResults &results);
} // namespace excmg
