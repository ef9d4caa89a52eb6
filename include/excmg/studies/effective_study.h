#pragma once

#include <excmg/studies/effective_quantities.h>

namespace excmg
{
  /// The effective diffusion of a box. On each level, the two-point scheme
  /// gives a bound from below, and the finite elements one from above.
  class EffectiveStudy
  {
  public:
    /// Solves. Collective. The problem must outlive this object.
    EffectiveStudy(const Problem      &problem,
                   const Communicator &communicator,
                   Observer           &observer);

    /// Refuses what a run would refuse, and warns as it would.
    static void check(const Problem      &problem,
                      const Communicator &communicator,
                      Observer           &observer);

    const Results &results() const { return outcome; }

    /// They refer to this object. Collective.
    std::unique_ptr<Fields> fields(unsigned int axis) const;

  private:
    /// The directions that have a path, in sets that share a matrix.
    std::vector<Axes> matrices() const;

    void solve_level(unsigned int number);
    void solve(unsigned int    number,
               const Axes     &axes,
               EffectiveLevel &level,
               std::string    &shortfall);
    bool meets_target() const;
    void warn_of_wide_bounds();
    void fall_short(const std::string &text);

    const Problem            &problem;
    const Communicator        communicator;
    Observer                 &observer;
    const EffectiveQuantities quantities;

    /// For work that the first rank does alone.
    std::unique_ptr<Observer>   lone_observer;
    std::unique_ptr<Potentials> potentials;
    std::vector<EffectiveLevel> levels;
    Results                     outcome;
  };
} // namespace excmg
