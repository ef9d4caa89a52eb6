#include <excmg/formula/calculus.h>
#include <excmg/problem/equation.h>

#include <algorithm>

namespace excmg
{
  namespace
  {
    void add_newton_term(Field &right, Field &factor_of_u)
    {
      if (!right.formula.depends_on(variable::u))
        return;
      // An infinite slope, as of sqrt(u) at 0, falls back on Picard.
      constexpr double steepest = 1e300;
      const Formula    fall     = -derivative(right.formula, variable::u);
      const Formula    usable   = {
             Operation::both,
             {{Operation::less, {0, fall}}, {Operation::less, {fall, steepest}}}};
      const Formula slope = select(usable, fall, 0);
      factor_of_u.formula = factor_of_u.formula + slope;
      right.formula = right.formula + slope * Formula::variable(variable::u);
    }
  } // namespace

  std::vector<Field *> Equation::fields()
  {
    std::vector<Field *> all = {&reaction, &source, &capacity};
    for (Field &entry : diffusion)
      all.push_back(&entry);
    for (Boundary &boundary : boundaries)
      if (boundary.value)
        all.push_back(&*boundary.value);
      else
        all.insert(all.end(), {&boundary.transfer, &boundary.flux});
    for (PointSource &point : point_sources)
      all.push_back(&point.in_time);
    return all;
  }

  std::vector<Field> Equation::coefficients() const
  {
    std::vector<Field> fields(diffusion.begin(), diffusion.end());
    fields.push_back(reaction);
    return fields;
  }

  std::vector<Field> Equation::on_boundaries(Field Boundary::*field) const
  {
    std::vector<Field> fields(boundaries.size());
    std::transform(boundaries.begin(), boundaries.end(), fields.begin(),
                   [&](const Boundary &boundary) { return boundary.*field; });
    return fields;
  }

  bool Equation::is_nonlinear() const
  {
    std::vector<Field> fields = on_boundaries(&Boundary::flux);
    fields.insert(fields.end(), diffusion.begin(), diffusion.end());
    fields.push_back(source);
    return std::any_of(fields.begin(), fields.end(), [](const Field &field) {
      return field.formula.depends_on(variable::u);
    });
  }

  std::vector<bool> Equation::dirichlet_boundaries() const
  {
    std::vector<bool> has_value(boundaries.size());
    for (std::size_t b = 0; b < boundaries.size(); ++b)
      has_value[b] = boundaries[b].value.has_value();
    return has_value;
  }

  bool Equation::has_matrix_of(const Equation &other) const
  {
    const auto same = [](const std::vector<Field> &a,
                         const std::vector<Field> &b) {
      return std::equal(
        a.begin(), a.end(), b.begin(), b.end(),
        [](const Field &f, const Field &g) { return f.formula == g.formula; });
    };
    return dirichlet_boundaries() == other.dirichlet_boundaries() &&
           same(coefficients(), other.coefficients()) &&
           capacity.formula == other.capacity.formula &&
           same(on_boundaries(&Boundary::transfer),
                other.on_boundaries(&Boundary::transfer));
  }

  Equation Equation::mass_term() const
  {
    Equation mass;
    mass.reaction = capacity;
    for (const Boundary &boundary : boundaries)
      mass.boundaries.push_back({boundary.name, boundary.value, {}, {}});
    return mass;
  }

  Equation Equation::with_storage(const double weight) const
  {
    Equation result         = *this;
    result.reaction.formula = reaction.formula + weight * capacity.formula;
    return result;
  }

  Equation Equation::linearized() const
  {
    Equation linear = *this;
    add_newton_term(linear.source, linear.reaction);
    for (Boundary &boundary : linear.boundaries)
      add_newton_term(boundary.flux, boundary.transfer);
    return linear;
  }
} // namespace excmg
