#include <fmt/format.h>

#include <cmath>

#include "draw.h"

namespace excmg::test
{
  namespace
  {
    /// A run to that end, with one output time before it.
    Entries steps_to(Draw &draw, const double end)
    {
      Entries    entries  = {fmt::format("Time/End={}", end),
                             fmt::format("Time/Output times={}, {}",
                                         end * (1 + draw.below(3)) / 4, end)};
      const bool is_euler = draw.below(3) == 0;
      if (is_euler)
        entries.insert(entries.end(),
                       {"Time/Scheme=backward Euler", "Time/Tolerance=1e-2"});
      if (draw.below(3) > 0)
        entries.push_back(
          fmt::format("Time/Step={}", end / (8 << draw.below(4))));
      return entries;
    }

    Case manufactured_in_time(Draw              &draw,
                              const unsigned int dim,
                              const Entries     &coefficients)
    {
      const std::string steady = draw.smooth_function(dim);
      const std::string exact =
        fmt::format("{} + sin{}", steady,
                    draw.wave(dim).replace(
                      0, 1, fmt::format("({}*t + ", draw.between(1, 5))));
      const Entries mesh  = unit_box(dim, 2 + draw.below(dim == 1 ? 7 : 3), 0);
      const Entries steps = steps_to(draw, draw.between(0.3, 1.5));
      return draw.manufactured(mesh + steps + coefficients +
                                 Entries{"Time/Initial value=" + exact},
                               dim, exact);
    }

    Case smooth_in_time(Draw &draw)
    {
      const unsigned int dim  = 1 + draw.below(2);
      const std::string  wave = draw.wave(dim);
      return manufactured_in_time(
        draw, dim,
        {fmt::format("Equation/Diffusion={}*(2 + sin{})",
                     std::pow(10, draw.between(-1.5, 0)), wave)});
    }

    Case nonlinear_in_time(Draw &draw)
    {
      const std::array diffusions   = {"(1 + u^2)/4", "exp(u/2)/4", "0.2"};
      const Entries    coefficients = {std::string("Equation/Diffusion=") +
                                         diffusions[draw.below(3)],
                                       "Equation/Source=-u^3"};
      return manufactured_in_time(draw, draw.below(3) == 0 ? 2 : 1,
                                  coefficients);
    }

    /// The sum over the images of a rod of length 1, which reach far enough for
    /// t < 4.
    double over_images(const std::function<double(int)> &term)
    {
      double sum = 0;
      for (int n = 0; n < 16; ++n)
        sum += term(n);
      return sum;
    }

    /// A rod that is insulated at x = 1, a time t after the other end got the
    /// value 1 or the flux 1.
    double after_value(const double x, const double t)
    {
      return t <= 0 ? 0 : over_images([&](const int n) {
        return std::pow(-1, n) * (std::erfc((n + x / 2) / std::sqrt(t)) +
                                  std::erfc((n + 1 - x / 2) / std::sqrt(t)));
      });
    }

    double inflow_after_value(const double t)
    {
      return t <= 0 ? 0 : over_images([&](const int n) {
        return std::pow(-1, n) *
               (std::exp(-n * n / t) - std::exp(-(n + 1) * (n + 1) / t)) /
               std::sqrt(M_PI * t);
      });
    }

    double after_flux(const double x, const double t)
    {
      const auto half_space = [&](const double depth) {
        return 2 * std::sqrt(t / M_PI) * std::exp(-depth * depth / (4 * t)) -
               depth * std::erfc(depth / (2 * std::sqrt(t)));
      };
      return t <= 0 ? 0 : over_images([&](const int n) {
        return half_space(2 * n + x) + half_space(2 * n + 2 - x);
      });
    }

    /// A value or a flux that is switched on, at the start or later, and
    /// perhaps off again.
    Case switches(Draw &draw)
    {
      const double end = std::pow(10, draw.between(-1.5, 0));
      const double on  = draw.below(2) == 0 ? 0 : end * draw.between(0, 0.24);
      const double off =
        draw.below(2) == 0 ? 2 * end : end * draw.between(0.3, 0.995);
      const bool         is_value = draw.below(2) == 0;
      const unsigned int dim      = 1 + draw.below(3) / 2;
      const Entries mesh = unit_box(dim, 2 + draw.below(dim == 1 ? 7 : 3), 0);
      Entries       entries =
        mesh + steps_to(draw, end) +
        Entries{fmt::format("Boundary xmin/{}=t >= {} && t < {}",
                            is_value ? "Value" : "Flux", on, off)};

      Case result;
      for (const std::string name : {"0", "1", "2"})
        {
          const double x =
            name == "0" && !is_value ?
              0 :
              std::min(2 * std::sqrt(end), 1.) * draw.between(0, 1);
          entries.push_back(fmt::format("Probe {}/Position={}{}", name, x,
                                        dim == 2 ? ", 0.3" : ""));
          result.answers[name] =
            [=, after = is_value ? after_value : after_flux](const double t) {
              return after(x, t - on) - after(x, t - off);
            };
        }
      if (is_value)
        result.answers["xmin"] = [=](const double t) {
          return inflow_after_value(t - on) - inflow_after_value(t - off);
        };
      result.problem = problem_of(entries);
      return result;
    }

    /// Barenblatt's solution of the porous medium equation, which spreads into
    /// dry ground.
    Case dry_front(Draw &draw)
    {
      const std::string exact = fmt::format(
        "max(0, {}/(1 + 12*t)^(1/3) - x^2/(1 + 12*t))", draw.between(0.3, 0.7));
      const Entries mesh  = {"Mesh/X=0, 2",
                             fmt::format("Mesh/Cells={}", 4 + draw.below(7))};
      const Entries steps = steps_to(draw, draw.between(0.2, 0.6));
      return draw.with_probes(
        mesh + steps +
          Entries{"Equation/Diffusion=2*u", "Time/Initial value=" + exact},
        1, exact);
    }
  } // namespace

  std::vector<Family> families_in_time()
  {
    return {{"smooth in time", smooth_in_time},
            {"switches in time", switches},
            {"nonlinear in time", nonlinear_in_time},
            {"dry front", dry_front}};
  }
} // namespace excmg::test
