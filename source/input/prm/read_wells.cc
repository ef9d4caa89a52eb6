#include <excmg/base/messages.h>
#include <excmg/input/prm/read_points.h>

namespace excmg
{
  namespace
  {
    /// So many heights tell where a screen runs through the domain.
    constexpr int n_heights = 1000;

    /// The last point from @p inside toward @p end that is in the domain.
    Point last_inside(Point inside, Point end, const Domain &domain)
    {
      constexpr int n_bisections = 50;
      if (domain.locate(end))
        return end;
      for (int n = 0; n < n_bisections; ++n)
        {
          const Point middle                     = between(inside, end, 0.5);
          (domain.locate(middle) ? inside : end) = middle;
        }
      return inside;
    }

    std::array<double, 2> read_screen(const Entry  &entry,
                                      const Names  &constants,
                                      const Domain &domain,
                                      Warnings     &warnings)
    {
      const auto [lower, upper] = domain.mesh().bounds();
      if (domain.dim() == 2)
        entry.warn_if_set(warnings, "in 2D");
      if (domain.dim() == 2 || !entry.is_set())
        return {lower[2], upper[2]};
      const std::vector<double> heights = entry.several_numbers(constants);
      if (heights.size() != 2 || heights[0] == heights[1])
        refuse(entry.origin(),
               "it takes two different heights, with a comma between them.");
      return {std::min(heights[0], heights[1]),
              std::max(heights[0], heights[1])};
    }

    /// Cuts the well's ends back to the domain.
    void place(Well                 &well,
               const sections::Well &section,
               const Domain         &domain,
               Warnings             &warnings)
    {
      const auto [lower, upper] = domain.mesh().bounds();
      const auto [bottom, top]  = well.ends;
      const Point low  = {bottom[0], bottom[1], std::max(bottom[2], lower[2])};
      const Point high = {top[0], top[1], std::min(top[2], upper[2])};
      std::vector<Point> inside;
      std::size_t        n_exposed = 0;
      for (int n = 0; n < (domain.dim() == 3 && low[2] < high[2] ? n_heights :
                           domain.dim() == 2                     ? 1 :
                                                                   0);
           ++n)
        {
          const Point point = between(low, high, (n + 0.5) / n_heights);
          const std::optional<Location> location = domain.locate(point);
          if (!location)
            continue;
          const std::array<Point, 4> wall =
            well.wall_at(inside.emplace_back(point)[2]);
          if (domain.contact_at(*location) ||
              !std::all_of(wall.begin(), wall.end(), [&](const Point &on_wall) {
                return domain.locate(on_wall).has_value();
              }))
            ++n_exposed;
        }
      if (inside.empty())
        refuse(section.origin(),
               "its Position{} outside the domain{}. The mesh reaches from {} "
               "to {}.",
               domain.dim() == 3 ? " and Screen lie" : " lies",
               domain.has_voids() ? " or in a void" : "",
               to_string(lower, domain.dim()), to_string(upper, domain.dim()));
      if (2 * n_exposed > inside.size())
        refuse(section.position.origin(),
               "the well touches a side of the domain, or a contact. Move it "
               "inside, or model the ground all around it.");

      const Point step = scaled(1. / n_heights, difference(high, low));
      well.ends        = {
               last_inside(inside.front(),
                    domain.locate(low) ? low : moved(inside.front(), -1, step),
                           domain),
               last_inside(inside.back(),
                    domain.locate(high) ? high : moved(inside.back(), 1, step),
                           domain)};
      well.places = {domain.locate(well.ends[0]).value(),
                     domain.locate(well.ends[1]).value()};
      if (section.screen.is_set() &&
          well.ends[1][2] - well.ends[0][2] <
            (1 - 1. / n_heights) * (top[2] - bottom[2]))
        warnings.push_back(fmt::format(
          "{} reaches out of the domain. The well is open from {:g} to {:g}.",
          section.screen.origin(), well.ends[0][2], well.ends[1][2]));
    }

    void check_problem(const sections::Well &section,
                       const Entry          &iteration,
                       const Problem        &problem)
    {
      if (problem.domain.dim() == 1 || problem.domain.is_axisymmetric)
        refuse(section.origin(), "it needs a plan in 2D or a model in 3D. {}",
               problem.domain.is_axisymmetric ?
                 "With Mesh/Axisymmetric, start the mesh at the well's radius, "
                 "and give that Boundary a Total flux." :
                 "In 1D, use a Point source.");
      const Iteration chosen = problem.solver.iteration;
      if (problem.domain.dim() == 3 &&
          (chosen == Iteration::gauss_seidel || chosen == Iteration::v_cycle ||
           chosen == Iteration::w_cycle))
        refuse(iteration.origin(),
               "its sweeps cannot follow the flow along {}. Choose automatic, "
               "or a kind of CG.",
               section.title());
    }
  } // namespace

  void read_wells(ParameterFile &prm, const Names &constants, Problem &problem)
  {
    for (const sections::Well &section : prm.wells)
      {
        check_problem(section, prm.solver.iteration, problem);
        const std::vector<double> position =
          section.position.several_numbers(constants);
        if (position.size() != 2)
          refuse(section.position.origin(),
                 "it takes x and y, with a comma between them, not {} numbers. "
                 "Heights go into Screen.{}",
                 position.size(), decimal_comma_hint(section.position.text));
        const auto [bottom, top] =
          read_screen(section.screen, constants, problem.domain, prm.warnings);
        Well well{section.name,
                  section.origin(),
                  section.radius.positive_number(constants),
                  {{{position[0], position[1], bottom},
                    {position[0], position[1], top}}}};
        place(well, section, problem.domain, prm.warnings);

        PointSource source =
          read_strength(section.strength, constants, problem);
        source.location = well.places[0];
        source.well     = well;
        problem.equation.point_sources.push_back(std::move(source));
      }
  }
} // namespace excmg
