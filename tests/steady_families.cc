#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "draw.h"
#include "round_parts.h"

namespace excmg::test
{
  namespace
  {
    Case smooth_on(Draw &draw, const Entries &mesh, const unsigned int dim)
    {
      const Entries coefficients = {
        "Equation/Diffusion=2 + sin" + draw.wave(dim),
        fmt::format("Equation/Reaction={}", draw.below(3))};
      return draw.manufactured(mesh + coefficients, dim,
                               draw.smooth_function(dim));
    }

    Case smooth(Draw &draw)
    {
      const unsigned int dim  = std::array{1, 2, 2, 2, 3, 3}[draw.below(6)];
      Entries            mesh = draw.box(dim);
      if (draw.below(3) == 0)
        mesh.push_back(std::array{"Mesh/Stretch=(x + x^2)/2",
                                  "Mesh/Stretch=(x + x^2)/2; y",
                                  "Mesh/Stretch=x; y; (z + z^2)/2"}[dim - 1]);
      return smooth_on(draw, mesh, dim);
    }

    template <unsigned int dim, bool has_simplices>
    Case on_gmsh_mesh(Draw &draw)
    {
      return smooth_on(draw, draw.gmsh_mesh(dim, has_simplices), dim);
    }

    Case boundary_layer(Draw &draw)
    {
      const double  width = std::pow(10, draw.between(-2, -1));
      const Entries entries =
        draw.box(2) +
        Entries{fmt::format("Equation/Diffusion={}", width * width),
                "Equation/Reaction=1"};
      return draw.manufactured(entries, 2,
                               fmt::format("exp(-x/{}) * (1 + y*y) + {}", width,
                                           draw.smooth_function(2)));
    }

    Case peak(Draw &draw)
    {
      const std::array numbers = {draw.between(0.2, 0.8),
                                  draw.between(0.2, 0.8),
                                  std::pow(10, draw.between(-1.5, -0.7))};
      const Entries    mesh    = draw.box(2);
      return draw.manufactured(
        mesh, 2,
        fmt::format("exp(-((x - {})^2 + (y - {})^2)/{}^2) + {}", numbers[0],
                    numbers[1], numbers[2], draw.smooth_function(2)));
    }

    Case nonlinear(Draw &draw)
    {
      const std::array diffusions   = {"1 + u^2", "exp(u/2)", "1"};
      const Entries    coefficients = {std::string("Equation/Diffusion=") +
                                         diffusions[draw.below(3)],
                                       "Equation/Source=-u^3"};
      const Entries    mesh         = draw.box(2);
      return draw.manufactured(mesh + coefficients, 2, draw.smooth_function(2));
    }

    /// The integral of the diffusion over u is harmonic, by Kirchhoff's
    /// transform.
    Case frost_line(Draw &draw)
    {
      const double      frozen   = std::pow(10, draw.between(-1, 1));
      const double      level    = draw.between(0.8, 1.8);
      const std::string harmonic = fmt::format("(exp(x)*cos(y) - {})", level);
      const std::string exact =
        fmt::format("{0}/({0} < 0 ? {1} : 1)", harmonic, frozen);
      Case result = draw.with_probes(
        draw.box(2) +
          Entries{fmt::format("Equation/Diffusion=u < 0 ? {} : 1", frozen),
                  "Boundary xmin/Value=" + exact,
                  "Boundary rest/Faces=xmax, ymax",
                  "Boundary rest/Value=" + exact},
        2, exact);
      result.answers["xmin"] = always(-std::sin(1.));
      return result;
    }

    Entries four_squares(Draw &draw, const double contrast)
    {
      return {"Mesh/X=-1, 0, 1", "Mesh/Y=-1, 0, 1",
              fmt::format("Mesh/Cells={}", 1 + draw.below(3)),
              fmt::format("Equation/Diffusion=x*y > 0 ? {} : 1", contrast)};
    }

    /// Kellogg's singular solution where four squares meet.
    Case kellogg(Draw &draw)
    {
      const double      contrast = std::pow(10, draw.between(0.2, 1.5));
      const double      a     = 4 / M_PI * std::atan(1 / std::sqrt(contrast));
      const std::string exact = fmt::format(
        "(x^2 + y^2)^({0}/2) * (x*y > 0 ? (x > 0 ? 1 : -1) * tan({0}*pi/4) * "
        "cos({0}*(atan2(abs(y), abs(x)) - pi/4)) : (y > x ? 1 : -1) * "
        "sin({0}*(atan2(abs(y), abs(x)) - pi/4)) )",
        a);
      return draw.with_probes(four_squares(draw, contrast) +
                                Entries{"Boundary all/Value=" + exact},
                              2, exact, -1);
    }

    /// Or four squares between two fixed faces, which conduct as the geometric
    /// mean of their two values.
    Case checkerboard(Draw &draw)
    {
      if (draw.below(2) == 0)
        return kellogg(draw);
      const double contrast = std::pow(
        10, draw.below(3) == 0 ? draw.between(2, 8) : draw.between(0.2, 2));
      return {
        problem_of(four_squares(draw, contrast) +
                   Entries{"Boundary xmin/Value=1", "Boundary xmax/Value=0"}),
        {{"xmin", always(std::sqrt(contrast))}}};
    }

    /// An L-shape, or a fixed and an insulated face that meet on a straight
    /// side. A smooth part of any size can hide the singular one.
    Case corner(Draw &draw)
    {
      const double sign        = draw.below(2) == 0 ? 1 : -1;
      const double smooth_size = sign * std::pow(10, draw.between(-1, 1.2));
      if (draw.below(2) == 0)
        {
          const std::string exact =
            fmt::format("(x^2 + y^2)^(1/3) * cos(2/3*atan2(y - x, y + x)) + "
                        "{}*exp(x)*sin(y)",
                        smooth_size);
          return draw.with_probes(
            four_squares(draw, 1) +
              Entries{"Material notch/Region=x < 0 && y < 0",
                      "Material notch/Void=true",
                      "Boundary all/Value=" + exact},
            2, exact, -1);
        }

      const std::string exact =
        fmt::format("sqrt(sqrt(x^2 + y^2) + x) + {}*cos(2*x)*y^2", smooth_size);
      return draw.with_probes(
        {"Mesh/X=-1, 0, 1", "Mesh/Y=0, 1",
         fmt::format("Mesh/Cells={}", 1 + draw.below(4)),
         fmt::format("Equation/Source={}*cos(2*x)*(4*y^2 - 2)", smooth_size),
         "Boundary held/Faces=all", "Boundary held/Where=x < 0 || y > 0",
         "Boundary held/Value=" + exact},
        2, exact, -1);
    }

    /// It leaves an algebraic error to cover.
    Case stopped_early(Draw &draw)
    {
      Case            result = draw.below(2) == 0 ? smooth(draw) :
                               draw.below(2) == 0 ? kellogg(draw) :
                                                    corner(draw);
      SolverSettings &solver = result.problem.solver;
      solver.iteration       = Iteration::jacobi_cg;
      if (draw.below(2) == 0)
        solver.steps = {4 + draw.below(20)};
      else
        solver.tolerance = std::pow(10, draw.between(-7, -4));
      return result;
    }

    /// Two layers that meet at x = place, with u = 0 there.
    Case two_layers(Draw          &draw,
                    const Entries &mesh,
                    const double   place,
                    const double   k)
    {
      const std::string exact =
        fmt::format("cos(y) * sinh(x - {0}) / (x > {0} ? {1} : 1)", place, k);
      Case result = draw.with_probes(
        mesh +
          Entries{fmt::format("Equation/Diffusion=x > {} ? {} : 1", place, k),
                  "Boundary xmin/Value=" + exact,
                  "Boundary rest/Faces=xmax, ymax",
                  "Boundary rest/Value=" + exact},
        2, exact);
      result.answers["xmin"] = always(-std::cosh(place) * std::sin(1.));
      return result;
    }

    /// Layers in series under a uniform source, between faces that are fixed or
    /// nearly so.
    Case contrast(Draw &draw)
    {
      const std::array k      = {std::pow(10, draw.between(-6, 6)),
                                 std::pow(10, draw.between(-6, 6))};
      const double     h      = std::pow(10, draw.between(0, 25));
      const double     source = std::min({k[0], k[1], h}) * draw.between(0, 5);
      const bool       is_fixed = draw.below(2) == 0;

      // The flow along x is inflow + source x, and u falls by 1 from 21 to 20.
      const double film = is_fixed ? 0 : 1 / h;
      const double inflow =
        (1 - source * (1 / (8 * k[0]) + 3 / (8 * k[1]) + film)) /
        (2 * film + 0.5 / k[0] + 0.5 / k[1]);
      const std::string exact = fmt::format(
        "21 - {0}*{1} - ({0}*min(x, 0.5) + {2}*min(x, 0.5)^2/2)/{3} - "
        "({0}*max(x - 0.5, 0) + {2}*max(x^2 - 0.25, 0)/2)/{4}",
        fmt::format("({})", inflow), film, source, k[0], k[1]);
      Entries entries =
        unit_box(2, 2 + 2 * draw.below(3), 0) +
        Entries{fmt::format("Equation/Diffusion=x < 0.5 ? {} : {}", k[0], k[1]),
                fmt::format("Equation/Source={}", source)};
      for (const auto &[face, value] : {std::pair{"xmin", 21}, {"xmax", 20}})
        {
          entries.push_back(fmt::format("Boundary {}/{}={}", face,
                                        is_fixed ? "Value" : "Ambient", value));
          if (!is_fixed)
            entries.push_back(
              fmt::format("Boundary {}/Transfer coefficient={}", face, h));
        }
      if (draw.below(3) == 0)
        entries.emplace_back("Solver/Engine=assembled");

      Case result            = draw.with_probes(entries, 2, exact);
      result.answers["xmin"] = always(inflow);
      result.answers["xmax"] = always(-inflow - source);
      return result;
    }

    /// A jump on no plane of the mesh: between layers, around a heated disc, or
    /// at the sides of a heated strip that only transfer cools.
    Case jump_inside_cells(Draw &draw)
    {
      const Entries      mesh  = draw.box(2);
      const std::array   place = {draw.between(0.35, 0.65),
                                  draw.between(0.35, 0.65)};
      const double       size  = draw.between(0.05, 0.3);
      const unsigned int kind  = draw.below(3);
      if (kind == 0)
        {
          const double k = std::pow(10, draw.between(-1.5, 1.5));
          return two_layers(draw, mesh, draw.between(0.1, 0.9), k);
        }

      if (kind == 1)
        {
          const std::string square = fmt::format(
            "((x - {})^2 + (y - {})^2)/{}^2", place[0], place[1], size);
          const std::string exact =
            fmt::format("{0} < 1 ? 1 - {0} : -log({0})", square);
          Case result = draw.with_probes(
            mesh + Entries{fmt::format("Equation/Source={} < 1 ? 4/{}^2 : 0",
                                       square, size),
                           "Boundary all/Value=" + exact},
            2, exact);
          result.answers["all"] = always(-4 * M_PI);
          return result;
        }

      const double      h = std::pow(10, draw.between(-2, 2));
      const std::string exact =
        fmt::format("{0}/{1} + {0}*(1 - {2}) - (max(x - {2} + {0}/2, 0)^2 - "
                    "max(x - {2} - {0}/2, 0)^2)/2",
                    size, h, place[0]);
      Case result = draw.with_probes(
        mesh + Entries{fmt::format("Equation/Source=abs(x - {}) < {}/2",
                                   place[0], size),
                       fmt::format("Boundary xmax/Transfer coefficient={}", h)},
        2, exact);
      result.answers["xmax"] = always(-size);
      return result;
    }

    /// A source with a kink on no plane of the mesh.
    Case kink(Draw &draw)
    {
      const std::string distance =
        fmt::format("abs{}", draw.wave(2).replace(0, 1, "(-3 + "));
      const Entries mesh = draw.box(2);
      return draw.manufactured(
        mesh, 2,
        fmt::format("{}^3/10 + {}", distance, draw.smooth_function(2)));
    }

    /// The fundamental solution, on a node or off the nodes.
    Case point_source(Draw &draw)
    {
      const unsigned int  dim        = 2 + draw.below(3) / 2;
      const bool          is_on_node = draw.below(3) == 0;
      std::vector<double> place;
      std::string         square = "(0";
      for (unsigned int d = 0; d < dim; ++d)
        {
          place.push_back(is_on_node ? (1 + 2 * draw.below(4)) / 8. :
                                       draw.between(0.15, 0.85));
          square += fmt::format(" + ({} - {})^2", "xyz"[d], place[d]);
        }
      const std::string exact = fmt::format(
        fmt::runtime(dim == 2 ? "-log{})/(4*pi) + {}*exp(x)*sin(y)" :
                                "1/(4*pi*sqrt{})) + {}*exp(x)*sin(y)"),
        square, draw.between(0, 0.5));
      return draw.with_probes(
        draw.box(dim) + Entries{fmt::format("Point source s/Position={}",
                                            fmt::join(place, ", ")),
                                "Point source s/Strength=1",
                                "Boundary all/Value=" + exact},
        dim, exact);
    }
  } // namespace

  std::vector<Family> steady_families()
  {
    return {{"smooth", smooth},
            {"Gmsh triangles", on_gmsh_mesh<2, true>},
            {"Gmsh quadrilaterals", on_gmsh_mesh<2, false>},
            {"Gmsh tetrahedra", on_gmsh_mesh<3, true>},
            {"Gmsh hexahedra", on_gmsh_mesh<3, false>},
            {"pipe", pipe_wall},
            {"spherical shell", spherical_shell},
            {"second-order oval", oval},
            {"boundary layer", boundary_layer},
            {"peak", peak},
            {"kink", kink},
            {"corner", corner},
            {"checkerboard", checkerboard},
            {"contrast", contrast},
            {"point source", point_source},
            {"jump inside cells", jump_inside_cells},
            {"stopped early", stopped_early},
            {"nonlinear", nonlinear},
            {"frost line", frost_line}};
  }
} // namespace excmg::test
