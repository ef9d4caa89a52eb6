#pragma once

#include <excmg/base/errors.h>
#include <excmg/problem/domain.h>
#include <excmg/problem/effective.h>
#include <excmg/problem/equation.h>
#include <excmg/problem/settings.h>
#include <excmg/problem/time_settings.h>

#include <filesystem>
#include <map>

namespace excmg
{
  struct Probe
  {
    std::string name;
    Location    location;

    /// Pairs of time and value, ascending. A lone number belongs to the end.
    std::vector<std::array<double, 2>> observed = {};
  };

  /// A number that is made of other quantities.
  struct Derived
  {
    std::string name;

    /// Its variable first_data + i is operand i.
    Formula formula;

    /// The kind of each, as in "probe", and its name.
    std::vector<std::pair<std::string, std::string>> operands;
  };

  /// A number that is taken from a formula in u, over some cells or faces.
  struct Measure
  {
    enum class Kind
    {
      mean,
      integral,
      minimum,
      maximum
    };

    std::string name;
    Kind        kind = Kind::mean;
    Field       of;

    /// Whether each material counts. One over faces has none.
    std::vector<bool> materials;
    std::vector<Face> faces;
  };

  struct Survey;

  /// What is to be solved, and how.
  struct Problem
  {
    Domain               domain;
    unsigned int         refinements = 0;
    Equation             equation;
    std::optional<Field> exact_solution;
    std::vector<Probe>   probes;
    std::vector<Measure> measures;
    std::vector<Derived> derived;
    SolverSettings       solver;
    OutputSettings       output;

    /// The file, for messages.
    std::string origin;

    /// Every entry as used, in .prm syntax.
    std::string parameters;

    /// The sections, and the entries that are set, as "Time/End" with their
    /// texts, in order.
    std::vector<std::pair<std::string, std::string>> entries;

    std::map<std::string, double> constants;

    /// The files that were read.
    std::vector<std::filesystem::path> inputs;

    /// What was noticed while reading.
    Warnings warnings;

    /// Empty for a steady problem.
    std::optional<TimeSettings> time;

    /// The t that an Instant has put into its formulas.
    double now = 0;

    /// If it asks for the effective diffusion of its box.
    std::optional<EffectiveSettings> effective;

    /// If it is a resistivity survey.
    std::shared_ptr<const Survey> survey;

    /// How an image was taken, for the screen.
    std::string image_note;
  };
} // namespace excmg
