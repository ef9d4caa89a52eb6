#pragma once

#include <excmg/input/formats/grdecl/changes.h>

namespace excmg::grdecl
{
  /// The arrays of a deck, which are worked out when they are asked for.
  class Arrays
  {
  public:
    /// The deck must outlive this.
    Arrays(const Deck &deck, const Index &n_cells);

    const Deck &deck;

    /// Along I, J and K.
    const Index n_cells;

    /// The names of all that a block or an operation sets, in their order.
    std::vector<std::string> names() const;
    bool                     has(const std::string &keyword) const;

    /// After all changes, with I fastest. A cell that has no value has NaN.
    std::vector<double> values(const std::string &keyword,
                               Warnings          &warnings) const;

  private:
    std::vector<Change> changes;
  };

  /// Whether the cells of an array are 1 until the deck says otherwise.
  bool starts_as_one(const std::string &keyword);

  /// Calls visit(i, value) for the first @p most numbers of a block, except for
  /// those that it leaves out. Returns how many it has.
  double
  for_each_number(const Statement                                 &block,
                  std::int64_t                                     most,
                  const std::function<void(std::int64_t, double)> &visit);
} // namespace excmg::grdecl
