#pragma once

#include <excmg/method/quantities/quantity_kinds.h>
#include <excmg/method/quantities/reading.h>
#include <excmg/method/quantities/solved_level.h>

namespace excmg
{
  /// The sizes of a solution, beside which a quantity is large or small.
  struct SolutionScales
  {
    double minimum      = 0;
    double maximum      = 0;
    double largest_flow = 0;

    /// How far that flow lifts a u that only transfer and reaction hold.
    double lift = 0;
  };

  /// A number that is read from the solution on each level. Extrapolation,
  /// error bars, targets, time steps and output treat all of them alike.
  class Functional
  {
  public:
    Functional(const QuantityKind &kind, std::string name)
      : kind(kind)
      , name(std::move(name))
    {
    }
    virtual ~Functional() = default;

    const QuantityKind &kind;
    const std::string   name;

    /// That of the finite element function.
    virtual double value(SolvedLevel &level) const = 0;

    /// The same with all that an error bar needs.
    virtual Reading read(SolvedLevel &level) const = 0;

    /// How much it could change if a jump in a field moved across the domain.
    /// By default it is a value of u.
    virtual double variation(const SolutionScales &scales,
                             const Reading & /*last*/) const
    {
      return scales.maximum - scales.minimum + scales.lift;
    }

    /// What it is measured against if it is zero itself.
    virtual double magnitude(const SolutionScales &scales,
                             const Reading & /*last*/) const
    {
      return std::max(-scales.minimum, scales.maximum);
    }

    /// Why it can have no bar at time @p t, given the quantities that come
    /// before it in the list. It is empty if nothing speaks against one.
    virtual std::string objection(const std::vector<Quantity> & /*earlier*/,
                                  double /*t*/) const
    {
      return "";
    }

  protected:
    /// The algebraic error is an estimate, and a bar must be a bound.
    static constexpr double algebraic_safety = 3;

    /// A solve loses a few digits of the largest value of u.
    static constexpr double round_off_of_u = 1e-13;

    /// Reading::noise of a number that iterating on would change by
    /// @p algebraic, and that follows u with some @p sensitivity.
    static double
    noise_of(double algebraic, double sensitivity, SolvedLevel &level);
  };

  using Functionals = std::vector<std::shared_ptr<const Functional>>;

  /// The one list of a problem's quantities, in the order of quantity_kinds.
  Functionals functionals_of(const Problem &problem);

  /// The value of each on a stage.
  std::vector<double> values_of(const Functionals &functionals,
                                const Stage       &stage,
                                const Problem     &problem);
} // namespace excmg
