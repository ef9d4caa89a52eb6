#include <excmg/method/assessment/exact_errors.h>
#include <excmg/method/assessment/gradient_error.h>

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

    /// sqrt(e^T A e), without the storage term of a time step.
    double energy_norm(const Stage &stage, const Vector &e)
    {
      Vector product = Vector::blank(e.space());
      double energy  = stage.matrix->a.apply(product, e);
      if (stage.storage != nullptr)
        {
          const std::shared_ptr<const Operator> mass =
            stage.storage->mass ?
              stage.storage->mass :
              stage.level.discretize(
                stage.load->equation().linearized().mass_term(), &stage.u);
          energy -= stage.storage->weight * mass->apply(product, e);
        }
      return std::sqrt(std::max(energy, 0.));
    }

    void measure_nodal_errors(const Stage &stage,
                              const Field &exact,
                              Vector       correction,
                              LevelResult &result)
    {
      Vector error = stage.level.sample(exact);
      if (!correction.empty())
        result.extrapolated_error =
          norms_over(*error.space(), [u = stage.u.data(), c = correction.data(),
                                      exact = error.data()](const long i) {
            return zero_for_nan(u[i] - exact[i] + c[i]);
          });
      correction = Vector();
      subtract_from(stage.u, error);
      result.error        = norms(error);
      result.error_energy = energy_norm(stage, error);
    }
  } // namespace

  Vector nodal_error(const Level &level, const Field &exact, const Vector &u)
  {
    Vector error = level.sample(exact);
    subtract_from(u, error);
    return error;
  }

  void measure_errors(const Stage &stage,
                      const Field &exact,
                      Vector       correction,
                      LevelResult &result)
  {
    measure_nodal_errors(stage, exact, std::move(correction), result);
    const GradientErrors gradient = gradient_errors(stage, exact.formula);
    result.gradient_error_rms     = gradient.averaged;
    result.extrapolated_gradient_error_rms = gradient.extrapolated;
  }
} // namespace excmg
