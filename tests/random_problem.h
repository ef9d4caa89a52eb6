#pragma once

#include <fmt/ranges.h>

#include <random>

#include "draw.h"
#include "fuzz/samples.h"

namespace excmg::test
{
  /// The entries of a problem that uses a bit of everything.
  class RandomProblem
  {
  public:
    explicit RandomProblem(const unsigned int seed)
      : generator(seed)
      , dim(seed % 7 == 0 ? 1 : 2 + seed % 2)
    {
      add_mesh();
      add_equation(seed / 2 % 4);
      add_boundaries();
      entries.push_back("Solver/Tolerance=1e-11");
      entries.push_back(
        "Solver/Iteration=" +
        one_of({"automatic", "CG", "Jacobi-CG", "multigrid-CG", "AMG-CG"}));
      entries.push_back(
        "Solver/Initial guess=" +
        one_of({"extrapolated", "serendipity", "quadratic", "linear"}));
    }

    /// The same on random voxels, of which many touch only at edges and
    /// corners. A reaction holds the closed pores.
    Entries on_voxels()
    {
      const unsigned int n = dim == 3 ? 4 : 6;
      std::string        labels(std::lround(std::pow(n, dim)), '\0');
      for (char &label : labels)
        label = static_cast<char>(below(5) < 3 ? 1 + below(2) : 0);
      labels.front() = labels.back() = 0;
      labels[n - 1] = labels[labels.size() - n] = 0;
      labels[1]                                 = 1;
      labels[n - 2]                             = 2;

      const std::string shape =
        per_axis(", ", [&](char) { return std::to_string(n); }) + ",";
      Entries result;
      for (const std::string &entry : entries)
        if (entry.find("Material") != 0 && entry.find("Boundary hole") != 0 &&
            entry.find("Where") == std::string::npos)
          result.push_back(entry);
      return result +
             Entries{fmt::format("Mesh/Cells={}", n / 2),
                     "Mesh/Refinements=2",
                     "Data label/File=" +
                       write_file("voxels.npy", fuzz::samples::npy_file(
                                                  "|u1", "True", shape, labels))
                         .string(),
                     "Material a/Region=label == 1",
                     "Material a/Void=true",
                     "Material b/Region=label == 2",
                     "Material b/Void=true",
                     "Boundary a/" + one_of({"Flux", "Transfer coefficient"}) +
                       "=" + smooth(),
                     "Boundary b/" + one_of({"Value", "Flux"}) + "=" + smooth(),
                     "Equation/Reaction=3",
                     "Probe p/Position=" +
                       per_axis(", ", [](char) { return "0.1"; }),
                     "Point source s/Position=" +
                       per_axis(", ", [](char) { return "0.07"; })};
    }

    /// The same on a Gmsh mesh of the unit box with a round hole. The kinds
    /// are simplices, cubes, both in 2D, and simplices of second order around
    /// an oval hole.
    Entries on_curved_mesh(const unsigned int kind)
    {
      std::string script = fmt::format(
        "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {{0, 0, 0, 1, 1}}; "
        "Disk(2) = {{0.72, 0.72, 0, {}, 0.17}};\n"
        "BooleanDifference(3) = {{ Surface{{1}}; Delete; }}{{ Surface{{2}}; "
        "Delete; }};\n"
        "Mesh.MeshSizeMin = {}; Mesh.MinimumCirclePoints = 8; "
        "Mesh.MinimumCurvePoints = 9; Mesh.ElementOrder = {};\n",
        kind == 3 ? 0.19 : 0.17, between(0.5, 0.9), kind == 3 ? 2 : 1);
      const bool has_cubes = kind == 1 || kind == 2;
      if (has_cubes)
        script += fmt::format(
          "Recombine Surface{{3}}; Mesh.RecombinationAlgorithm = {};\n",
          kind == 2 && dim == 2 ? 0 : 2);
      if (dim == 3)
        script += fmt::format(
          "Extrude {{0, 0, 1}} {{ Surface{{3}}; Layers{{1}}; {} }}\n",
          has_cubes ? "Recombine;" : "");

      Entries result = {mesh_entry(script + groups_of_unit_box(dim)),
                        "Mesh/Refinements=2", "Boundary hole/Faces=all",
                        "Boundary hole/Transfer coefficient=" + smooth()};
      for (const std::string &entry : entries)
        if (entry.find("Mesh") != 0 && entry.find("Material") != 0 &&
            entry.find("Boundary hole") != 0 &&
            entry.find("Where") == std::string::npos)
          result.push_back(entry);
      return result;
    }

    /// A problem with a contact between random cells, of which a third material
    /// joins some sides. It has totals and measures too, and a well or an axis.
    Entries with_engineering(const Entries &base)
    {
      Entries result;
      for (const std::string &entry : base)
        if (entry.find("Material") != 0 && entry.find("Boundary hole") != 0 &&
            entry.find("Where") == std::string::npos)
          result.push_back(entry);

      const Domain domain = problem_of(result).domain;
      std::string  labels(domain.mesh().n_cells(), '\0');
      for (char &label : labels)
        label = static_cast<char>(below(3));
      Face face{0, 0};
      while (!domain.neighbor(face))
        ++face.number;
      labels[0]                           = 1;
      labels[domain.neighbor(face)->cell] = 2;
      const Index       n                 = domain.box() != nullptr ?
                                              domain.box()->cells(0) :
                                              Index{domain.mesh().n_cells(), 1, 1};
      const std::string shape             = fmt::format(
                    "{},",
                    fmt::join(n.begin(), n.begin() + (domain.box() != nullptr ? dim : 1),
                              ", "));

      result =
        result +
        Entries{
          "Data label/File=" +
            write_file("cells.npy",
                       fuzz::samples::npy_file("|u1", "True", shape, labels))
              .string(),
          "Material a/Region=label == 1",
          "Material a/Total source=2",
          "Material b/Region=label == 2",
          "Contact joint/Between=a, b",
          fmt::format("Contact joint/Resistance={}*{}", one_of({"0.01", "1"}),
                      smooth()),
          "Measure mean/Over=b",
          "Measure top/Kind=maximum",
          "Measure top/Of=u*" + smooth(),
          "Measure top/Over=a",
          "Measure side/Kind=integral",
          "Measure side/Over=xmax",
          "Measure low/Kind=minimum",
          "Measure low/Over=xmax",
          "Probe p/Position=" + per_axis(", ",
                                         [](const char axis) {
                                           return fmt::format("0.1{}",
                                                              int(axis));
                                         }),
          "Point source s/Position=" + per_axis(", ", [](const char axis) {
            return fmt::format("0.3{}", int(axis));
          })};
      if (dim > 1 && below(3) > 0)
        return result + Entries{"Well w/Position=0.212, 0.383",
                                "Well w/Radius=1e-3", "Well w/Strength=0.5"};
      return dim == 3 ? result :
                        result + Entries{"Mesh/Axisymmetric=true",
                                         "Boundary xmin/Faces=xmax",
                                         "Boundary xmax/Faces=all"};
    }

    Entries entries;

  private:
    // The standard fixes the generator's numbers, but not its distributions'.
    unsigned int below(const std::size_t n) { return generator() % n; }
    double       between(const double low, const double high)
    {
      return low + (high - low) * below(1000) / 1000;
    }
    std::string one_of(const std::vector<std::string> &choices)
    {
      return choices[below(choices.size())];
    }

    std::string per_axis(const std::string                      &separator,
                         const std::function<std::string(char)> &piece)
    {
      std::string text = piece('x');
      for (unsigned int d = 1; d < dim; ++d)
        text += separator + piece("xyz"[d]);
      return text;
    }

    /// Between 0.5 and 1.5.
    std::string smooth()
    {
      const auto term = [&](const char axis) {
        return fmt::format("{}*{}", between(-2, 2), axis);
      };
      if (below(2) == 0)
        return "(1 + sin(" + per_axis(" + ", term) + ")/2)";
      return "(1 + " +
             per_axis(
               "*",
               [&](const char axis) { return "cos(" + term(axis) + ")"; }) +
             "/2)";
    }

    void add_mesh()
    {
      for (unsigned int d = 0; d < dim; ++d)
        entries.push_back(
          fmt::format("Mesh/{}=0, 0.5, {}", "XYZ"[d], between(1, 1.5)));
      entries.push_back("Mesh/Cells=" + per_axis(",", [&](char) {
                          return one_of({"1", "1", "2"});
                        }));
      entries.push_back(
        fmt::format("Mesh/Refinements={}", dim == 3 ? 2 + below(2) : 4));
      if (below(3) == 0)
        entries.push_back("Mesh/Stretch=" + per_axis(";", [](const char axis) {
                            return fmt::format("{0} + {0}*({0} - 0.5)/2", axis);
                          }));
      for (const char *section : {"Probe p", "Point source s"})
        entries.push_back(section + std::string("/Position=") +
                          per_axis(",", [&](char) {
                            return fmt::format("{}", between(0, 0.5));
                          }));
      entries.push_back(
        fmt::format("Point source s/Strength={}", between(-0.1, 0.1)));
    }

    /// Kinds 0 to 3 reach the three kernels, the last with a full tensor.
    void add_equation(const unsigned int kind)
    {
      const auto coefficient = [&](char) {
        return kind < 2 ? fmt::format("{}", between(0.5, 2)) : smooth();
      };
      std::string diffusion = below(2) == 0 && kind < 3 ?
                                coefficient('x') :
                                per_axis(";", coefficient);
      for (unsigned int n = 0; kind == 3 && n < dim * (dim - 1) / 2; ++n)
        diffusion += fmt::format("; {}*{}", between(-0.15, 0.15), smooth());
      entries.push_back("Equation/Diffusion=" + diffusion);
      entries.push_back("Equation/Reaction=" + one_of({"0", coefficient('x')}));
      entries.push_back("Equation/Source=" + smooth());
      entries.push_back("Equation/Exact solution=" + smooth());
      if (kind == 0)
        return;
      entries = entries + Entries{"Material inlay/Region=x < 0.5",
                                  "Material inlay/Diffusion=" +
                                    per_axis(";", coefficient),
                                  "Material inlay/Source=-1"};
      if (dim > 1 && below(2) == 0)
        entries =
          entries +
          Entries{"Material hole/Region=y > 0.5 && " +
                    one_of({"x > 0.5", dim == 3 ? "z > 0.5" : "x < 0.5"}),
                  "Material hole/Void=true",
                  "Boundary hole/" +
                    one_of({"Value", "Flux", "Transfer coefficient"}) + "=" +
                    smooth()};
    }

    void add_boundaries()
    {
      entries.push_back("Boundary xmin/Value=" + smooth());
      for (unsigned int face = 1; face < 2 * dim; ++face)
        {
          const std::string section = fmt::format(
            "Boundary {}{}/", "xyz"[face / 2], face % 2 == 0 ? "min" : "max");
          const std::string kind =
            one_of({"", "Value", "Value", "Flux", "Transfer coefficient"});
          if (kind.empty())
            continue;
          entries.push_back(section + kind + "=" + smooth());
          if (kind == "Transfer coefficient")
            entries.push_back(section + "Ambient=" + smooth());
          if (face == 2 && below(2) == 0)
            entries.push_back(section + "Where=x > 0.5");
        }
    }

    std::mt19937       generator;
    const unsigned int dim;
  };
} // namespace excmg::test
