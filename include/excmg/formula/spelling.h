#pragma once

#include <excmg/formula/names.h>

/// The text of a formula, before muParser gets it.
namespace excmg
{
  /// muParser wants ASCII, 1e3 for 1D3, ^ for **, and no space between a
  /// function and its "(". A name that it would not know gets its lower case,
  /// if that is known. Adds the names that occur to @p used.
  std::string respell(std::string text, const Names &names, Names &used);

  /// The first number with Fortran's exponent that could be meant as a product
  /// with one of @p names, as 2d+1 could with d.
  std::optional<std::string> doubtful_exponent(const std::string &text,
                                               const Names       &names);

  /// Refuses what muParser would take, but not as it is meant.
  void check_meaning(const std::string &text, const std::string &origin);
} // namespace excmg
