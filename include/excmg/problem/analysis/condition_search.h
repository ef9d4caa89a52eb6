#pragma once

#include <excmg/formula/intervals.h>
#include <excmg/problem/domain.h>

namespace excmg
{
  /**
   * Finds the few cells or faces of a list in which a condition may hold,
   * without testing it in the others. It halves the list again and again, and
   * passes over each stretch in whose bounds the condition is surely false. So
   * thousands of sections cost no more than the places that they select.
   */
  class ConditionSearch
  {
  public:
    /// For all coarse cells, or for some faces.
    explicit ConditionSearch(const Domain &domain);
    ConditionSearch(const Domain &domain, const std::vector<Face> &faces);

    /// The places in the list, ascending.
    std::vector<std::int64_t> candidates(const Formula &condition) const;

  private:
    /// The ranges of x, y and z, and then of each array.
    using Bounds = std::vector<Interval>;

    Bounds bounds_of(std::int64_t                     cell,
                     const std::vector<unsigned int> &vertices) const;
    void   build(const std::function<Bounds(std::int64_t)> &bounds_at);

    const Domain &domain;
    std::int64_t  n_places;

    /// A binary tree: node i has the children 2i and 2i + 1.
    std::vector<Bounds> tree;
  };
} // namespace excmg
