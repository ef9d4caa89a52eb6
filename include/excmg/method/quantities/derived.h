#pragma once

#include <excmg/method/quantities/functional.h>

namespace excmg
{
  /// The functional of a derived number, whose operands are among the @p
  /// earlier ones. It is formed on each level, so errors that cancel leave no
  /// bar.
  std::shared_ptr<const Functional> make_derived(const Derived     &derived,
                                                 const Functionals &earlier);
} // namespace excmg
