#include <excmg/studies/effective_quantities.h>

namespace excmg
{
  namespace
  {
    using voxels::rounding_of_sums;

    double upper_of(const EffectiveLevel &level, const unsigned int axis)
    {
      return level.energies.products[axis][axis] * (1 + rounding_of_sums);
    }

    /// Both are NaN on a level without bounds.
    std::pair<double, double> bounds_of(const EffectiveLevel &level,
                                        const unsigned int    a,
                                        const unsigned int    b)
    {
      if (!level.below)
        return {NAN, NAN};
      if (a == b)
        return {level.below->diagonal[a], upper_of(level, a)};

      // The true tensor lies between two quadratic forms. The gap of each axis
      // takes in the rounding of both.
      const Matrix3 &form   = level.below->form;
      const auto     gap_of = [&](const unsigned int d) {
        constexpr double rounding_of_form = 1e-9;
        return upper_of(level, d) -
               std::min(form[d][d], level.below->diagonal[d]) +
               rounding_of_form * upper_of(level, d);
      };
      const double middle = (level.energies.products[a][b] + form[a][b]) / 2;
      const double reach  = std::sqrt(gap_of(a)) * std::sqrt(gap_of(b)) / 2;
      return {middle - reach, middle + reach};
    }

    /// Every level's bounds hold, so the tightest count. The geometric mean
    /// treats K and 1 / K alike.
    void take_bounds(BoundedQuantity &quantity, const bool is_positive)
    {
      double lower = -HUGE_VAL;
      double upper = HUGE_VAL;
      for (std::size_t l = 0; l < quantity.by_level.size(); ++l)
        {
          lower = std::fmax(lower, quantity.lower_by_level[l]);
          upper = std::fmin(upper, quantity.upper_by_level[l]);
        }
      EXCMG_ASSERT(lower <= upper, "Proven bounds do not cross.");
      quantity.lower = lower;
      quantity.value = quantity.best = quantity.by_level.back();
      if (std::isinf(upper))
        {
          quantity.no_basis = "the iteration left no upper bound";
          return;
        }
      quantity.upper = upper;
      quantity.best  = std::clamp(
         is_positive ? std::sqrt(lower) * std::sqrt(upper) : (lower + upper) / 2,
        lower, upper);
      quantity.uncertainty =
        std::max(upper - quantity.best, quantity.best - lower);

      // A narrower gap is that of the iteration, and has no order.
      constexpr double  least_gap = 1e-7;
      const std::size_t n         = quantity.by_level.size();
      const auto        gap       = [&](const std::size_t l) {
        return quantity.upper_by_level[l] - quantity.lower_by_level[l];
      };
      if (n > 1 && is_positive && gap(n - 1) > least_gap * upper &&
          std::isfinite(gap(n - 2) + gap(n - 1)))
        quantity.order = std::log2(gap(n - 2) / gap(n - 1));
    }
  } // namespace

  EffectiveQuantities::EffectiveQuantities(const Problem &problem)
    : problem(problem)
  {
    const Domain &domain      = problem.domain;
    const auto    share_where = [&](const auto &holds) {
      return std::min(domain.volume_where(holds) / domain.box()->whole_volume(),
                         1.);
    };
    porosity = domain.has_voids() ? share_where([&](const std::int64_t cell) {
      return domain.is_live(cell);
    }) :
                                    1;
    for (const unsigned int axis : problem.effective->directions)
      connected_porosity[axis] =
        domain.has_voids() ? share_where(OnPath(domain, {axis})) : 1;
    if (problem.effective->first_bounded_level != 0U)
      budget.emplace(problem);
  }

  Warnings EffectiveQuantities::warnings(const unsigned int finest) const
  {
    Warnings texts = problem.warnings;
    if (problem.effective->first_bounded_level.value_or(finest + 1) > finest)
      for (const std::string &text : budget->warnings(finest))
        texts.push_back(text);
    for (const unsigned int axis : problem.effective->directions)
      if (!has_path(axis))
        texts.push_back(fmt::format(
          "No path leads across along {0}, so effective {0}{0} is 0. Cells "
          "that touch only at an edge or a corner pass nothing.",
          name_of_axis(axis)));
    return texts;
  }

  void EffectiveQuantities::extrapolate(BoundedQuantity           &quantity,
                                        const std::vector<double> &noise,
                                        const double               size) const
  {
    std::vector<double>  values = quantity.by_level;
    std::vector<Reading> readings;
    readings.reserve(values.size());
    for (std::size_t l = 0; l < values.size(); ++l)
      readings.push_back(
        {values[l], values[l], noise[l] + rounding_of_sums * size});
    static_cast<Quantity &>(quantity) = budget->quantity(
      {readings, static_cast<unsigned int>(values.size() - 1), size, {0, 1}});
    quantity.by_level = std::move(values);
  }

  BoundedQuantity
  EffectiveQuantities::entry(const std::vector<EffectiveLevel> &levels,
                             const unsigned int                 a,
                             const unsigned int                 b) const
  {
    const bool          is_zero = !has_path(a) || !has_path(b);
    BoundedQuantity     quantity;
    std::vector<double> noise;
    for (const EffectiveLevel &level : levels)
      {
        const auto [lower, upper] = is_zero && !problem.domain.flaw ?
                                      std::pair(0., 0.) :
                                      bounds_of(level, a, b);
        quantity.by_level.push_back(level.energies.products[a][b]);
        quantity.lower_by_level.push_back(lower);
        quantity.upper_by_level.push_back(upper);
        // The excess is an estimate, which may be half the truth.
        noise.push_back(2 * std::sqrt(level.energies.excess[a]) *
                        std::sqrt(level.energies.excess[b]));
      }
    const EffectiveLevel &last = levels.back();
    if (std::isnan(quantity.lower_by_level.back()))
      extrapolate(quantity, noise,
                  std::sqrt(upper_of(last, a)) * std::sqrt(upper_of(last, b)));
    else
      {
        take_bounds(quantity, a == b);
        quantity.two_point = is_zero ? 0 : last.below->two_point[a][b];
      }
    return quantity;
  }

  BoundedQuantity
  EffectiveQuantities::ratio(const std::vector<EffectiveLevel> &levels,
                             const unsigned int                 axis,
                             const double                       factor) const
  {
    BoundedQuantity     quantity;
    std::vector<double> noise;
    for (const auto &level : levels)
      {
        const double mean  = factor * level.energies.mean_diffusion[axis];
        const double value = level.energies.products[axis][axis];
        const auto [lower, upper] = bounds_of(level, axis, axis);
        quantity.by_level.push_back(mean / value);
        quantity.lower_by_level.push_back(mean / upper *
                                          (1 - rounding_of_sums));
        quantity.upper_by_level.push_back(mean / lower *
                                          (1 + rounding_of_sums));
        noise.push_back(2 * level.energies.excess[axis] / value * mean / value);
        if (level.below)
          quantity.two_point = mean / level.below->two_point[axis][axis];
      }
    if (levels.back().below)
      take_bounds(quantity, true);
    else
      extrapolate(quantity, noise, quantity.by_level.back());
    return quantity;
  }

  EffectiveResults
  EffectiveQuantities::of(const std::vector<EffectiveLevel> &levels) const
  {
    EffectiveResults results;
    results.porosity = porosity;
    for (const unsigned int a : problem.effective->directions)
      {
        const std::string name           = name_of_axis(a);
        results.connected_porosity[name] = connected_porosity[a];
        for (const unsigned int b : problem.effective->directions)
          if (b == a || (b > a && problem.domain.is_periodic()))
            results.diffusion[name + name_of_axis(b)] = entry(levels, a, b);
        if (has_path(a))
          {
            results.tortuosity[name]       = ratio(levels, a, 1);
            results.formation_factor[name] = ratio(levels, a, 1 / porosity);
          }
      }
    return results;
  }

  std::optional<double>
  EffectiveQuantities::relative_gap(const EffectiveLevel &level) const
  {
    if (!level.below)
      return std::nullopt;
    double widest = 0;
    for (const unsigned int axis : problem.effective->directions)
      if (has_path(axis))
        widest = std::max(widest, 1 - level.below->diagonal[axis] /
                                        upper_of(level, axis));
    return widest;
  }
} // namespace excmg
