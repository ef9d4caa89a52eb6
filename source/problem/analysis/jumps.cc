#include <excmg/problem/analysis/jumps.h>
#include <excmg/problem/sampler.h>

#include <cmath>

namespace excmg
{
  namespace
  {
    /// Adds the parts of a field that are piecewise constant in space.
    void add_switches(const Formula          &formula,
                      const Field            &field,
                      const Domain           &domain,
                      std::set<const void *> &seen,
                      std::vector<Field>     &switches)
    {
      if (!seen.insert(formula.identity()).second)
        return;
      const Operation operation = formula.operation();
      const bool      steps =
        operation == Operation::less || operation == Operation::less_equal ||
        operation == Operation::floor || operation == Operation::ceil;
      const bool is_data = operation == Operation::variable &&
                           formula.value() >= variable::first_data;
      if ((steps || is_data) && !formula.depends_on(variable::u) &&
          domain.level_of_constancy(formula) != 0U)
        switches.push_back(field.with(formula));
      for (const Formula &operand : formula.operands())
        add_switches(operand, field, domain, seen, switches);
    }

    /// Adds points just inside the corners of a cell's descendants, and their
    /// centres. Simplices and stretched cells are taken whole.
    void add_points(const Domain      &domain,
                    const std::int64_t number,
                    const std::int64_t n_parts,
                    Points            &points)
    {
      // A jump on a face, written with six digits, must not count as inside.
      constexpr double           inset   = 1e-5;
      const Cell                 cell    = domain.mesh().cell(number);
      const std::array<Point, 8> corners = domain.mesh().corners(cell);
      const double               middle =
        cell.shape.simplex ? 1. / cell.shape.n_vertices() : 0.5;
      Index n = {1, 1, 1};
      for (unsigned int d = 0; d < domain.dim() && !cell.shape.simplex; ++d)
        n[d] = domain.box() != nullptr && domain.box()->axis(d).is_stretched() ?
                 1 :
                 n_parts;
      for (std::int64_t part = 0; part < product(n); ++part)
        for (unsigned int v = 0; v <= cell.shape.n_vertices(); ++v)
          {
            Point reference = cell.shape.vertex(v);
            for (unsigned int d = 0; d < domain.dim(); ++d)
              reference[d] =
                (static_cast<double>(unflatten(part, n)[d]) +
                 (v < cell.shape.n_vertices() ?
                    reference[d] + inset * (middle - reference[d]) :
                    middle)) /
                static_cast<double>(n[d]);
            points.add(cell.shape.map(corners, reference), number);
          }
    }
  } // namespace

  std::optional<Jump> find_jump_inside_cells(const Problem &problem,
                                             unsigned int   level)
  {
    const Domain      &domain = problem.domain;
    std::vector<Field> fields = problem.equation.coefficients();
    fields.push_back(problem.equation.source);
    if (problem.time)
      fields.insert(fields.end(),
                    {problem.equation.capacity, problem.time->initial_value});
    std::vector<Field>     switches;
    std::set<const void *> seen;
    for (const Field &field : fields)
      add_switches(field.formula, field, domain, seen, switches);

    // What lies on the planes of a level lies on those of all finer ones.
    const auto is_resolved = [&](const Field &field) {
      return domain.level_of_constancy(field.formula).value_or(level + 1) <=
             level;
    };
    switches.erase(
      std::remove_if(switches.begin(), switches.end(), is_resolved),
      switches.end());
    // This keeps the search to a fraction of a second.
    constexpr double most_nodes = 100000;
    while (level > 0 && domain.n_nodes(level) > most_nodes)
      --level;

    Sampler sampler(domain, switches);
    Points  points;
    for (std::int64_t cell = 0;
         cell < domain.mesh().n_cells() && !switches.empty(); ++cell)
      if (domain.is_live(cell))
        {
          points.clear();
          add_points(domain, cell, std::int64_t(1) << level, points);
          sampler.sample_unchecked(points);
          const std::size_t per_part =
            domain.mesh().cell(cell).shape.n_vertices() + 1;
          for (unsigned int s = 0; s < switches.size(); ++s)
            for (std::size_t i = 0; i < points.size(); ++i)
              if (std::abs(sampler[s][i] -
                           sampler[s][i / per_part * per_part]) > 0)
                return Jump{
                  switches[s].origin(domain.material(cell)),
                  points.positions[(i / per_part + 1) * per_part - 1]};
        }
    return std::nullopt;
  }
} // namespace excmg
