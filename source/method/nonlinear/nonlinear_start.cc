#include <excmg/base/errors.h>
#include <excmg/method/nonlinear/nonlinear_start.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace excmg
{
  namespace
  {
    /// The search for a balance tries the powers of four between these powers
    /// of two: from 2e-4 to 1e36, which covers u in any usual unit.
    constexpr int lowest_exponent  = -12;
    constexpr int highest_exponent = 120;

    /// Then it halves the last interval so often. A law may be flat on all but
    /// a sliver of it.
    constexpr int n_bisections = 40;

    using ByPart = std::vector<double>;

    /// Sums over the parts of a stage's domain.
    class Parts
    {
    public:
      Parts(const Stage &stage, const Equation &equation)
        : level(stage.level)
        , inflows(equation.with_losses_as_sources())
      {
        Vector marks = Vector::zeros(level.space());
        fill(marks, stage.fixed, 1);
        n_fixed = sums(marks);
      }

      ByPart sums(const Vector &v) const
      {
        ByPart result(level.domain.n_parts());
        for (const IndexRange &range : level.nodes())
          if (range.begin < v.space()->n_owned)
            result[range.label] +=
              vector_sum(range.begin, range.end,
                         [v = v.data()](const long i) { return v[i]; });
        v.space()->communicator.sum(result);
        return result;
      }

      Vector constant(const ByPart &values) const
      {
        Vector u = Vector::zeros(level.space());
        for (const IndexRange &range : level.nodes())
          std::fill(&u[range.begin],
                    &u[range.begin] + (range.end - range.begin),
                    values[range.label]);
        return u;
      }

      /// NaN if the formulas refuse u.
      ByPart net_inflow(const Vector &u) const
      {
        try
          {
            return sums(integrate_sources(level, inflows, &u));
          }
        catch (const InputError &)
          {
            return ByPart(level.domain.n_parts(), NAN);
          }
      }

      /// Whether any has no fixed values, and an inflow that depends on u.
      bool any_is_held_by_a_law() const
      {
        const auto uses_u = [](const Boundary &boundary) {
          return boundary.flux.formula.depends_on(variable::u);
        };
        return std::count(n_fixed.begin(), n_fixed.end(), 0.) > 0 &&
               (inflows.source.formula.depends_on(variable::u) ||
                std::any_of(inflows.boundaries.begin(),
                            inflows.boundaries.end(), uses_u));
      }

      const Level   &level;
      const Equation inflows;
      ByPart         n_fixed;
    };

    /// Finds the constants at which the inflows of the parts without fixed
    /// values change their sign, all at once. Newton's term of such a law may
    /// vanish elsewhere, as that of radiation does at 0.
    class BalanceSearch
    {
    public:
      BalanceSearch(const Parts &parts, const ByPart &start)
        : parts(parts)
        , near(start)
        , far(start)
        , at_start(parts.net_inflow(parts.constant(start)))
        , signs(at_start)
        , is_found(start.size())
        , least(start.size(), INFINITY)

      {
        for (std::size_t p = 0; p < signs.size(); ++p)
          signs[p] = parts.n_fixed[p] > 0 ? 0 :
                     signs[p] > 0         ? 1 :
                     signs[p] < 0         ? -1 :
                                            0;

        for (int exponent = lowest_exponent;
             exponent < highest_exponent && any_is_open(); exponent += 2)
          try_values([&](const std::size_t p) {
            return is_found[p] ? near[p] :
                                 start[p] + std::ldexp(signs[p], exponent);
          });
        for (int n = 0; n < n_bisections &&
                        std::count(is_found.begin(), is_found.end(), true) > 0;
             ++n)
          try_values([&](const std::size_t p) {
            return is_found[p] ? (near[p] + far[p]) / 2 : start[p];
          });
      }

      bool has_found(const std::size_t part) const { return is_found[part]; }

      /// Whether the inflow came close to zero without reaching it, as that of
      /// exp(-u) does until it underflows.
      bool fades(const std::size_t part) const
      {
        constexpr double faded = 1e-9;
        return least[part] < faded * std::abs(at_start[part]);
      }

      /// Just past the balance, and the start where there is none.
      const ByPart &constants() const { return far; }

    private:
      bool any_is_open() const
      {
        for (std::size_t p = 0; p < signs.size(); ++p)
          if (signs[p] != 0 && !is_found[p])
            return true;
        return false;
      }

      void try_values(const std::function<double(std::size_t)> &value_of)
      {
        ByPart values(signs.size());
        for (std::size_t p = 0; p < values.size(); ++p)
          values[p] = value_of(p);
        const ByPart net = parts.net_inflow(parts.constant(values));
        for (std::size_t p = 0; p < values.size(); ++p)
          if (signs[p] * net[p] < 0)
            {
              far[p]      = values[p];
              is_found[p] = true;
            }
          else if (!std::isnan(net[p]))
            {
              near[p] = values[p];
              least[p] =
                net[p] != 0 ? std::min(least[p], std::abs(net[p])) : least[p];
            }
      }

      const Parts      &parts;
      ByPart            near;
      ByPart            far;
      const ByPart      at_start;
      ByPart            signs;
      std::vector<bool> is_found;

      /// The least size of an inflow that was not zero, before any balance.
      ByPart least;
    };

    /// A formula such as log(u), or a Diffusion such as u, may refuse a value
    /// itself. Then one beside it is taken.
    ByPart acceptable(const ByPart &natural,
                      const Parts  &parts,
                      const Field  &diffusion)
    {
      for (const double shift : {0, 1, -1})
        try
          {
            ByPart values = natural;
            for (double &value : values)
              value += shift;
            const Vector u = parts.constant(values);
            parts.level.integrate(diffusion, &u);
            integrate_sources(parts.level, parts.inflows, &u);
            return values;
          }
        catch (const InputError &)
          {
            continue;
          }
      return natural;
    }
  } // namespace

  Vector nonlinear_start(const Stage               &stage,
                         const Equation            &equation,
                         const std::vector<double> &fixed_values)
  {
    const Parts parts(stage, equation);
    Vector      given = Vector::zeros(stage.level.space());
    scatter(fixed_values, stage.fixed, given);
    ByPart values = parts.sums(given);

    // A part without fixed values starts from the mean of all.
    const double n_fixed =
      std::accumulate(parts.n_fixed.begin(), parts.n_fixed.end(), 0.);
    const double mean =
      n_fixed > 0 ?
        std::accumulate(values.begin(), values.end(), 0.) / n_fixed :
        0;
    for (std::size_t p = 0; p < values.size(); ++p)
      values[p] = parts.n_fixed[p] > 0 ? values[p] / parts.n_fixed[p] : mean;

    if (parts.any_is_held_by_a_law())
      values =
        BalanceSearch(parts, acceptable(values, parts, Field())).constants();
    return parts.constant(acceptable(values, parts, equation.diffusion[0]));
  }

  void check_steady_state(const Stage &stage, const Problem &problem)
  {
    const Parts parts(stage, problem.equation);
    if (!parts.any_is_held_by_a_law())
      return;

    // A true steady state turns the inflow around within this share of u.
    constexpr double step = 0.1;
    const ByPart     net  = parts.net_inflow(stage.u);
    ByPart           shifts(net.size());
    const double     size = norms(stage.u).max;
    for (std::size_t p = 0; p < net.size(); ++p)
      shifts[p] = parts.n_fixed[p] > 0 ? 0 : std::copysign(step * size, net[p]);
    Vector ahead = parts.constant(shifts);
    ahead.add(1, stage.u);
    const ByPart net_ahead = parts.net_inflow(ahead);

    std::optional<BalanceSearch> search;
    for (std::size_t p = 0; p < net.size(); ++p)
      if (const double left = net_ahead[p] / net[p];
          shifts[p] != 0 &&
          ((net[p] == 0 && net_ahead[p] == 0) || (left >= 0 && left < 1)))
        {
          if (!search)
            search.emplace(parts,
                           acceptable(ByPart(net.size()), parts, Field()));
          if (!search->has_found(p) && (left > 0 || search->fades(p)))
            refuse(problem.origin,
                   "nothing holds {}, and its net inflow fades as u grows, but "
                   "never ends. So there is no steady state. Add a Boundary "
                   "with a Value or a Transfer coefficient.",
                   name_of_part(problem.domain, p));
        }
  }
} // namespace excmg
