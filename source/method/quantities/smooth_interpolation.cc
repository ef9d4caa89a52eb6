#include <excmg/method/quantities/smooth_interpolation.h>

namespace excmg
{
  namespace
  {
    /// Where a box repeats, the copy of a location that is nearest to another.
    /// It is counted from the same cell.
    Location
    nearest_copy(Location location, const Location &other, const Domain &domain)
    {
      for (unsigned int d = 0; d < 3; ++d)
        if (domain.periodic()[d])
          {
            const Index  n = domain.box()->cells(0);
            const double apart =
              static_cast<double>(unflatten(location.cell, n)[d] -
                                  unflatten(other.cell, n)[d]) +
              location.reference[d] - other.reference[d];
            location.reference[d] +=
              std::remainder(apart, static_cast<double>(n[d])) - apart;
          }
      return location;
    }

    Location nearest_place(const PointSource &source,
                           const Location    &location,
                           const Domain      &domain)
    {
      if (!source.well)
        return source.location;
      const auto &[bottom, top] = source.well->ends;
      return domain
        .locate({bottom[0], bottom[1],
                 std::clamp(domain.position(location)[2], bottom[2], top[2])})
        .value_or(source.location);
    }
  } // namespace

  SmoothInterpolation::SmoothInterpolation(const Problem &problem)
    : problem(problem)
  {
    for (const Field &field : problem.equation.diffusion)
      resolved = std::max(
        resolved, problem.domain.level_of_constancy(field.formula).value_or(0));
  }

  double SmoothInterpolation::cells_to_source(const Location &location,
                                              const Level    &level) const
  {
    const Domain &domain  = problem.domain;
    double        nearest = INFINITY;
    for (const PointSource &source : problem.equation.point_sources)
      if (source.strength != 0)
        nearest = std::min(
          nearest,
          domain.mesh().cells_between(
            location, nearest_copy(nearest_place(source, location, domain),
                                   location, domain)));
    return std::ldexp(nearest, static_cast<int>(level.number));
  }

  unsigned int SmoothInterpolation::depth_at(const Location &location,
                                             const Level    &level) const
  {
    const double to_source = cells_to_source(location, level);
    unsigned int depth =
      std::min(level.number - std::min(level.number, resolved), 2U);
    while (depth > 0 && to_source < 1U << depth)
      --depth;
    return depth;
  }

  // In one dimension, u is finite even at the source.
  std::optional<Obstacle>
  SmoothInterpolation::obstacle_at(const Location &location,
                                   const Level    &level) const
  {
    constexpr double fewest_cells = 1.5;
    const double     to_source    = cells_to_source(location, level);
    if (level.domain.dim() == 1 || to_source >= fewest_cells)
      return std::nullopt;
    return Obstacle{
      problem.equation.has_wells() ? "it is next to a point source or a well" :
                                     "it is next to a point source",
      "u is infinite at the source. Move the probe away, or refine the mesh.",
      to_source == 0};
  }
} // namespace excmg
