#include <excmg/base/machine/instruction_set.h>
#include <excmg/formula/operation.h>

#include <cmath>
#include <functional>

// glibc has vector forms of these functions, but declares them only under
// -ffast-math, which would also assume that no value is ever NaN.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#if __GLIBC_PREREQ(2, 35)
#define EXCMG_VECTOR_FORM extern "C" [[gnu::simd("notinbranch")]] double
EXCMG_VECTOR_FORM exp(double) noexcept;
EXCMG_VECTOR_FORM log(double) noexcept;
EXCMG_VECTOR_FORM log2(double) noexcept;
EXCMG_VECTOR_FORM log10(double) noexcept;
EXCMG_VECTOR_FORM sin(double) noexcept;
EXCMG_VECTOR_FORM cos(double) noexcept;
EXCMG_VECTOR_FORM tan(double) noexcept;
EXCMG_VECTOR_FORM asin(double) noexcept;
EXCMG_VECTOR_FORM acos(double) noexcept;
EXCMG_VECTOR_FORM atan(double) noexcept;
EXCMG_VECTOR_FORM sinh(double) noexcept;
EXCMG_VECTOR_FORM cosh(double) noexcept;
EXCMG_VECTOR_FORM tanh(double) noexcept;
EXCMG_VECTOR_FORM asinh(double) noexcept;
EXCMG_VECTOR_FORM acosh(double) noexcept;
EXCMG_VECTOR_FORM atanh(double) noexcept;
EXCMG_VECTOR_FORM erf(double) noexcept;
EXCMG_VECTOR_FORM erfc(double) noexcept;
EXCMG_VECTOR_FORM pow(double, double) noexcept;
EXCMG_VECTOR_FORM atan2(double, double) noexcept;
#endif
#endif

namespace excmg
{
  void apply(const Operation   operation,
             const std::size_t n,
             const double     *a,
             const double     *b,
             const double     *c,
             double           *out)
  {
#define EXCMG_ROW(name, value)            \
  case Operation::name:                   \
    return vector_loop<std::size_t>(0, n, \
                                    [=](const long i) { out[i] = (value); })

    switch (operation)
      {
        EXCMG_ROW(negate, -a[i]);
        EXCMG_ROW(abs, std::abs(a[i]));
        EXCMG_ROW(sqrt, std::sqrt(a[i]));
        EXCMG_ROW(exp, std::exp(a[i]));
        EXCMG_ROW(log, std::log(a[i]));
        EXCMG_ROW(log2, std::log2(a[i]));
        EXCMG_ROW(log10, std::log10(a[i]));
        EXCMG_ROW(sin, std::sin(a[i]));
        EXCMG_ROW(cos, std::cos(a[i]));
        EXCMG_ROW(tan, std::tan(a[i]));
        EXCMG_ROW(asin, std::asin(a[i]));
        EXCMG_ROW(acos, std::acos(a[i]));
        EXCMG_ROW(atan, std::atan(a[i]));
        EXCMG_ROW(sinh, std::sinh(a[i]));
        EXCMG_ROW(cosh, std::cosh(a[i]));
        EXCMG_ROW(tanh, std::tanh(a[i]));
        EXCMG_ROW(asinh, std::asinh(a[i]));
        EXCMG_ROW(acosh, std::acosh(a[i]));
        EXCMG_ROW(atanh, std::atanh(a[i]));
        EXCMG_ROW(erf, std::erf(a[i]));
        EXCMG_ROW(erfc, std::erfc(a[i]));
        EXCMG_ROW(floor, std::floor(a[i]));
        EXCMG_ROW(ceil, std::ceil(a[i]));
        EXCMG_ROW(add, a[i] + b[i]);
        EXCMG_ROW(subtract, a[i] - b[i]);
        EXCMG_ROW(multiply, a[i] * b[i]);
        EXCMG_ROW(divide, a[i] / b[i]);
        EXCMG_ROW(pow, std::pow(a[i], b[i]));
        EXCMG_ROW(atan2, std::atan2(a[i], b[i]));
        // A NaN must reach the result, where it is refused.
        EXCMG_ROW(min, ((a[i] < b[i]) | (a[i] != a[i])) ? a[i] : b[i]);
        EXCMG_ROW(max, ((a[i] > b[i]) | (a[i] != a[i])) ? a[i] : b[i]);
        EXCMG_ROW(less, a[i] < b[i] ? 1. : 0.);
        EXCMG_ROW(less_equal, a[i] <= b[i] ? 1. : 0.);
        EXCMG_ROW(equal, a[i] == b[i] ? 1. : 0.);
        EXCMG_ROW(not_equal, a[i] != b[i] ? 1. : 0.);
        EXCMG_ROW(both, ((a[i] != 0) & (b[i] != 0)) ? 1. : 0.);
        EXCMG_ROW(either, ((a[i] != 0) | (b[i] != 0)) ? 1. : 0.);
        case Operation::select:
          return vector_loop<std::size_t>(0, n, [=](const long i) {
            const double yes = b[i];
            const double no  = c[i];
            out[i]           = a[i] != 0 ? yes : no;
          });
        case Operation::constant:
        case Operation::variable:
        case Operation::call:
          return;
      }
#undef EXCMG_ROW
  }

  bool apply_with_number(const Operation   operation,
                         const std::size_t n,
                         const double     *row,
                         const double      number,
                         const bool        is_first,
                         double           *out)
  {
    const auto run = [=](const auto &value_of) {
      vector_loop<std::size_t>(
        0, n, [=](const long i) { out[i] = value_of(row[i], number); });
      return true;
    };
    const auto swapped = [](const auto &operation_of) {
      return [=](const double a, const double b) { return operation_of(b, a); };
    };
    switch (operation)
      {
        case Operation::add:
          return run(std::plus());
        case Operation::multiply:
          return run(std::multiplies());
        case Operation::subtract:
          return is_first ? run(swapped(std::minus())) : run(std::minus());
        case Operation::divide:
          return is_first ? run(swapped(std::divides())) : run(std::divides());
        default:
          return false;
      }
  }
} // namespace excmg
