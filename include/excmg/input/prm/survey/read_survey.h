#pragma once

#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/problem/survey/survey.h>

namespace excmg
{
  /// The file of a survey, if there is one. Refuses what cannot stand beside
  /// that.
  std::optional<SurveyFile> open_survey(ParameterFile               &prm,
                                        const std::filesystem::path &folder);

  /// Whether the run makes its own box.
  bool has_automatic_mesh(const ParameterFile &prm);
  std::shared_ptr<const CoarseMesh> automatic_mesh(ParameterFile    &prm,
                                                   const Names      &constants,
                                                   const SurveyFile &file);

  /// It comes after all else. The @p names are those of the equation.
  void read_survey(ParameterFile &prm,
                   const Names   &names,
                   SurveyFile     file,
                   Problem       &problem);
} // namespace excmg
