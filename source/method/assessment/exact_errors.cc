#include <excmg/formula/calculus.h>
#include <excmg/method/assessment/exact_errors.h>

namespace excmg
{
  namespace
  {
    double zero_for_nan(const double value)
    {
      return value == value ? value : 0; // NOLINT(misc-redundant-expression)
    }

    void subtract_from(const Vector &u, Vector &exact)
    {
      exact.assign([u = u.data(), exact = exact.data()](const long i) {
        return zero_for_nan(u[i] - exact[i]);
      });
    }
  } // namespace

  Vector nodal_error(const Level &level, const Field &exact, const Vector &u)
  {
    Vector error = level.sample(exact);
    subtract_from(u, error);
    return error;
  }

  void measure_errors(const Stages &stages,
                      const Field  &exact,
                      Vector        correction,
                      LevelResult  &result)
  {
    const Stage &stage = stages.back();
    Vector       error = stage.level.sample(exact);
    if (!correction.empty())
      result.extrapolated_error =
        norms_over(*error.space(), [u = stage.u.data(), c = correction.data(),
                                    exact = error.data()](const long i) {
          return zero_for_nan(u[i] - exact[i] + c[i]);
        });
    subtract_from(stage.u, error);
    result.error = norms(error);

    Vector product =
      correction.empty() ? Vector::blank(error.space()) : std::move(correction);
    double energy = stage.system->matrix().apply(product, error);
    if (stage.storage != nullptr)
      energy -=
        stage.storage->weight * stage.storage->mass->apply(product, error);
    result.error_energy = std::sqrt(std::max(energy, 0.));

    const Formula       &f        = exact.formula;
    const GradientErrors gradient = stage.level.gradient_errors(
      {derivative(f, 0), derivative(f, 1), derivative(f, 2)}, stage.u,
      stage.number > 0 ? &stages[stage.number - 1].u : nullptr);
    result.gradient_error_rms              = gradient.averaged;
    result.extrapolated_gradient_error_rms = gradient.extrapolated;
  }
} // namespace excmg
