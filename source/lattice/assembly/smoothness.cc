#include <excmg/lattice/assembly/make_kernel.h>
#include <excmg/lattice/assembly/smoothness.h>

#include <random>
#include <set>

namespace excmg::lattice
{
  namespace
  {
    /// A smaller level's stencil stays in cache, and is quicker.
    constexpr double fewest_nodes = 100000;

    /// So many cells meet a layer that takes a thousandth of them.
    constexpr int n_sampled_cells = 4000;

    /// Within this factor between its Gauss points, a cell's twin errs by a few
    /// percent at most.
    constexpr double widest_ratio = 1.1;

    /// Whether a formula is continuous in space, and in nothing else.
    bool is_continuous(const Formula &formula, std::set<const void *> &seen)
    {
      if (formula.is_constant() || !seen.insert(formula.identity()).second)
        return true;
      switch (formula.operation())
        {
          case Operation::variable:
            return formula.value() < 3;
          case Operation::floor:
          case Operation::ceil:
          case Operation::less:
          case Operation::less_equal:
          case Operation::equal:
          case Operation::not_equal:
          case Operation::both:
          case Operation::either:
          case Operation::select:
          case Operation::call:
            return false;
          default:
            return std::all_of(formula.operands().begin(),
                               formula.operands().end(),
                               [&](const Formula &operand) {
                                 return is_continuous(operand, seen);
                               });
        }
    }

    /// The Gauss points of cells that are drawn with a fixed seed, eight by
    /// eight.
    Points sampled_points(const Box &box, const unsigned int level)
    {
      const std::array<std::vector<double>, 3> planes = {
        box.axis(0).nodes(level), box.axis(1).nodes(level),
        box.axis(2).nodes(level)};
      std::minstd_rand random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp)
      Points           points;
      for (int n = 0; n < n_sampled_cells; ++n)
        {
          Index cell{};
          for (unsigned int d = 0; d < 3; ++d)
            cell[d] =
              static_cast<std::int64_t>(random() % (planes[d].size() - 1));
          for (unsigned int q = 0; q < 8; ++q)
            {
              Point point{};
              for (unsigned int d = 0; d < 3; ++d)
                point[d] = planes[d][cell[d]] +
                           gauss_points[q >> d & 1U] *
                             (planes[d][cell[d] + 1] - planes[d][cell[d]]);
              points.add(point, flatten({cell[0] >> level, cell[1] >> level,
                                         cell[2] >> level},
                                        box.cells(0)));
            }
        }
      return points;
    }
  } // namespace

  bool suits_twin(const Domain      &domain,
                  const Equation    &equation,
                  const unsigned int level)
  {
    // A hopeless size must not get the arrays of its planes.
    constexpr double         most_nodes = 1e13;
    const std::vector<Field> fields     = equation.coefficients();
    std::set<const void *>   seen;
    if (domain.dim() < 3 || domain.has_gaps() ||
        domain.n_nodes(level) < fewest_nodes ||
        domain.n_nodes(level) > most_nodes ||
        !has_diagonal_diffusion(equation) ||
        kernel_kind(domain, equation, level) != KernelKind::stencil ||
        !std::all_of(fields.begin(), fields.end(), [&](const Field &field) {
          return is_continuous(field.formula, seen);
        }))
      return false;

    const Points points = sampled_points(*domain.box(), level);
    Sampler      sampler(domain, fields);
    sampler.sample_unchecked(points);
    for (unsigned int d = 0; d < 3; ++d)
      for (const double *k = sampler[d]; k < sampler[d] + points.size(); k += 8)
        if (const auto [least, greatest] = std::minmax_element(k, k + 8);
            !(*greatest <= widest_ratio * *least))
          return false;
    return true;
  }
} // namespace excmg::lattice
