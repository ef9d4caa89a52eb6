#include <excmg/base/errors.h>
#include <excmg/coefficient.h>
#include <excmg/formula/formula.h>

#include <deal.II/lac/vector.h>

#include <algorithm>
#include <mutex>
#include <shared_mutex>

namespace excmg
{
  namespace
  {
    /// Guards the times of all functions, since one may fill several entries.
    std::shared_mutex clocks;

    /// Runs @p work while the clock, if there is one, shows @p time.
    void at_time(dealii::FunctionTime<double> *clock,
                 const double                  time,
                 const std::function<void()>  &work)
    {
      if (clock == nullptr)
        return work();
      if (const std::shared_lock reading(clocks); clock->get_time() == time)
        return work();
      const std::unique_lock writing(clocks);
      clock->set_time(time);
      work();
    }

    /// The component that @p pick takes from each of a function's tensors.
    template <int rank, int dim, typename Pick>
    auto component_of(
      const std::shared_ptr<const dealii::TensorFunction<rank, dim>> &function,
      const Pick                                                     &pick)
    {
      return [function, pick](const std::vector<dealii::Point<dim>> &points,
                              double, std::vector<double> &values) {
        std::vector<dealii::Tensor<rank, dim>> tensors(points.size());
        function->value_list(points, tensors);
        std::transform(tensors.begin(), tensors.end(), values.begin(), pick);
      };
    }

    template <int dim>
    double symmetric_entry(const dealii::Tensor<2, dim> &k,
                           const unsigned int            a,
                           const unsigned int            b)
    {
      // A tensor that was rotated is symmetric only to round-off.
      constexpr double round_off = 1e-10;
      if (std::abs(k[a][b] - k[b][a]) > round_off * std::abs(k[a][a] + k[b][b]))
        throw InputError(fmt::format(
          "the tensor is not symmetric: [{0}][{1}] is {2:g}, and [{1}][{0}] is "
          "{3:g}. Give its symmetric part.",
          a, b, k[a][b], k[b][a]));
      return k[a][b];
    }
  } // namespace

  template <int dim>
  void Coefficient<dim>::take_number(const double number)
  {
    formula_text = fmt::format("{}", number);
  }

  template <int dim>
  void Coefficient<dim>::take(
    const std::shared_ptr<const dealii::Function<dim>> &function)
  {
    // Scalar functions define value(), and others perhaps only vector_value().
    const unsigned int n = function->n_components;
    for (unsigned int c = 0; c < n; ++c)
      components.emplace_back([function, n, c](const Points &points, double,
                                               std::vector<double> &values) {
        if (n == 1)
          return function->value_list(points, values);
        dealii::Vector<double> all(n);
        for (std::size_t i = 0; i < points.size(); ++i)
          {
            function->vector_value(points[i], all);
            values[i] = all[c];
          }
      });
  }

  template <int dim>
  void Coefficient<dim>::take(
    const std::shared_ptr<const TensorFunction<0>> &function)
  {
    components.emplace_back(
      component_of(function, [](const double k) { return k; }));
  }

  template <int dim>
  void Coefficient<dim>::take(
    const std::shared_ptr<const TensorFunction<1>> &function)
  {
    for (unsigned int a = 0; a < dim; ++a)
      components.emplace_back(
        component_of(function, [a](const auto &k) { return k[a]; }));
  }

  template <int dim>
  void Coefficient<dim>::take(
    const std::shared_ptr<const TensorFunction<2>> &function)
  {
    for (unsigned int a = 0; a < dim; ++a)
      components.emplace_back(
        component_of(function, [a](const auto &k) { return k[a][a]; }));
    for (unsigned int a = 0; a < dim; ++a)
      for (unsigned int b = a + 1; b < dim; ++b)
        components.emplace_back(component_of(function, [a, b](const auto &k) {
          return symmetric_entry(k, a, b);
        }));
  }

  template <int dim>
  void Coefficient<dim>::take_callable(
    const std::function<double(const dealii::Point<dim> &, double)> &function,
    const bool                                                       takes_time)
  {
    varies_in_time = takes_time;
    components.emplace_back([function](const Points &points, const double time,
                                       std::vector<double> &values) {
      for (std::size_t i = 0; i < points.size(); ++i)
        values[i] = function(points[i], time);
    });
  }

  template <int dim>
  void Coefficient<dim>::follow(const std::shared_ptr<Clock> &function)
  {
    clock          = function;
    varies_in_time = true;
  }

  template <int dim>
  std::vector<Formula> Coefficient<dim>::calls(const double       length,
                                               const bool         in_time,
                                               const std::string &origin) const
  {
    std::array<Formula, 4> arguments;
    for (unsigned int d = 0; d < dim; ++d)
      arguments[d] = Formula::variable(d);
    if (in_time && varies_in_time)
      arguments[3] = Formula::variable(variable::t);

    std::vector<Formula> result;
    for (const Component &component : components)
      {
        const auto function = std::make_shared<ExternalFunction>();
        // The cube root of the round-off balances it against truncation.
        function->difference_step = 5e-6 * length;
        function->evaluate =
          [component, origin, timed = in_time ? clock : nullptr](
            const std::size_t n, const ExternalFunction::Arguments &in,
            double *out) {
            if (n == 0)
              return;
            Points points(n);
            for (std::size_t i = 0; i < n; ++i)
              for (unsigned int d = 0; d < dim; ++d)
                points[i][d] = in[d][i];
            // All points of a row are at one time.
            const double        time = in[3][0];
            std::vector<double> values(n);
            try
              {
                at_time(timed.get(), time,
                        [&] { component(points, time, values); });
              }
            catch (const InputError &error)
              {
                refuse(origin, "{}", error.what());
              }
            std::copy(values.begin(), values.end(), out);
          };
        result.push_back(
          Formula::call(function, {arguments.begin(), arguments.end()}));
      }
    return result;
  }

  template class Coefficient<1>;
  template class Coefficient<2>;
  template class Coefficient<3>;
} // namespace excmg
