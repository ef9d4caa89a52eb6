#pragma once

#include <functional>
#include <random>

#include "support.h"

/// Random problems whose answers are known.
namespace excmg::test
{
  /// A problem, and its quantities by the names of their sections, as functions
  /// of t.
  struct Case
  {
    Problem                                              problem;
    std::map<std::string, std::function<double(double)>> answers;
  };

  /// The random numbers of one problem, and what the families of problems
  /// share.
  class Draw
  {
  public:
    explicit Draw(std::seed_seq &&seed)
      : generator(seed)
    {
    }

    /// These take the generator's raw numbers, which are the same with every
    /// compiler.
    double       between(double low, double high);
    unsigned int below(const unsigned int n) { return generator() % n; }

    /// The phase of a plane wave, and a function with no symmetry.
    std::string wave(unsigned int dim);
    std::string smooth_function(unsigned int dim);

    /// Adds probes in the unit box, half of them on nodes, and reads it all.
    Case with_probes(Entries            entries,
                     unsigned int       dim,
                     const std::string &exact,
                     double             lowest_x = 0);

    /// Gives a mesh of the unit box the source and the boundary data that make
    /// a function its solution. A source among the entries stays as one term.
    Case manufactured(const Entries     &mesh_and_coefficients,
                      unsigned int       dim,
                      const std::string &exact);

    /// The entries of the unit box: with a few cells, or as Gmsh meshes it.
    Entries box(unsigned int dim);
    Entries gmsh_mesh(unsigned int dim, bool has_simplices);

  private:
    std::mt19937 generator;
  };

  /// Lines of a Gmsh script that name the unit box's cells, and its faces as
  /// those of a box.
  std::string groups_of_unit_box(unsigned int dim);

  struct Family
  {
    const char *name;
    Case (*draw)(Draw &);
  };

  std::vector<Family> steady_families();
  std::vector<Family> families_in_time();

  inline std::function<double(double)> always(const double answer)
  {
    return [answer](double) { return answer; };
  }
} // namespace excmg::test
