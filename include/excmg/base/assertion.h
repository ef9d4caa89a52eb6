#pragma once

/**
 * States what a function relies on. Unlike a refusal, a failure is our mistake,
 * and throws a std::logic_error. Assertions stay on in optimized builds, since
 * a broken invariant would otherwise show as a wrong number. So keep them out
 * of the loops over nodes and rows.
 */
#define EXCMG_ASSERT(condition, invariant) \
  ((condition) ? void() : excmg::fail_assertion(invariant, __FILE__, __LINE__))

namespace excmg
{
  [[noreturn]] void
  fail_assertion(const char *invariant, const char *file, int line);
} // namespace excmg
