#include "engineering_families.h"

#include <fmt/format.h>

#include <cmath>

namespace excmg::test
{
  namespace
  {
    /// The solution of a point source below the body, on its axis.
    Case axisymmetric(Draw &draw)
    {
      const double      depth  = draw.between(0.3, 1);
      const std::string exact  = fmt::format("1/sqrt(x^2 + (y + {})^2)", depth);
      const Entries     mesh   = draw.below(2) == 0 ?
                                   draw.box(2) :
                                   draw.gmsh_mesh(2, draw.below(2) == 0);
      Case              result = draw.with_probes(
                     mesh + Entries{"Mesh/Axisymmetric=true", "Boundary rest/Faces=all",
                       "Boundary rest/Value=" + exact,
                       "Boundary ymin/Value=" + exact,
                       "Measure floor/Kind=integral",
                       "Measure floor/Over=ymin"},
                     2, exact);
      result.answers["ymin"] =
        always(2 * M_PI * (1 - depth / std::hypot(1, depth)));
      result.answers["floor"] =
        always(2 * M_PI * (std::hypot(1, depth) - depth));
      return result;
    }

    /// A bump whose top lies anywhere.
    Case measures(Draw &draw)
    {
      const std::array a    = {draw.between(0.5, 1.5), draw.between(0.5, 1.5)};
      const std::array c    = {draw.between(0.1, 0.9), draw.between(0.1, 0.9)};
      const Entries    mesh = draw.below(2) == 0 ?
                                draw.box(2) :
                                draw.gmsh_mesh(2, draw.below(2) == 0);
      Case             result = draw.manufactured(
                    mesh + Entries{"Measure mean/Kind=mean", "Measure top/Kind=maximum",
                       "Measure edge/Kind=maximum", "Measure edge/Over=xmax",
                       "Measure side/Kind=integral", "Measure side/Over=xmax",
                       "Measure low/Kind=minimum", "Measure low/Of=2 - u^2"},
                    2,
                    fmt::format("cos({}*(x - {}))*cos({}*(y - {}))", a[0], c[0], a[1],
                                c[1]));
      const auto integral = [&](const int d) {
        return (std::sin(a[d] * (1 - c[d])) + std::sin(a[d] * c[d])) / a[d];
      };
      const double at_edge   = std::cos(a[0] * (1 - c[0]));
      result.answers["mean"] = always(integral(0) * integral(1));
      result.answers["top"] = result.answers["low"] = always(1);
      result.answers["edge"]                        = always(at_edge);
      result.answers["side"] = always(at_edge * integral(1));
      return result;
    }

    /// Two plates of unit width, with a broken line and one cosine mode in
    /// them.
    Case contact(Draw &draw)
    {
      const unsigned int dim = 2 + draw.below(4) / 3;
      const double       k   = std::pow(10, draw.between(-2, 2));
      const double       resistance =
        draw.below(8) == 0 ? 0 : std::pow(10, draw.between(-3, 2));
      const Point       at = {draw.between(0.05, 0.95), draw.between(0, 1),
                              draw.between(0, 1)};
      const std::string rest =
        fmt::format(dim == 2 ? ", {}" : ", {}, {}", at[1], at[2]);
      Case result{
        problem_of(
          unit_box(dim, 1 + draw.below(2), 0) +
          Entries{"Mesh/X=0, 1, 2", "Material a/Region=x < 1",
                  "Material b/Region=x > 1",
                  fmt::format("Material b/Diffusion={}", k),
                  "Contact joint/Between=a, b",
                  fmt::format("Contact joint/Resistance={}", resistance),
                  "Boundary xmin/Value=1 + cos(pi*y)", "Boundary xmax/Value=0",
                  fmt::format("Probe left/Position={}{}", at[0], rest),
                  fmt::format("Probe right/Position={}{}", 2 - at[0], rest)}),
        {}};
      const double flow = 1 / (1 + resistance + 1 / k);
      const double far =
        1 / std::cosh(M_PI) /
        ((1 + k) * std::sinh(M_PI) + resistance * k * M_PI * std::cosh(M_PI));
      const double wave = std::cos(M_PI * at[1]);
      result.answers    = {
           {"joint", always(flow)},
           {"xmax", always(-flow)},
           {"left",
            always(1 - flow * at[0] +
                   wave * (std::cosh(M_PI * at[0]) - (k * far + std::tanh(M_PI)) *
                                                    std::sinh(M_PI * at[0])))},
           {"right",
            always(flow * at[0] / k + wave * far * std::sinh(M_PI * at[0]))}};
      return result;
    }

    /// Thiem's solution in an anisotropic aquifer, on a regional gradient.
    Case well(Draw &draw)
    {
      const unsigned int dim    = 2 + draw.below(4) / 3;
      const double       ratio  = draw.below(2) == 0 ? 1 : draw.between(1, 2);
      const double       radius = std::pow(10, draw.between(-5, -2.5));
      const bool         is_centered = draw.below(2) == 0;
      const double       x    = is_centered ? 0.5 : draw.between(0.3, 0.7);
      const double       y    = is_centered ? 0.5 : draw.between(0.3, 0.7);
      const Entries      mesh = draw.below(2) == 0 ?
                                  draw.box(dim) :
                                  draw.gmsh_mesh(dim, draw.below(2) == 0);
      Case               result{
        problem_of(
                        mesh +
                        Entries{fmt::format(dim == 2 ? "Equation/Diffusion={}; {}" :
                                                       "Equation/Diffusion={}; {}; 0.5",
                              ratio * ratio, 1 / (ratio * ratio)),
                  "Boundary far/Faces=xmin, xmax, ymin, ymax",
                  fmt::format("Boundary far/Value=x + log(sqrt(((x - "
                                                          "{0})/{2})^2 + ((y - {1})*{2})^2))",
                                            x, y, ratio),
                  fmt::format("Well pump/Position={}, {}", x, y),
                  fmt::format("Well pump/Radius={}", radius),
                  "Well pump/Strength=-2*pi"}),
        {}};
      result.answers = {
        {"pump", always(x + std::log(radius * (ratio + 1 / ratio) / 2))},
        {"far", always(2 * M_PI)}};
      return result;
    }

    /// Neumann's solution for a melt that freezes from a wall at -1.
    Case freezing(Draw &draw)
    {
      const double latent  = std::pow(10, draw.between(-0.5, 1));
      const double initial = draw.between(0.05, 1);
      const double front   = neumann_front(1 / latent, initial / latent);
      const double x       = draw.between(0.02, 0.3);
      Case         result{
        problem_of({"Mesh/X=0, 0.5, 3",
                            fmt::format("Mesh/Cells={}", 4 + draw.below(5)),
                            fmt::format("Equation/Latent heat={}", latent),
                            "Equation/Melting range=0", "Boundary xmin/Value=-1",
                            "Time/End=0.1", "Time/Output times=0.05, 0.1",
                            fmt::format("Time/Step={}", 0.1 / (20 << draw.below(3))),
                            fmt::format("Time/Initial value={}", initial),
                    draw.below(2) == 0 ? "Time/Scheme=backward Euler" :
                                                 "Time/Scheme=Crank-Nicolson",
                            fmt::format("Probe p/Position={}", x)}),
        {}};
      result.answers["p"] = [=](const double t) {
        const double depth = x / (2 * std::sqrt(t));
        return depth < front ?
                 std::erf(depth) / std::erf(front) - 1 :
                 initial * (1 - std::erfc(depth) / std::erfc(front));
      };
      result.answers["xmin"] = [=](const double t) {
        return -1 / (std::erf(front) * std::sqrt(M_PI * t));
      };
      return result;
    }

    /// A rod whose end follows a random table, by Duhamel's sum of ramps.
    Case table(Draw &draw)
    {
      const unsigned int  n      = 2 << draw.below(5);
      std::vector<double> times  = {0};
      std::vector<double> values = {0};
      std::string         points = "0, 0";
      for (unsigned int i = 1; i <= n; ++i)
        {
          times.push_back(i == n ? 1 : (i + draw.between(-0.4, 0.4)) / n);
          points += fmt::format("; {}, {}", times.back(),
                                values.emplace_back(draw.between(-1, 1)));
        }
      const double x = draw.between(0.1, 1);
      Case         result{
        problem_of(
                  unit_box(1, 2 + draw.below(5), 0) +
                  Entries{"Table f/Points=" + points, "Boundary xmin/Value=f(t)",
                  "Time/End=1", "Time/Output times=0.5, 1",
                  draw.below(2) == 0 ?
                            "Time/Step=automatic" :
                            fmt::format("Time/Step={}", 1. / (25 << draw.below(3))),
                  fmt::format("Probe p/Position={}", x)}),
        {}};
      const auto sum_of_ramps = [=](const auto &after_ramp) {
        return [=](const double t) {
          double sum = 0;
          for (unsigned int i = 0; i < n; ++i)
            sum += (values[i + 1] - values[i]) / (times[i + 1] - times[i]) *
                   ((t > times[i] ? after_ramp(t - times[i]) : 0) -
                    (t > times[i + 1] ? after_ramp(t - times[i + 1]) : 0));
          return sum;
        };
      };
      const auto over_modes = [](const double t, const auto &shape) {
        double sum = 0;
        for (int n = 0; std::pow(M_PI * (n + 0.5), 2) * t < 40; ++n)
          {
            const double k = M_PI * (n + 0.5);
            sum += 2 * shape(k) * std::exp(-k * k * t) / (k * k * k);
          }
        return sum;
      };
      result.answers["p"]    = sum_of_ramps([=](const double t) {
        return t - x + x * x / 2 +
               over_modes(t, [&](const double k) { return std::sin(k * x); });
      });
      result.answers["xmin"] = sum_of_ramps([=](const double t) {
        return 1 - over_modes(t, [](const double k) { return k; });
      });
      return result;
    }
  } // namespace

  double neumann_front(const double of_solid, const double of_melt)
  {
    double low = 0;
    for (int bit = 0; bit < 52; ++bit)
      if (const double x = low + std::ldexp(1., -bit);
          std::exp(-x * x) * (of_solid / std::erf(x) - of_melt / std::erfc(x)) >
          x * std::sqrt(M_PI))
        low = x;
    return low;
  }

  std::vector<Family> engineering_families()
  {
    return {{"axisymmetric", axisymmetric}, {"measures", measures},
            {"contact", contact},           {"well", well},
            {"freezing", freezing},         {"table in time", table}};
  }
} // namespace excmg::test
