#include <excmg/base/errors.h>
#include <excmg/formula/calculus.h>
#include <excmg/problem/time_dependence.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    using Terms = std::vector<TimeProduct>;

    /// Each term costs a vector.
    constexpr std::size_t most_terms = 6;

    /// Joins the terms that have a factor in common.
    std::optional<Terms> collected(const Terms &terms)
    {
      Terms sum;
      for (const TimeProduct &term : terms)
        {
          const auto alike =
            std::find_if(sum.begin(), sum.end(), [&](const TimeProduct &other) {
              return other.factor == term.factor || other.shape == term.shape;
            });
          if (alike == sum.end())
            sum.push_back(term);
          else if (alike->factor == term.factor)
            alike->shape = alike->shape + term.shape;
          else
            alike->factor = alike->factor + term.factor;
        }
      return sum.size() <= most_terms ? std::optional(sum) : std::nullopt;
    }

    std::optional<Terms> multiply(const Terms &left, const Terms &right)
    {
      Terms product;
      for (const TimeProduct &a : left)
        for (const TimeProduct &b : right)
          product.push_back({a.factor * b.factor, a.shape * b.shape});
      return collected(product);
    }

    bool only_in_time(const Formula &formula)
    {
      return formula.variables() == std::set{variable::t};
    }

    std::optional<Terms>
    separate_choice(const Formula &condition, Terms yes, const Terms &no)
    {
      const bool in_time = only_in_time(condition);
      if (!in_time && condition.depends_on(variable::t))
        return std::nullopt;
      Formula TimeProduct::*const part =
        in_time ? &TimeProduct::factor : &TimeProduct::shape;
      for (TimeProduct &term : yes)
        term.*part = select(condition, term.*part, 0);
      for (const TimeProduct &term : no)
        yes.emplace_back(term).*part = select(condition, 0, term.*part);
      return collected(yes);
    }
  } // namespace

  bool vary_in_time(const std::vector<Field> &fields)
  {
    return std::any_of(fields.begin(), fields.end(), [](const Field &field) {
      return field.formula.depends_on(variable::t);
    });
  }

  Field at_time(const Field &field, const double t)
  {
    Field result = field;
    for (Formula *formula : {&result.formula, &result.admissible})
      if (formula->depends_on(variable::t))
        *formula = substitute(*formula, variable::t, t);
    return result;
  }

  Equation at_time(const Equation &equation, const double t)
  {
    Equation result = equation;
    for (Field *field : result.fields())
      if (field->formula.depends_on(variable::t) ||
          field->admissible.depends_on(variable::t))
        *field = at_time(*field, t);

    for (PointSource &source : result.point_sources)
      {
        source.strength *= source.in_time.formula.value();
        source.in_time.formula = 1;
        if (t > 0 && !std::isfinite(source.strength))
          refuse(source.in_time.origin(), "it is not finite. Make it so, for "
                                          "instance with if(condition, a, b).");
      }
    return result;
  }

  void Instant::move_to(const double t)
  {
    present         = t;
    frozen.equation = at_time(problem.equation, t);

    // Many exact solutions are singular at the start.
    if (problem.exact_solution)
      frozen.exact_solution = t > 0 ? at_time(*problem.exact_solution, t) :
                                      problem.time->initial_value;
  }

  std::optional<Terms> separate_time(const Formula &formula)
  {
    if (formula.is(0))
      return Terms();
    if (!formula.depends_on(variable::t))
      return Terms{{1, formula}};
    if (only_in_time(formula))
      return Terms{{formula, 1}};

    const Operation             operation = formula.operation();
    const std::vector<Formula> &operands  = formula.operands();
    const Terms                 minus     = {{1, -1}};
    std::optional<Terms>        b         = separate_time(operands.back());
    if (b && operation == Operation::negate)
      return multiply(minus, *b);
    if (!b || operands.size() < 2)
      return std::nullopt;
    std::optional<Terms> a = separate_time(operands[operands.size() - 2]);
    if (!a)
      return std::nullopt;

    if (operation == Operation::select)
      return separate_choice(operands[0], *a, *b);
    if (operation == Operation::multiply)
      return multiply(*a, *b);
    if (operation == Operation::divide && b->size() == 1)
      return multiply(*a, {{1 / b->front().factor, 1 / b->front().shape}});
    if (operation == Operation::subtract)
      b = multiply(minus, *b);
    else if (operation != Operation::add)
      return std::nullopt;
    a->insert(a->end(), b->begin(), b->end());
    return collected(*a);
  }
} // namespace excmg
