#pragma once

#include <excmg/formula/names.h>

/// The text of a formula, before muParser gets it.
namespace excmg
{
  /// muParser wants ASCII, 1e3 for 1D3, ^ for **, and no space between a
  /// function and its "(". A name that it would not know gets its lower case,
  /// if that is known. Adds the names that occur to @p used.
  std::string respell(std::string text, const Names &names, Names &used);

  /// Refuses what muParser would take, but not as it is meant.
  void check_meaning(const std::string &text, const std::string &origin);
} // namespace excmg
