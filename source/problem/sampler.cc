#include <excmg/base/assertion.h>
#include <excmg/base/errors.h>
#include <excmg/base/machine/instruction_set.h>
#include <excmg/base/messages.h>
#include <excmg/problem/sampler.h>

#include <cmath>
#include <cstring>

namespace excmg
{
  namespace
  {
    /// The fields' formulas, and then their conditions.
    std::vector<Formula> formulas_of(const std::vector<Field> &fields)
    {
      std::vector<Formula> formulas(2 * fields.size());
      for (std::size_t f = 0; f < fields.size(); ++f)
        {
          formulas[f]                 = fields[f].formula;
          formulas[fields.size() + f] = fields[f].admissible;
        }
      return formulas;
    }
  } // namespace

  Sampler::Sampler(const Domain &domain, std::vector<Field> given_fields)
    : domain(domain)
    , fields(std::move(given_fields))
    , evaluator(formulas_of(fields))
  {
  }

  Point Sampler::position(const std::size_t i) const
  {
    return scattered != nullptr ? scattered->positions[i] :
                                  Point{row_x[i], row_start[1], row_start[2]};
  }

  std::int64_t Sampler::cell(const std::size_t i) const
  {
    return scattered != nullptr ? scattered->cells[i] :
                                  row_first_cell + row_columns[i];
  }

  void Sampler::look_up(const bool cells_changed)
  {
    if (cells_changed && evaluator.needs(variable::material))
      {
        double *row = evaluator.set_row(variable::material);
        for (std::size_t i = 0; i < n_points; ++i)
          row[i] = domain.material(cell(i));
      }
    for (unsigned int d = 0; d < domain.data.size(); ++d)
      if (const CellData &data = domain.data[d];
          evaluator.needs(variable::first_data + d) &&
          (cells_changed || !data.per_coarse_cell))
        {
          double *row = evaluator.set_row(variable::first_data + d);
          for (std::size_t i = 0; i < n_points; ++i)
            row[i] = data.at(cell(i), position(i));
        }
  }

  void Sampler::sample(const Points &points)
  {
    sample_unchecked(points);
    check();
  }

  void Sampler::sample_unchecked(const Points &points)
  {
    scattered = &points;
    n_points  = points.size();
    evaluator.resize(n_points);
    for (unsigned int d = 0; d < 3; ++d)
      if (evaluator.needs(d))
        std::transform(points.positions.begin(), points.positions.end(),
                       evaluator.set_row(d),
                       [d](const Point &p) { return p[d]; });
    if (needs_u())
      std::copy(points.u.begin(), points.u.end(),
                evaluator.set_row(variable::u));
    look_up(true);
    evaluator.evaluate();
  }

  void Sampler::set_row(std::vector<double>       x,
                        std::vector<std::int64_t> columns)
  {
    EXCMG_ASSERT(x.size() == columns.size(),
                 "Each point of a row has a coarse cell.");
    scattered      = nullptr;
    row_x          = std::move(x);
    row_columns    = std::move(columns);
    row_first_cell = -1;
    n_points       = row_x.size();
    evaluator.resize(n_points);
    if (evaluator.needs(0))
      std::copy(row_x.begin(), row_x.end(), evaluator.set_row(0));
  }

  void Sampler::sample_row(const double       y,
                           const double       z,
                           const std::int64_t first_cell,
                           const double      *u)
  {
    const bool cells_changed = first_cell != row_first_cell;
    row_start                = {0, y, z};
    row_first_cell           = first_cell;
    evaluator.set(1, y);
    evaluator.set(2, z);
    EXCMG_ASSERT(u != nullptr || !needs_u(),
                 "A formula in u is given its values.");
    if (needs_u())
      std::copy_n(u, n_points, evaluator.set_row(variable::u));
    look_up(cells_changed);
    evaluator.evaluate();
  }

  void Sampler::check(const std::size_t begin, const std::size_t end)
  {
    for (unsigned int f = 0; f < fields.size(); ++f)
      {
        if (fields[f].formula.is_constant() &&
            std::abs(fields[f].formula.value()) <= Field::largest &&
            fields[f].admissible.is(1))
          continue;
        // A NaN fails the comparison too.
        const double *values     = evaluator.result(f);
        const double *admissible = evaluator.result(fields.size() + f);
        const bool    is_sound = vectorized([=, last = static_cast<long>(end)] {
          // Bits gather faster than a sum, whose terms wait for each other.
          std::uint64_t faults = 0;
          for (auto i = static_cast<long>(begin); i < last; ++i)
            {
              const double fault =
                (std::abs(values[i]) <= Field::largest ? 1. : 2.) -
                admissible[i];
              std::uint64_t bits = 0;
              std::memcpy(&bits, &fault, sizeof(bits));
              faults |= bits;
            }
          return faults == 0;
        });
        if (!is_sound)
          for (std::size_t i = begin; i < end; ++i)
            check_point(f, i);
      }
  }

  void Sampler::check_point(const unsigned int f, const std::size_t i)
  {
    const Field &field  = fields[f];
    const double value  = evaluator.result(f)[i];
    const bool   finite = std::isfinite(value) ||
                        (std::isnan(value) && field.may_be_indeterminate &&
                         is_finite_next_to(f, i));
    const bool is_too_large = finite && std::abs(value) > Field::largest;
    if (finite && !is_too_large && evaluator.result(fields.size() + f)[i] != 0)
      return;
    const std::string &origin = field.origin(domain.material(cell(i)));
    Point              stated = position(i);
    std::swap(stated[0], stated[domain.stated_x]);
    const std::string place = to_string(stated, domain.dim());
    if (is_too_large)
      refuse(origin,
             "at {} it is {:.3g}, and its square would overflow. Keep it below "
             "{:g}, or choose other units.",
             place, value, Field::largest);
    if (finite)
      refuse(origin, "at {} it is not {}.", place, field.requirement);
    refuse(origin,
           "the value at {} is {}. Make it finite there, for instance with "
           "if(condition, a, b).",
           place, std::isnan(value) ? "not a number" : "infinite");
  }

  bool Sampler::is_finite_next_to(const unsigned int f,
                                  const std::size_t  i) const
  {
    Evaluator   nearby({fields[f].formula});
    const Point here    = position(i);
    const Point inwards = domain.mesh().center(cell(i));
    const Point corner =
      domain.mesh().vertex(domain.mesh().cell(cell(i)).vertices[0]);
    // Short enough to stay in the cell, and long enough to leave the round-off
    // of 0/0. The centre alone would not move a point that is the centre.
    constexpr double toward_center = 1e-5;
    constexpr double toward_corner = 1e-6;
    for (unsigned int d = 0; d < 3; ++d)
      nearby.set(d, here[d] + toward_center * (inwards[d] - here[d]) +
                      toward_corner * (corner[d] - here[d]));
    nearby.set(variable::material, domain.material(cell(i)));
    for (unsigned int d = 0; d < domain.data.size(); ++d)
      nearby.set(variable::first_data + d, domain.data[d].at(cell(i), here));
    nearby.evaluate();
    return std::isfinite(*nearby.result(0));
  }
} // namespace excmg
