#include <excmg/base/assertion.h>
#include <excmg/base/machine/threads.h>
#include <excmg/problem/analysis/cell_centers.h>
#include <excmg/problem/analysis/crossings.h>

namespace excmg
{
  void
  sample_cell_centers(const Domain             &domain,
                      const unsigned int        level,
                      const std::vector<Field> &fields,
                      const std::function<void(std::int64_t, Sampler &)> &visit)
  {
    EXCMG_ASSERT(domain.box() != nullptr, "Only a box has rows of cells.");
    const Box                &box     = *domain.box();
    const Index               n       = box.cells(level);
    const std::array          centers = {box.axis(0).centers(level),
                                         box.axis(1).centers(level),
                                         box.axis(2).centers(level)};
    std::vector<std::int64_t> columns(n[0]);
    for (std::int64_t i = 0; i < n[0]; ++i)
      columns[i] = i >> level;

    Chunks(n[1] * n[2], n[0])
      .for_each([&](const std::size_t first, const std::size_t last) {
        Sampler sampler(domain, fields);
        sampler.set_row(centers[0], columns);
        for (auto row = static_cast<std::int64_t>(first);
             row < static_cast<std::int64_t>(last); ++row)
          {
            const std::int64_t j = row % n[1];
            const std::int64_t k = row / n[1];
            sampler.sample_row(
              centers[1][j], centers[2][k],
              flatten({0, j >> level, k >> level}, box.cells(0)));
            sampler.check();
            visit(row, sampler);
          }
      });
  }

  bool is_constant_in_cells(const Domain      &domain,
                            const unsigned int level,
                            const Formula     &formula)
  {
    if (const std::optional<unsigned int> from =
          domain.level_of_constancy(formula))
      return *from <= level;

    // A formula in x may still only switch, on planes of the level.
    const Box       &box    = *domain.box();
    const std::array planes = {box.axis(0).nodes(level),
                               box.axis(1).nodes(level),
                               box.axis(2).nodes(level)};
    const Index      parts  = {box.cells(level)[0] / box.cells(0)[0],
                               box.cells(level)[1] / box.cells(0)[1],
                               box.cells(level)[2] / box.cells(0)[2]};
    Staircase        values(domain, formula);
    for (const std::int64_t coarse : values.suspect_cells())
      for (std::int64_t part = 0;
           part < product(parts) && domain.is_live(coarse); ++part)
        {
          Point low{};
          Point high{};
          for (unsigned int d = 0; d < box.dim(); ++d)
            {
              const std::int64_t i =
                unflatten(coarse, box.cells(0))[d] * parts[d] +
                unflatten(part, parts)[d];
              const double sliver =
                Crossing::sliver * (planes[d][i + 1] - planes[d][i]);
              low[d]  = planes[d][i] + sliver;
              high[d] = planes[d][i + 1] - sliver;
            }
          if (!values.between(low, high, coarse).is_point())
            return false;
        }
    return true;
  }
} // namespace excmg
