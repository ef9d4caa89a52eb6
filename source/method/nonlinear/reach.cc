#include <excmg/formula/calculus.h>
#include <excmg/method/nonlinear/reach.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// The way from the reach so far to an extreme is tried at so many values.
    constexpr int n_tried_values = 32;

    /// Evaluates the formulas in u, which refuse what is out of their range.
    void
    evaluate_at(const Level &level, const Equation &equation, const Vector &u)
    {
      level.integrate(equation.allowing_zero().diffusion[0], &u);
      integrate_sources(level, equation, &u);
      for (const Field *field : {&equation.reaction, &equation.capacity})
        if (field->formula.depends_on(variable::u))
          level.integrate(*field, &u);
      if (const std::vector<Field> transfers =
            equation.on_boundaries(&Boundary::transfer);
          std::any_of(transfers.begin(), transfers.end(),
                      [](const Field &field) {
                        return field.formula.depends_on(variable::u);
                      }))
        level.integrate_boundaries(transfers, &u, nullptr);
    }

    /// Runs @p work, and adds the value that u had to its refusal.
    void while_u_is(const Field &value, const std::function<void()> &work)
    {
      try
        {
          work();
        }
      catch (const InputError &error)
        {
          throw InputError(fmt::format("{} That is with u from {}.",
                                       error.what(), value.origin()));
        }
    }
  } // namespace

  bool is_driven(const Stage    &stage,
                 const Equation &equation,
                 const double    value,
                 const double    sign,
                 const double    extreme)
  {
    Vector uniform = Vector::zeros(stage.u.space());
    fill(uniform, stage.level.nodes(), value);
    const Vector inflow = integrate_sources(
      stage.level, equation.tolerant().with_losses_as_sources(), &uniform);
    return sum_over(*inflow.space(), [=, inflow = inflow.data(),
                                      u = stage.u.data()](const long i) {
             return u[i] == extreme && sign * inflow[i] > 0 ? 1. : 0.;
           }) > 0;
  }

  // With no fixed values to start from, the middle of u's range is no
  // overshoot.
  Reach::Reach(const Stage &stage)
    : reach{HUGE_VAL, -HUGE_VAL}
  {
    if (stage.u.space()->communicator.max(stage.fixed.empty() ? 0 : 1) == 0)
      {
        const auto [least, greatest] = value_range(stage.level, stage.u);
        reach.fill((least + greatest) / 2);
      }
  }

  void Reach::widen(const Stage                 &stage,
                    const Equation              &equation,
                    const std::array<double, 2> &range)
  {
    for (const unsigned int side : {0, 1})
      {
        const double sign = side == 0 ? -1 : 1;
        const double way  = range[side] - reach[side];
        for (int n = n_tried_values; n > 0 && sign * way > 0; --n)
          if (const double value = reach[side] + way * n / n_tried_values;
              is_driven(stage, equation, value, sign, range[side]))
            {
              reach[side] = value;
              break;
            }
      }
  }

  std::optional<std::string> Reach::fault(const Stage    &stage,
                                          const Equation &equation)
  {
    const Communicator &ranks = stage.u.space()->communicator;
    for (const double fixed : gather(stage.u, stage.fixed))
      reach = {std::min(reach[0], fixed), std::max(reach[1], fixed)};
    reach                        = {ranks.min(reach[0]), ranks.max(reach[1])};
    const auto [least, greatest] = value_range(stage.level, stage.u);

    const auto refusal_at = [&](const Vector &u) -> std::optional<std::string> {
      try
        {
          evaluate_at(stage.level, equation, u);
          return std::nullopt;
        }
      catch (const InputError &error)
        {
          return error.what();
        }
    };
    if (!refusal_at(stage.u))
      return std::nullopt;

    widen(stage, equation, {least, greatest});
    Vector within = Vector::zeros(stage.u.space());
    for_each_entry(stage.level.nodes(),
                   [&](const std::size_t i, std::size_t, unsigned int) {
                     within[i] = std::clamp(stage.u[i], reach[0], reach[1]);
                   });
    const std::optional<std::string> refusal = refusal_at(within);
    if (!refusal)
      return std::nullopt;
    return fmt::format(
      "u goes from {:.4g} to {:.4g}, and so leaves the range of {}", least,
      greatest, refusal->substr(0, refusal->find(". ")));
  }

  void check_given_values(const Level    &level,
                          const Equation &equation,
                          const Field    *initial)
  {
    if (const Field diffusion = equation.allowing_zero().diffusion[0];
        diffusion.admissible.depends_on(variable::u))
      {
        // The integral samples a field only if that is not zero.
        std::vector<Field> fields(equation.boundaries.size());
        for (std::size_t b = 0; b < fields.size(); ++b)
          if (const std::optional<Field> &value = equation.boundaries[b].value)
            {
              fields[b] =
                diffusion.with(1).substituted(variable::u, value->formula);
              fields[b].requirement +=
                ". That is with u from " + value->origin();
            }
        level.integrate_boundaries(fields, nullptr, nullptr);
      }

    if (initial == nullptr)
      return;
    Equation at_start = equation.allowing_zero();
    for (Field *field : at_start.fields())
      *field = field->substituted(variable::u, initial->formula);
    while_u_is(*initial, [&] {
      level.discretize(at_start, nullptr);
      integrate_sources(level, at_start, nullptr);
    });
  }
} // namespace excmg
