#include <excmg/formula/calculus.h>
#include <excmg/problem/equation.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace excmg
{
  namespace
  {
    void add_newton_term(Field &right, Field &factor_of_u)
    {
      if (!right.formula.depends_on(variable::u) &&
          !factor_of_u.formula.depends_on(variable::u))
        return;
      // An infinite slope, as of sqrt(u) at 0, falls back on Picard.
      constexpr double steepest = 1e300;
      const Formula    fall     = derivative(factor_of_u.formula, variable::u) *
                             Formula::variable(variable::u) -
                           derivative(right.formula, variable::u);
      const Formula usable = {
        Operation::both,
        {{Operation::less, {0, fall}}, {Operation::less, {fall, steepest}}}};
      const Formula slope = select(usable, fall, 0);
      factor_of_u.formula = factor_of_u.formula + slope;
      right.formula = right.formula + slope * Formula::variable(variable::u);
    }

    const std::shared_ptr<const ExternalFunction> &size_marker()
    {
      static const std::shared_ptr<const ExternalFunction> marker =
        function_of_one([](double) { return 1.; });
      return marker;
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

  // The variable keeps the call from being folded into a constant.
  Formula per_size(const unsigned int number, const bool of_boundary)
  {
    return Formula::call(size_marker(),
                         {Formula::variable(variable::material), double(number),
                          of_boundary ? 1. : 0.});
  }

  Formula with_sizes(const Formula                                   &formula,
                     const std::function<double(unsigned int, bool)> &size_of)
  {
    return with_parts_replaced(
      formula, [&](const Formula &part) -> std::optional<Formula> {
        if (part.function() != size_marker())
          return std::nullopt;
        const double size = size_of(std::lround(part.operands()[1].value()),
                                    part.operands()[2].is(1));
        return size > 0 ? 1 / size : 0;
      });
  }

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
    for (Contact &contact : contacts)
      all.push_back(&contact.resistance);
    if (heat)
      all.push_back(&*heat);
    if (melting)
      all.push_back(&melting->latent_heat);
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
    const auto uses_u = [](const Field &field) {
      return field.formula.depends_on(variable::u);
    };
    return heat || uses_u(source) || uses_u(reaction) ||
           std::any_of(diffusion.begin(), diffusion.end(), uses_u) ||
           std::any_of(boundaries.begin(), boundaries.end(),
                       [&](const Boundary &boundary) {
                         return uses_u(boundary.flux) ||
                                uses_u(boundary.transfer);
                       });
  }

  bool Equation::has_wells() const
  {
    return std::any_of(
      point_sources.begin(), point_sources.end(),
      [](const PointSource &point) { return point.well.has_value(); });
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
           has_wells() == other.has_wells() && is_blended == other.is_blended &&
           std::equal(contacts.begin(), contacts.end(), other.contacts.begin(),
                      other.contacts.end(),
                      [](const Contact &a, const Contact &b) {
                        return a.resistance.formula == b.resistance.formula;
                      }) &&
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

  std::vector<Formula> Equation::jumps_in_u() const
  {
    Equation flows = *this;
    flows.capacity = Field();
    flows.heat.reset();
    std::vector<Formula> all;
    for (const Field *field : flows.fields())
      for (const Formula &comparison : jumps_in(field->formula, variable::u))
        all.push_back(comparison);
    return all;
  }

  Equation Equation::with_ramps(const double width) const
  {
    Equation result = *this;
    for (Field *field : result.fields())
      if (field != &result.capacity && !(result.heat && field == &*result.heat))
        field->formula = excmg::with_ramps(field->formula, variable::u, width);
    if (melting)
      {
        const Formula margin(
          Operation::max,
          {(melting_share * width - (melting->end - melting->start)) / 2, 0});
        result.melting = {melting->latent_heat, melting->start - margin,
                          melting->end + margin};
      }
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
    const auto zero_out_of_range = [](Field &field) {
      if (field.admissible.depends_on(variable::u))
        field.formula =
          select(std::exchange(field.admissible, 1), field.formula, 0);
    };
    zero_for_nan(result.source.formula);
    zero_for_nan(result.reaction.formula);
    zero_out_of_range(result.capacity);
    for (Boundary &boundary : result.boundaries)
      {
        // The flux holds the transfer coefficient times the ambient value.
        if (boundary.transfer.admissible.depends_on(variable::u))
          boundary.flux.formula = with_parts_replaced(
            boundary.flux.formula, [&](const Formula &part) {
              return part == boundary.transfer.formula ?
                       std::optional(
                         select(boundary.transfer.admissible, part, 0)) :
                       std::nullopt;
            });
        zero_for_nan(boundary.flux.formula);
        zero_out_of_range(boundary.transfer);
      }
    return result;
  }

  Equation Equation::linearized() const
  {
    Equation linear = *this;
    add_newton_term(linear.source, linear.reaction);
    for (Boundary &boundary : linear.boundaries)
      add_newton_term(boundary.flux, boundary.transfer);
    if (melting)
      {
        const auto &[latent, start, end] = *melting;
        const Formula u                  = Formula::variable(variable::u);
        const Formula is_melting(
          Operation::both,
          {{Operation::less, {start, u}}, {Operation::less, {u, end}}});
        const Formula melted = select(is_melting, (u - start) / (end - start),
                                      {Operation::less, {start, u}});
        linear.heat =
          latent.with(heat.value().formula + latent.formula * melted);
        linear.capacity.formula =
          capacity.formula +
          select(is_melting, latent.formula / (end - start), 0);
        linear.melting.reset();
      }
    return linear;
  }
} // namespace excmg
