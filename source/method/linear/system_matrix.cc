#include <excmg/method/linear/system_matrix.h>

namespace excmg
{
  SystemMatrix::SystemMatrix(const Level              &level,
                             const Equation           &equation,
                             const Vector             *u,
                             const double              storage_weight,
                             std::unique_ptr<Operator> ready)
    : owned(ready ? std::move(ready) :
                    level.discretize(equation.with_storage(storage_weight), u))
    , a(*owned)
    , storage_weight(storage_weight)
    , floating_parts(level, equation.with_storage(storage_weight), u)
    , inverses(a, floating_parts, level.domain.has_voids())
    , equation(equation)
  {
    EXCMG_ASSERT(a.space() == level.space(),
                 "The operator is one of this level.");
    EXCMG_ASSERT(storage_weight >= 0, "Time steps go forward.");
  }

  double SystemMatrix::contrast() const
  {
    if (!known_contrast)
      {
        const auto [least, greatest] = a.inverse_diagonal().positive_range();
        known_contrast               = greatest / least;
      }
    return *known_contrast;
  }

  const std::vector<double> &SystemMatrix::conductances(const Level  &level,
                                                        const Vector &u) const
  {
    if (!known_conductances)
      known_conductances = level.integrate_boundaries(
        equation.on_boundaries(&Boundary::transfer), &u, nullptr);
    return *known_conductances;
  }
} // namespace excmg
