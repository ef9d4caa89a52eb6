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
    /// The condition of Sylvester's criterion, in which minors that use u may
    /// be zero.
    Formula or_zero(const Formula &condition)
    {
      if (!condition.depends_on(variable::u))
        return condition;
      std::vector<Formula> operands = condition.operands();
      if (condition.operation() == Operation::less)
        return {Operation::less_equal, operands};
      std::transform(operands.begin(), operands.end(), operands.begin(),
                     or_zero);
      return condition.with_operands(operands);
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

  bool Equation::has_transfer() const
  {
    return std::any_of(boundaries.begin(), boundaries.end(),
                       [](const Boundary &boundary) {
                         return !boundary.transfer.formula.is(0);
                       });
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

  Equation Equation::with_losses_as_sources() const
  {
    const Formula u         = Formula::variable(variable::u);
    Equation      result    = *this;
    result.source.formula   = source.formula - reaction.formula * u;
    result.reaction.formula = 0;
    for (Boundary &boundary : result.boundaries)
      {
        boundary.flux.formula =
          boundary.flux.formula - boundary.transfer.formula * u;
        boundary.transfer.formula = 0;
      }
    return result;
  }

  bool Equation::jumps_in_u() const
  {
    Equation                   copy = *this;
    const std::vector<Field *> all  = copy.fields();
    return std::any_of(all.begin(), all.end(), [](const Field *field) {
      return !jumps_in(field->formula, variable::u).empty();
    });
  }

  Equation Equation::with_ramps(const double width) const
  {
    Equation result = *this;
    for (Field *field : result.fields())
      field->formula = excmg::with_ramps(field->formula, variable::u, width);
    return result;
  }

  Equation Equation::allowing_zero() const
  {
    Equation result                = *this;
    result.diffusion[0].admissible = or_zero(diffusion[0].admissible);
    return result;
  }

  Equation Equation::tolerant() const
  {
    // Next to nothing, so that no row of a matrix is empty.
    constexpr double least_diffusion = 1e-100;

    Equation result = *this;
    if (const Formula &is_positive = diffusion[0].admissible;
        is_positive.depends_on(variable::u))
      {
        for (unsigned int i = 0; i < diffusion.size(); ++i)
          if (!diffusion[i].formula.is(0))
            result.diffusion[i].formula = select(
              is_positive, diffusion[i].formula, i < 3 ? least_diffusion : 0);
        result.diffusion[0].admissible = 1;
      }

    const auto zero_for_nan = [](Formula &f) {
      if (f.depends_on(variable::u))
        f = select({Operation::equal, {f, f}}, f, 0);
    };
    zero_for_nan(result.source.formula);
    for (Boundary &boundary : result.boundaries)
      zero_for_nan(boundary.flux.formula);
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
