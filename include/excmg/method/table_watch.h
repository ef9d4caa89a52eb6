#pragma once

#include <excmg/base/archive.h>
#include <excmg/formula/intervals.h>
#include <excmg/formula/table.h>
#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// Notices where a solution takes a table past its first or its last row.
  class TableWatch
  {
  public:
    explicit TableWatch(const Problem &problem);

    /// Looks at a solved stage, or in time at one that has had no step yet.
    /// Collective.
    void update(const Stage &stage, double t = 0);

    /// One for each table that was left.
    Warnings warnings;

    void exchange(Archive &archive);

  private:
    /// One end of a table, in one formula.
    struct Use
    {
      const Table *table;
      bool         is_last_row;

      /// 1 where the argument is past that end, and else 0.
      Field             is_past;
      IntervalEvaluator bounds;

      /// Without one, it is used in the cells.
      std::optional<std::size_t> boundary;
    };

    void add(const Field               &field,
             std::optional<std::size_t> boundary = std::nullopt);
    bool is_past_somewhere(const Use &use, const Stage &stage, double t) const;

    const Problem          &problem;
    std::vector<Use>        uses;
    std::set<const Table *> left;
  };
} // namespace excmg
