#pragma once

#include <excmg/method/linear/observer.h>

namespace excmg
{
  /**
   * The steady solutions of the levels up to @p finest, for the data of @p now.
   * They are solved so closely that a run which starts from them stays at rest.
   * A problem that has none, or many, is refused.
   */
  std::vector<Vector> steady_states(const Problem &now,
                                    Hierarchy     &hierarchy,
                                    unsigned int   finest,
                                    Observer      &observer);
} // namespace excmg
