#pragma once

#include <cstddef>

namespace excmg
{
  /// The steps that formulas are made of, in order of their operand count.
  enum class Operation
  {
    constant,
    variable,

    negate,
    abs,
    sqrt,
    exp,
    log,
    log2,
    log10,
    sin,
    cos,
    tan,
    asin,
    acos,
    atan,
    sinh,
    cosh,
    tanh,
    asinh,
    acosh,
    atanh,
    erf,
    erfc,
    floor,
    ceil,

    add,
    subtract,
    multiply,
    divide,
    pow,
    atan2,
    min,
    max,
    less,
    less_equal,
    equal,
    not_equal,
    both,
    either,

    /// a ? b : c
    select,

    /// A call of an ExternalFunction, which apply() cannot make.
    call
  };

  /// out[i] = operation(a[i], b[i], c[i]) for i < n, with vector instructions.
  /// Operands that the operation lacks are not read.
  void apply(Operation     operation,
             std::size_t   n,
             const double *a,
             const double *b,
             const double *c,
             double       *out);

  /// The same for the four basic operations, where one operand is a single
  /// number: the first if @p is_first. Returns false for any other operation.
  bool apply_with_number(Operation     operation,
                         std::size_t   n,
                         const double *row,
                         double        number,
                         bool          is_first,
                         double       *out);
} // namespace excmg
