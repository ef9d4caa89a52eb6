#pragma once

#include <excmg/studies/survey/poles.h>

namespace excmg
{
  /// See SurveyResults::sensitivities. By the adjoint, each is minus the energy
  /// that the fields of AB and of MN share in a cell, so it takes no further
  /// solve. A cell on an open face counts with the ground that continues it.
  /// Collective.
  std::vector<double> sensitivities(const Survey                      &survey,
                                    const Pairs                       &pairs,
                                    const Level                       &level,
                                    const std::vector<const Vector *> &fields);
} // namespace excmg
