#pragma once

#include <excmg/base/archive.h>
#include <excmg/method/linear/stage.h>

namespace excmg
{
  /// Whether a uniform u of some value would move in the direction @p sign, at
  /// the nodes where the stage's u is @p extreme.
  bool is_driven(const Stage    &stage,
                 const Equation &equation,
                 double          value,
                 double          sign,
                 double          extreme);

  /**
   * The values that the true solution can have. By the maximum principle, those
   * are its initial and fixed values, and what sources and fluxes drive it to.
   * Beyond them, a level has overshot.
   */
  class Reach
  {
  public:
    /// For a steady stage, and for a run that starts from values in a range.
    explicit Reach(const Stage &stage);
    explicit Reach(const std::array<double, 2> &initial)
      : reach(initial)
    {
    }

    /// Says why, if a formula is out of its range where the stage's u has not
    /// overshot.
    std::optional<std::string> fault(const Stage    &stage,
                                     const Equation &equation);

    void exchange(Archive &archive) { archive(reach); }

  private:
    void widen(const Stage                 &stage,
               const Equation              &equation,
               const std::array<double, 2> &range);

    std::array<double, 2> reach;
  };

  /// Refuses a Diffusion that is out of its range at the fixed values, and any
  /// formula that is at @p initial, if there is one.
  void check_given_values(const Level    &level,
                          const Equation &equation,
                          const Field    *initial = nullptr);
} // namespace excmg
