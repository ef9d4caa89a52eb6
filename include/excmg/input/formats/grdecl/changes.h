#pragma once

#include <excmg/base/point.h>
#include <excmg/input/formats/grdecl/deck.h>

namespace excmg::grdecl
{
  /// The cells from one corner of the grid up to, but without, another.
  struct Range
  {
    Index begin{};
    Index end{};

    Index size() const
    {
      return {end[0] - begin[0], end[1] - begin[1], end[2] - begin[2]};
    }
    bool operator==(const Range &other) const
    {
      return begin == other.begin && end == other.end;
    }
  };

  /// The new value of a cell, from its own, the source's and two parameters.
  using Rule = double (*)(double own, double source, double a, double b);

  /// What a block, or a record of an operation, does to an array. All become
  /// one rule, on the cells of a range that lie in a region.
  struct Change
  {
    const Statement *statement;
    std::string      target;
    Range            range;
    Rule             rule = nullptr;

    /// An array. Without one, a block's own numbers are the source.
    std::string source;
    Index       source_begin{};

    double a = 0;
    double b = 0;

    /// An array, and its value in the cells that change.
    std::string regions;
    double      region = 0;

    /// Why it cannot be made. That matters only if its array is needed.
    std::string fault;

    /// Whether simulators differ in how they fill in its limits.
    bool is_ambiguous = false;

    bool is_block() const { return !is_operation(statement->keyword); }
  };

  /// All changes of a deck, in their order, on a grid of so many cells. Any
  /// keyword may be that of a block.
  std::vector<Change> changes_of(const Deck &deck, const Index &n_cells);

  /// Whether an array multiplies flows or volumes, and so starts as 1.
  bool is_multiplier(const std::string &keyword);
} // namespace excmg::grdecl
