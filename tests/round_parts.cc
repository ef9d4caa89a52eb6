#include "round_parts.h"

#include <fmt/ranges.h>

namespace excmg::test
{
  namespace
  {
    constexpr const char *cad = "SetFactory(\"OpenCASCADE\");\n";

    /// u is 1 on the inner face, and the outer one has the transfer coefficient
    /// h. The space between has one resistance, and that face another.
    Case through_wall(Draw              &draw,
                      const std::string &script,
                      const unsigned int dim,
                      const double       inner,
                      const bool         is_sphere)
    {
      const double h          = draw.between(0.5, 20);
      const double area       = (is_sphere ? 4 : 2) * M_PI;
      const auto   resistance = [&](const double r) {
        return (is_sphere ? 1 / inner - 1 / r : std::log(r / inner)) / area;
      };
      const double flow = 1 / (resistance(1) + 1 / (h * area));

      const std::string radius =
        is_sphere ? "sqrt(x^2 + y^2 + z^2)" : "sqrt(x^2 + y^2)";
      Entries entries = {
        mesh_entry(script),
        "Boundary in/Faces=all",
        fmt::format("Boundary in/Where=abs({} - {}) < 1e-7", radius, inner),
        "Boundary in/Value=1",
        "Boundary out/Faces=all",
        fmt::format("Boundary out/Where=abs({} - 1) < 1e-7", radius),
        fmt::format("Boundary out/Transfer coefficient={}", h)};
      Case result;
      for (const char *name : {"a", "b", "rim"})
        {
          const double r      = name[0] == 'r' ? 1 : draw.between(inner, 1);
          const double angle  = draw.between(0, 2 * M_PI);
          const double z      = draw.between(0, is_sphere ? r : 1);
          const double across = is_sphere ? std::sqrt(r * r - z * z) : r;
          const Point  point  = {across * std::cos(angle),
                                 across * std::sin(angle), z};
          entries.push_back(
            fmt::format("Probe {}/Position={}", name,
                        fmt::join(point.begin(), point.begin() + dim, ", ")));
          result.answers[name] = always(1 - flow * resistance(r));
        }
      result.answers["in"]  = always(flow);
      result.answers["out"] = always(-flow);
      result.problem        = problem_of(entries);
      return result;
    }
  } // namespace

  // Gmsh may fold cells on so coarse a ring. Such a mesh is refused.
  Case pipe_wall(Draw &draw)
  {
    const unsigned int dim       = 2 + draw.below(2);
    const bool         has_cubes = draw.below(2) == 0;
    const double       inner     = draw.between(0.3, 0.7);
    std::string        script =
      cad +
      fmt::format("Disk(1) = {{0, 0, 0, 1}}; Disk(2) = {{0, 0, 0, {}}};\n"
                  "BooleanDifference(3) = {{ Surface{{1}}; Delete; }}{{ "
                  "Surface{{2}}; Delete; }};\n"
                  "Mesh.MeshSizeMin = {}; Mesh.MinimumCirclePoints = {};\n",
                  inner, draw.between(0.5, 0.7), 8 + 2 * draw.below(3));
    // An even number of edges leaves no triangle, which would become a prism.
    if (has_cubes)
      script += dim == 2 ?
                  "Mesh.RecombinationAlgorithm = 2; Recombine Surface{3};\n" :
                  "Transfinite Curve{:} = 11; Recombine Surface{3};\n";
    if (dim == 3)
      script += has_cubes ?
                  "Extrude {0, 0, 1} { Surface{3}; Layers{2}; Recombine; }" :
                  "Extrude {0, 0, 1} { Surface{3}; Layers{2}; }";
    try
      {
        return through_wall(draw, script, dim, inner, false);
      }
    catch (const InputError &error)
      {
        if (std::string(error.what()).find("cells overlap") ==
            std::string::npos)
          throw;
        return pipe_wall(draw);
      }
  }

  Case spherical_shell(Draw &draw)
  {
    const double inner = draw.between(0.4, 0.6);
    return through_wall(
      draw,
      cad +
        fmt::format("Sphere(1) = {{0, 0, 0, 1}}; Sphere(2) = {{0, 0, 0, {}}};\n"
                    "BooleanDifference(3) = {{ Volume{{1}}; Delete; }}{{ "
                    "Volume{{2}}; Delete; }};\n"
                    "Mesh.MeshSizeFromCurvature = {}; Mesh.MeshSizeMax = 9; "
                    "Mesh.MeshSizeFromPoints = 0;",
                    inner, 9 + draw.below(3)),
      3, inner, true);
  }

  // With a source of 1, u is a multiple of 1 - (x/a)^2 - y^2 - z^2.
  Case oval(Draw &draw)
  {
    const unsigned int dim = draw.below(3) == 0 ? 3 : 2;
    const double       a   = draw.between(1.1, dim == 3 ? 1.4 : 2);
    const std::string  script =
      cad +
      fmt::format(
        fmt::runtime(dim == 3 ? "Sphere(1) = {{0, 0, 0, 1}}; Dilate {{{{0, 0, "
                                "0}}, {{{0}, 1, 1.05}}}} {{ Volume{{1}}; }}\n" :
                                "Disk(1) = {{0, 0, 0, {0}, 1}};\n"),
        a) +
      fmt::format("Mesh.ElementOrder = 2; Mesh.MeshSizeMin = {0}; "
                  "Mesh.MeshSizeMax = {0};",
                  draw.between(0.45, 0.55) * (dim == 3 ? 1 : 0.6));
    const double c       = dim == 3 ? 1.05 : HUGE_VAL;
    const double peak    = 1 / (2 * (1 / (a * a) + 1 + 1 / (c * c)));
    Entries      entries = {mesh_entry(script), "Equation/Source=1",
                            "Boundary all/Value=0"};
    Case         result;
    for (const char *name : {"a", "b", "c"})
      {
        const Point p = {draw.between(-0.55, 0.55) * a,
                         draw.between(-0.55, 0.55),
                         dim == 3 ? draw.between(-0.55, 0.55) : 0};
        entries.push_back(
          fmt::format("Probe {}/Position={}", name,
                      fmt::join(p.begin(), p.begin() + dim, ", ")));
        result.answers[name] =
          always(peak * (1 - std::pow(p[0] / a, 2) - p[1] * p[1] -
                         std::pow(p[2] / c, 2)));
      }
    result.answers["all"] = always(-M_PI * a * (dim == 3 ? 4 * c / 3 : 1));
    result.problem        = problem_of(entries);
    return result;
  }
} // namespace excmg::test
