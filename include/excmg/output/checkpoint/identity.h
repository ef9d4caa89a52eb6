#pragma once

#include <excmg/base/archive.h>
#include <excmg/problem/problem.h>

namespace excmg
{
  /// What tells a problem from others. Files count by their contents, so that
  /// they may be moved.
  class Identity
  {
  public:
    Identity() = default;
    explicit Identity(const Problem &problem);

    /// The name of an entry in which they differ, unless it changes only the
    /// steps or the output.
    std::optional<std::string> difference_from(const Identity &other) const;

    bool has_steps_of(const Identity &other) const
    {
      return of_steps == other.of_steps;
    }

    void exchange(Archive &archive) { archive(of_problem, of_steps); }

  private:
    /// Names with their texts.
    std::vector<std::pair<std::string, std::string>> of_problem;
    std::vector<std::pair<std::string, std::string>> of_steps;
  };
} // namespace excmg
