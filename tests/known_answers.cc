#include "known_answers.h"

#include <excmg/formula/calculus.h>
#include <excmg/formula/evaluator.h>
#include <excmg/formula/parser.h>

#include <boost/math/quadrature/gauss_kronrod.hpp>

#include <random>

namespace excmg::test
{
  namespace
  {
    /// A problem whose quantities are known, by the names of their sections.
    struct Case
    {
      std::string                   family;
      Problem                       problem;
      std::map<std::string, double> answers;
    };

    double value_at(Formula formula, const Point &point)
    {
      for (unsigned int d = 0; d < 3; ++d)
        formula = substitute(formula, d, point[d]);
      return formula.value();
    }

    /// The integral over the unit interval of each variable that a formula has.
    double integral(const Formula &formula)
    {
      if (formula.is_constant())
        return formula.value();
      const unsigned int d = *formula.variables().begin();
      return boost::math::quadrature::gauss_kronrod<double, 31>::integrate(
        [&](const double x) { return integral(substitute(formula, d, x)); }, 0.,
        1., 8, 1e-12);
    }

    class Draw
    {
    public:
      explicit Draw(const unsigned int seed)
        : generator(seed)
      {
      }

      std::vector<Case> cases()
      {
        return {smooth(2),       smooth(3),      layer(),  nonlinear(),
                kellogg(),       checkerboard(), corner(), contact(),
                stopped_early(), unaligned()};
      }

    private:
      double between(const double low, const double high)
      {
        return low +
               (high - low) * static_cast<double>(generator() % 9973) / 9973;
      }
      unsigned int below(const unsigned int n) { return generator() % n; }

      std::string wave(const unsigned int dim)
      {
        std::string text = fmt::format("({}", between(0, 6));
        for (unsigned int d = 0; d < dim; ++d)
          text += fmt::format(" + {}*{}", between(-3, 3), "xyz"[d]);
        return text + ")";
      }

      std::string smooth_function(const unsigned int dim)
      {
        const std::string first = wave(dim);
        return fmt::format("(sin{} * exp(({} - 3)/4))", first, wave(dim));
      }

      /// Adds probes in the unit box, half of them on nodes, and reads it all.
      Case with_probes(const std::string &family,
                       Entries            entries,
                       const unsigned int dim,
                       const std::string &exact,
                       const double       lowest_x = 0)
      {
        std::vector<Point> points(4);
        for (std::size_t p = 0; p < points.size(); ++p)
          {
            for (unsigned int d = 0; d < dim; ++d)
              points[p][d] = p % 2 == 0 ? between(d == 0 ? lowest_x : 0, 1) :
                                          (1 + below(3)) / 4.;
            entries.push_back(fmt::format(
              "Probe {}/Position={}", p,
              fmt::join(points[p].begin(), points[p].begin() + dim, ",")));
          }

        Case result{
          family,
          problem_of(entries + Entries{"Equation/Exact solution=" + exact}),
          {}};
        for (std::size_t p = 0; p < points.size(); ++p)
          result.answers[std::to_string(p)] =
            value_at(result.problem.exact_solution->formula, points[p]);
        return result;
      }

      /// Gives the unit box the source and the boundary data that make a
      /// function its solution. A source among the entries stays as one term.
      Case manufactured(const std::string &family,
                        const unsigned int dim,
                        const std::string &exact,
                        const Entries     &coefficients)
      {
        Entries entries =
          unit_box(dim, dim == 3 ? 2 + 2 * below(2) : 2 + below(7), 0) +
          coefficients;
        for (unsigned int f = 0; f < 2 * dim; ++f)
          {
            const unsigned int kind = f == 0 ? 0 : below(3);
            entries.push_back(fmt::format(
              "Boundary {}{}/{}", "xyz"[f / 2], f % 2 == 0 ? "min" : "max",
              kind == 0 ? "Value=" + exact :
              kind == 1 ? "Flux=0" :
                          "Transfer coefficient=3"));
          }
        Case          result   = with_probes(family, entries, dim, exact);
        Equation     &equation = result.problem.equation;
        const Formula u        = result.problem.exact_solution->formula;

        Formula source = equation.reaction.formula * u -
                         substitute(equation.source.formula, variable::u, u);
        for (unsigned int f = 0; f < 2 * dim; ++f)
          {
            const Formula flux =
              substitute(equation.diffusion[f / 2].formula, variable::u, u) *
              derivative(u, f / 2);
            const Formula in = f % 2 == 0 ? -flux : flux;
            if (f % 2 == 0)
              source = source - derivative(flux, f / 2);
            Boundary &boundary = equation.boundaries[f];
            if (!boundary.value)
              boundary.flux.formula = in + boundary.transfer.formula * u;
            // A given flux is only integrated, which tests nothing of the
            // solver.
            if (boundary.value || !boundary.transfer.formula.is(0))
              result.answers[boundary.name] =
                integral(substitute(in, f / 2, f % 2));
          }
        equation.source.formula = equation.source.formula + source;
        return result;
      }

      Case smooth(const unsigned int dim)
      {
        Entries entries = {"Equation/Diffusion=2 + sin" + wave(dim),
                           fmt::format("Equation/Reaction={}", below(3))};
        if (below(3) == 0)
          entries.push_back(dim == 2 ? "Mesh/Stretch=(x + x^2)/2; y" :
                                       "Mesh/Stretch=x; y; (z + z^2)/2");
        return manufactured("smooth", dim, smooth_function(dim), entries);
      }

      /// It leaves an algebraic error to cover.
      Case stopped_early()
      {
        Case            result = below(2) == 0 ? smooth(2 + below(2)) :
                                 below(2) == 0 ? kellogg() :
                                                 corner();
        SolverSettings &solver = result.problem.solver;
        result.family          = "stopped early";
        solver.iteration       = Iteration::jacobi_cg;
        if (below(2) == 0)
          solver.steps = {4 + below(20)};
        else
          solver.tolerance = std::pow(10, between(-7, -4));
        return result;
      }

      Case layer()
      {
        const double width = std::pow(10, between(-2, -1));
        return manufactured(
          "boundary layer", 2,
          fmt::format("exp(-x/{}) * (1 + y*y) + {}", width, smooth_function(2)),
          {fmt::format("Equation/Diffusion={}", width * width),
           "Equation/Reaction=1"});
      }

      Case nonlinear()
      {
        const std::array diffusions = {"1 + u^2", "exp(u/2)", "1"};
        const Entries    entries    = {std::string("Equation/Diffusion=") +
                                         diffusions[below(3)],
                                       "Equation/Source=-u^3"};
        return manufactured("nonlinear", 2, smooth_function(2), entries);
      }

      Entries four_squares(const double contrast)
      {
        return {"Mesh/X=-1, 0, 1", "Mesh/Y=-1, 0, 1",
                fmt::format("Mesh/Cells={}", 1 + below(3)),
                fmt::format("Equation/Diffusion=x*y > 0 ? {} : 1", contrast)};
      }

      /// Kellogg's singular solution where four squares meet.
      Case kellogg()
      {
        const double      contrast = std::pow(10, between(0.2, 1.5));
        const double      a     = 4 / M_PI * std::atan(1 / std::sqrt(contrast));
        const std::string exact = fmt::format(
          "(x^2 + y^2)^({0}/2) * (x*y > 0 ? (x > 0 ? 1 : -1) * tan({0}*pi/4) * "
          "cos({0}*(atan2(abs(y), abs(x)) - pi/4)) : (y > x ? 1 : -1) * "
          "sin({0}*(atan2(abs(y), abs(x)) - pi/4)) )",
          a);
        return with_probes("checkerboard",
                           four_squares(contrast) +
                             Entries{"Boundary all/Value=" + exact},
                           2, exact, -1);
      }

      /// It conducts as the geometric mean of its two values.
      Case checkerboard()
      {
        const double contrast = std::pow(10, between(0.2, 2));
        return {
          "checkerboard",
          problem_of(four_squares(contrast) +
                     Entries{"Boundary xmin/Value=1", "Boundary xmax/Value=0"}),
          {{"xmin", std::sqrt(contrast)}}};
      }

      Case corner()
      {
        const std::string exact = fmt::format(
          "(x^2 + y^2)^(1/3) * cos(2/3*atan2(y - x, y + x)) + {}*exp(x)*sin(y)",
          between(0, 3));
        return with_probes("corner",
                           four_squares(1) +
                             Entries{"Material notch/Region=x < 0 && y < 0",
                                     "Material notch/Void=true",
                                     "Boundary all/Value=" + exact},
                           2, exact, -1);
      }

      /// Two layers that meet on no plane of the mesh, under a smooth solution.
      Case unaligned()
      {
        const double      k     = std::pow(10, between(-1.5, 1.5));
        const double      place = between(0.1, 0.9);
        const std::string exact =
          fmt::format("cos(y) * sinh(x - {0}) / (x > {0} ? {1} : 1)", place, k);
        return with_probes(
          "jump inside cells",
          unit_box(2, 2 + below(7), 0) +
            Entries{fmt::format("Equation/Diffusion=x > {} ? {} : 1", place, k),
                    "Boundary held/Faces=xmin, xmax, ymax",
                    "Boundary held/Value=" + exact},
          2, exact);
      }

      /// A fixed and an insulated face meet on a straight side.
      Case contact()
      {
        const std::string exact = fmt::format(
          "sqrt(sqrt(x^2 + y^2) + x) + {}*exp(x)*cos(y)", between(0, 2));
        return with_probes("corner",
                           {"Mesh/X=-1, 0, 1", "Mesh/Y=0, 1",
                            fmt::format("Mesh/Cells={}", 1 + below(4)),
                            "Boundary held/Faces=all",
                            "Boundary held/Where=x < 0 || y > 0",
                            "Boundary held/Value=" + exact},
                           2, exact, -1);
      }

      std::mt19937 generator;
    };
  } // namespace

  std::vector<Trial> run_trials(const unsigned int first_seed,
                                const unsigned int end_seed,
                                const double       most_nodes)
  {
    std::vector<Trial> trials;
    Observer           nobody;
    for (unsigned int seed = first_seed; seed < end_seed; ++seed)
      for (auto &[family, problem, answers] : Draw(seed).cases())
        {
          problem.exact_solution.reset();
          for (problem.refinements = 2;
               problem.domain.n_nodes(problem.refinements) <= most_nodes;
               ++problem.refinements)
            {
              const Results results =
                Solution(problem, world(), nobody).results();
              for (const auto *kin : {&results.probes, &results.inflows})
                for (const auto &[name, quantity] : *kin)
                  if (answers.count(name) > 0)
                    trials.push_back(
                      {family,
                       fmt::format(
                         "seed {}, {}D, {} {}", seed, problem.domain.dim(),
                         kin == &results.probes ? "probe" : "inflow", name),
                       problem.refinements + 1, quantity, answers.at(name)});
            }
        }
    return trials;
  }

  Score::Score(const std::vector<Trial> &trials, const std::string &family)
  {
    std::vector<double> widths;
    double              n_deep = 0;
    for (const Trial &trial : trials)
      if (family.empty() || trial.family == family)
        {
          const std::optional<double> &bar = trial.quantity.uncertainty;
          ++n_quantities;
          n_deep += trial.n_levels >= 5 ? 1 : 0;
          if (!bar)
            continue;
          ++n_bars;
          n_misses += trial.covers() ? 0 : 1;
          share_with_bar += trial.n_levels >= 5 ? 1 : 0;
          widths.push_back(*bar / std::abs(trial.quantity.value - trial.exact));
        }
    share_with_bar /= n_deep;
    std::sort(widths.begin(), widths.end());
    median_width = widths.at(widths.size() / 2);
  }
} // namespace excmg::test
