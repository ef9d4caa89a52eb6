#pragma once

#include <deal.II/base/function.h>
#include <deal.II/base/point.h>
#include <deal.II/base/tensor_function.h>

#include <functional>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

namespace excmg
{
  class Formula;

  /**
   * A coefficient, source or boundary value of a Model. It converts from
   *
   * - a number, or a formula as in a .prm file;
   * - a dealii::Function or dealii::TensorFunction. A temporary is kept, and
   *   any other must outlive the solve. In time, set_time() is called on it,
   *   unless it is const, which marks it as steady;
   * - a callable that takes a dealii::Point, or that and the time.
   *
   * Several threads evaluate a function at once, as in deal.II's WorkStream.
   */
  template <int dim>
  class Coefficient
  {
  public:
    /// Stands for the default of the entry that it fills.
    Coefficient() = default;

    template <typename Given,
              typename Plain = std::decay_t<Given>,
              typename = std::enable_if_t<!std::is_same_v<Plain, Coefficient>>>
    Coefficient(Given &&given)
    {
      using Type = std::remove_reference_t<Given>;
      if constexpr (std::is_arithmetic_v<Plain>)
        take_number(given);
      else if constexpr (std::is_convertible_v<Plain, std::string>)
        formula_text = given;
      else if constexpr (std::is_base_of_v<Clock, Plain>)
        {
          std::shared_ptr<Type> function;
          if constexpr (std::is_lvalue_reference_v<Given>)
            function.reset(&given, [](Type *) {});
          else
            function = std::make_shared<Type>(std::forward<Given>(given));
          take(function);
          if constexpr (!std::is_const_v<Type>)
            follow(function);
        }
      else if constexpr (std::is_invocable_v<Plain, dealii::Point<dim>>)
        take_callable([given](const dealii::Point<dim> &p,
                              double) -> double { return given(p); },
                      false);
      else
        take_callable(std::forward<Given>(given), true);
    }

    /// For the library: the text of a number or formula, or else the calls of a
    /// function's components. @p length is the size of the domain.
    const std::string &text() const { return formula_text; }
    std::vector<Formula>
    calls(double length, bool in_time, const std::string &origin) const;

  private:
    using Clock  = dealii::FunctionTime<double>;
    using Points = std::vector<dealii::Point<dim>>;

    /// Fills in one component's values at some points and a time.
    using Component =
      std::function<void(const Points &, double, std::vector<double> &)>;

    template <int rank>
    using TensorFunction = dealii::TensorFunction<rank, dim>;

    void take_number(double number);
    void take(const std::shared_ptr<const dealii::Function<dim>> &function);
    void take(const std::shared_ptr<const TensorFunction<0>> &function);
    void take(const std::shared_ptr<const TensorFunction<1>> &function);
    void take(const std::shared_ptr<const TensorFunction<2>> &function);
    void take_callable(
      const std::function<double(const dealii::Point<dim> &, double)> &function,
      bool takes_time);
    void follow(const std::shared_ptr<Clock> &function);

    std::string            formula_text;
    std::vector<Component> components;
    std::shared_ptr<Clock> clock;
    bool                   varies_in_time = false;
  };
} // namespace excmg
