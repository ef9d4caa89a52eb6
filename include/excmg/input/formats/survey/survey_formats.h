#pragma once

#include <excmg/base/errors.h>
#include <excmg/problem/survey/survey_file.h>

namespace excmg
{
  /// Reads the unified format of BERT and pyGIMLi, or one of UBC's DCIP3D, as
  /// the content tells.
  SurveyFile read_survey_file(const std::string &bytes,
                              const std::string &origin,
                              Warnings          &warnings);
} // namespace excmg
