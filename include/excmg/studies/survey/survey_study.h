#pragma once

#include <excmg/method/linear/observer.h>

namespace excmg
{
  /// Predicts all readings of a problem's survey, level by level. Collective.
  Results run_survey(const Problem      &problem,
                     const Communicator &communicator,
                     Observer           &observer);

  /// Refuses what that would refuse, as far as small levels can tell.
  void check_survey(const Problem      &problem,
                    const Communicator &communicator,
                    Observer           &observer);
} // namespace excmg
