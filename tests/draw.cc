#include "draw.h"

#include <excmg/formula/calculus.h>

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace excmg::test
{
  namespace
  {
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

    std::string face_name(const unsigned int face)
    {
      return fmt::format("{}{}", "xyz"[face / 2],
                         face % 2 == 0 ? "min" : "max");
    }
  } // namespace

  std::string groups_of_unit_box(const unsigned int dim)
  {
    const std::array kinds = {"Curve", "Surface", "Volume"};
    std::string      script =
      fmt::format("Physical {0}(100) = {0}{{:}};\n", kinds[dim - 1]);
    for (unsigned int f = 0; f < 2 * dim; ++f)
      {
        std::array<double, 6> bounds         = {-1, -1, -1, 2, 2, 2};
        bounds[f / 2 + (f % 2 == 0 ? 3 : 0)] = f % 2 == 0 ? 0.01 : 0.99;
        script +=
          fmt::format("Physical {0}(\"{1}\") = {0} In BoundingBox{{{2}}};\n",
                      kinds[dim - 2], face_name(f), fmt::join(bounds, ", "));
      }
    return script;
  }

  double Draw::between(const double low, const double high)
  {
    return low + (high - low) * static_cast<double>(generator() % 9973) / 9973;
  }

  std::string Draw::wave(const unsigned int dim)
  {
    std::string text = fmt::format("({}", between(0, 6));
    for (unsigned int d = 0; d < dim; ++d)
      text += fmt::format(" + {}*{}", between(-3, 3), "xyz"[d]);
    return text + ")";
  }

  std::string Draw::smooth_function(const unsigned int dim)
  {
    const std::string first = wave(dim);
    return fmt::format("(sin{} * exp(({} - 3)/4))", first, wave(dim));
  }

  Case Draw::with_probes(Entries            entries,
                         const unsigned int dim,
                         const std::string &exact,
                         const double       lowest_x)
  {
    std::vector<Point> points(4);
    for (std::size_t p = 0; p < points.size(); ++p)
      {
        for (unsigned int d = 0; d < dim; ++d)
          points[p][d] = p % 2 == 0 ? between(d == 0 ? lowest_x : 0, 1) :
                                      (1 + below(3)) / 4.;
        entries.push_back(fmt::format(
          "Probe {}/Position={}", p,
          fmt::join(points[p].begin(), points[p].begin() + dim, ", ")));
      }

    Case result{
      problem_of(entries + Entries{"Equation/Exact solution=" + exact}), {}};
    for (std::size_t p = 0; p < points.size(); ++p)
      {
        Formula there = result.problem.exact_solution.value_or(Field()).formula;
        for (unsigned int d = 0; d < 3; ++d)
          there = substitute(there, d, points[p][d]);
        result.answers[std::to_string(p)] = [there](const double t) {
          return substitute(there, variable::t, t).value();
        };
      }
    return result;
  }

  Case Draw::manufactured(const Entries     &mesh_and_coefficients,
                          const unsigned int dim,
                          const std::string &exact)
  {
    Entries entries = mesh_and_coefficients;
    for (unsigned int f = 0; f < 2 * dim; ++f)
      {
        const unsigned int kind = f == 0 ? 0 : below(3);
        entries.push_back(fmt::format("Boundary {}/{}", face_name(f),
                                      kind == 0 ? "Value=" + exact :
                                      kind == 1 ? "Flux=0" :
                                                  "Transfer coefficient=3"));
      }
    Case          result   = with_probes(entries, dim, exact);
    Equation     &equation = result.problem.equation;
    const Formula u = result.problem.exact_solution.value_or(Field()).formula;

    Formula source = equation.capacity.formula * derivative(u, variable::t) +
                     equation.reaction.formula * u -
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

        // A given flux is only integrated, which tests nothing of the solver.
        if (boundary.value || !boundary.transfer.formula.is(0))
          result.answers[boundary.name] =
            [on_face = substitute(in, f / 2, f % 2)](const double t) {
              return integral(substitute(on_face, variable::t, t));
            };
      }
    equation.source.formula = equation.source.formula + source;
    return result;
  }

  Entries Draw::box(const unsigned int dim)
  {
    return unit_box(dim, dim == 3 ? 2 + 2 * below(2) : 2 + below(7), 0);
  }

  // A point that is moved at random makes each mesh another. Hexahedra are
  // layers of quadrilaterals.
  Entries Draw::gmsh_mesh(const unsigned int dim, const bool has_simplices)
  {
    const double size = dim == 3 ? between(0.7, 1.2) : between(0.25, 0.6);
    const double x    = between(0.3, 0.7);
    std::string  script =
      fmt::format("Point(1) = {{0, 0, 0, {0}}}; Point(2) = {{1, 0, 0, {0}}}; "
                  "Point(3) = {{1, 1, 0, {0}}}; Point(4) = {{0, 1, 0, {0}}}; "
                  "Point(5) = {{{1}, {2}, 0, {0}}};\n"
                  "Line(1) = {{1, 2}}; Line(2) = {{2, 3}}; Line(3) = {{3, 4}}; "
                  "Line(4) = {{4, 1}};\n"
                  "Curve Loop(1) = {{1, 2, 3, 4}}; Plane Surface(1) = {{1}}; "
                  "Point{{5}} In Surface{{1}};\n",
                  has_simplices ? size : 1.5 * size, x, between(0.3, 0.7));
    if (!has_simplices)
      script += dim == 2 ?
                  "Recombine Surface{1}; Mesh.SubdivisionAlgorithm = 1;\n" :
                  "Transfinite Curve{1:4} = 3; Recombine Surface{1};\n";
    if (dim == 3)
      script += has_simplices ?
                  "Extrude {0, 0, 1} { Surface{1}; }\n" :
                  "Extrude {0, 0, 1} { Surface{1}; Layers{2}; Recombine; }\n";

    script += groups_of_unit_box(dim);
    return {mesh_entry(script), "Mesh/Refinements=0"};
  }
} // namespace excmg::test
