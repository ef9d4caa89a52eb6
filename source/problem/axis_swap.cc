#include <excmg/base/assertion.h>
#include <excmg/base/machine/threads.h>
#include <excmg/formula/calculus.h>
#include <excmg/problem/axis_swap.h>

#include <limits>

namespace excmg
{
  AxisSwap::AxisSwap(const unsigned int other_axis)
    : other(other_axis)
  {
    EXCMG_ASSERT(other == 1 || other == 2, "x changes places with y or z.");
  }

  unsigned int AxisSwap::corner(const unsigned int c) const
  {
    const bool bits_differ = (c & 1U) != (c >> other & 1U);
    return bits_differ ? c ^ 1U ^ 1U << other : c;
  }

  Formula AxisSwap::in_formula(const Formula &formula) const
  {
    if (!formula.depends_on(0) && !formula.depends_on(other))
      return formula;
    constexpr unsigned int unused = std::numeric_limits<int>::max();
    return substitute(
      substitute(substitute(formula, 0, Formula::variable(unused)), other,
                 Formula::variable(0)),
      unused, Formula::variable(other));
  }

  Field AxisSwap::operator()(Field field) const
  {
    field.formula    = in_formula(field.formula);
    field.admissible = in_formula(field.admissible);
    return field;
  }

  std::vector<Field> AxisSwap::operator()(std::vector<Field> fields) const
  {
    for (Field &field : fields)
      field = (*this)(field);
    return fields;
  }

  Equation AxisSwap::operator()(Equation equation) const
  {
    for (Field *field : equation.fields())
      *field = (*this)(*field);
    const std::array<Field, 6> before = equation.diffusion;
    for (unsigned int a = 0; a < 3; ++a)
      for (unsigned int b = a; b < 3; ++b)
        equation.diffusion[tensor_entry(axis(a), axis(b))] =
          before[tensor_entry(a, b)];
    return equation;
  }

  template <typename Value>
  auto AxisSwap::transposed(const Index &shape, const Value &value) const
  {
    const Index n       = (*this)(shape);
    const Index strides = (*this)(Index{1, shape[0], shape[0] * shape[1]});
    std::vector<decltype(value(0))> result(product(n));
    Chunks(n[1] * n[2], n[0])
      .for_each([&](const std::int64_t first, const std::int64_t last) {
        for (std::int64_t row = first; row < last; ++row)
          for (std::int64_t i = 0, start = row % n[1] * strides[1] +
                                           row / n[1] * strides[2];
               i < n[0]; ++i)
            result[row * n[0] + i] = value(start + i * strides[0]);
      });
    return result;
  }

  Domain AxisSwap::operator()(const Domain &domain) const
  {
    EXCMG_ASSERT(domain.box() != nullptr && !domain.is_periodic() &&
                   other < domain.dim(),
                 "The domain is an open box that has both axes.");
    const Box  &box   = *domain.box();
    const Index cells = box.cells(0);
    Domain      result(std::make_shared<Box>(
      (*this)(std::array{box.axis(0), box.axis(1), box.axis(2)})));
    result.stated_x = axis(domain.stated_x);

    std::vector<bool> is_void(domain.n_materials());
    for (unsigned int m = 0; m < is_void.size(); ++m)
      is_void[m] = domain.is_void(m);
    result.set_materials(is_void.size() == 1 ?
                           std::vector<std::uint16_t>() :
                           transposed(cells,
                                      [&](const std::int64_t cell) {
                                        return static_cast<std::uint16_t>(
                                          domain.material(cell));
                                      }),
                         is_void);

    for (const CellData &data : domain.data)
      result.data.push_back(
        {transposed(data.per_coarse_cell ? cells : data.shape,
                    [&](const std::int64_t cell) { return data.values[cell]; }),
         (*this)(data.shape), data.per_coarse_cell, (*this)(data.lower),
         (*this)(data.upper)});

    for (const auto &[face, boundary] : domain.faces)
      result.faces.push_back({{number(face.cell, cells),
                               2 * axis(face.number / 2) + face.number % 2},
                              boundary});
    std::sort(result.faces.begin(), result.faces.end(),
              [](const auto &a, const auto &b) { return a.face < b.face; });
    return result;
  }
} // namespace excmg
