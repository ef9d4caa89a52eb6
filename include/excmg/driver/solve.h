#pragma once

#include <excmg/method/cascade.h>
#include <excmg/method/evolution.h>
#include <excmg/method/linear/observer.h>
#include <excmg/output/output_fields.h>

namespace excmg
{
  /// The engine that a problem's settings name, on its domain. The problem must
  /// outlive it.
  Discretization discretize(const Problem      &problem,
                            const Communicator &communicator);

  /// Fills in what the results say of the engine, the machine and the domain.
  void describe_run(const Problem      &problem,
                    const Communicator &communicator,
                    Results            &results);

  /// A problem that was solved on the engine of its settings, with its levels.
  class Solution
  {
  public:
    /// Collective. The problem must outlive this object. A run that cannot fit
    /// in memory is refused before it allocates.
    Solution(const Problem      &problem,
             const Communicator &communicator,
             Observer           &observer);

    const Results &results() const { return outcome; }
    const Stages  &stages() const
    {
      return evolution ? evolution->solved_stages() : cascade->solved_stages();
    }
    OutputFields fields() const
    {
      return {stages(), evolution ? evolution->now() : problem};
    }

  private:
    const Problem &problem;
    unsigned int   finest;
    Discretization discretization;
    /// One of the two.
    std::optional<Cascade>   cascade;
    std::optional<Evolution> evolution;
    Results                  outcome;
  };

  /// Refuses what a run would refuse, as far as small levels can tell.
  void check(const Problem      &problem,
             const Communicator &communicator,
             Observer           &observer);
} // namespace excmg
