#include <excmg/lattice/assembly/face_rule.h>
#include <excmg/lattice/postprocess/junctions.h>

namespace excmg::lattice
{
  namespace
  {
    Point gradient(const Lattice &lattice,
                   const Vector  &u,
                   const Index   &cell,
                   const Point   &point)
    {
      Point result{};
      for (unsigned int d = 0; d < lattice.dim; ++d)
        for (unsigned int c = 0; c < 1U << lattice.dim; ++c)
          {
            Point on_face = point;
            on_face[d]    = c >> d & 1U;
            result[d] += (2 * on_face[d] - 1) *
                         shape_value(lattice.dim, c, on_face) *
                         u[lattice.entry_of(cell, c)] /
                         lattice.grid().axis(d).widths[cell[d]];
          }
      return result;
    }

    /// The integral of (K grad u) . n times the shape function of corner @p c.
    double flux_integral(const Lattice     &lattice,
                         Sampler           &diffusion,
                         const Vector      &u,
                         const Index       &cell,
                         const FaceRule    &rule,
                         const unsigned int c)
    {
      Points points;
      rule.add_points(lattice, cell, &u, points);
      diffusion.sample_unchecked(points);
      double sum = 0;
      for (std::size_t q = 0; q < points.size(); ++q)
        {
          const Point slope = gradient(lattice, u, cell, rule.points[q]);
          for (unsigned int d = 0; d < lattice.dim; ++d)
            sum += diffusion[tensor_entry(rule.axis, d)][q] * slope[d] *
                   shape_value(lattice.dim, c, rule.points[q]);
        }
      return std::isfinite(sum) ? (2 * rule.points[0][rule.axis] - 1) *
                                    rule.weight(lattice.grid(), cell) * sum :
                                  0;
    }
  } // namespace

  std::vector<JunctionTerm> junction_terms(const Lattice    &lattice,
                                           const FixedNodes &fixed,
                                           const Equation   &equation,
                                           const Vector     &u)
  {
    const Grid                 &grid  = lattice.grid();
    const std::vector<FaceRule> rules = face_rules(lattice.dim);
    Sampler                     diffusion(lattice.domain,
                                          {equation.diffusion.begin(), equation.diffusion.end()});
    std::vector<JunctionTerm>   result;
    for_each_entry(fixed.junctions.all(), [&](const std::size_t entry,
                                              std::size_t, unsigned int) {
      // Areas come from the faces of all blocks, and fluxes from this one's.
      const std::size_t  first   = result.size();
      double             area    = 0;
      const unsigned int corners = lattice.corners_of(entry);
      for (unsigned int c = 0; c < 1U << lattice.dim; ++c)
        for (unsigned int d = 0; d < lattice.dim && (corners >> c & 1U) != 0;
             ++d)
          {
            const Index        cell = cell_at(lattice.node_of(entry), c);
            const unsigned int face = 2 * d + (c >> d & 1U);
            if (const auto boundary = lattice.boundary_of(cell, face);
                boundary && equation.boundaries[*boundary].value)
              {
                const bool own = grid.axis(1).holds_cell(cell[1]) &&
                                 grid.axis(2).holds_cell(cell[2]);
                result.push_back({entry, *boundary,
                                  rules[face].weight(grid, cell),
                                  own ? flux_integral(lattice, diffusion, u,
                                                      cell, rules[face], c) :
                                        0});
                area += result.back().fraction;
              }
          }
      for (std::size_t s = first; s < result.size(); ++s)
        result[s].fraction /= area;
    });
    return result;
  }
} // namespace excmg::lattice
