#pragma once

#include "support.h"

/// What the tests of schemes and of steps share.
namespace excmg::test
{
  /// A sine on the unit square, which decays as one mode on every mesh.
  inline const Entries decaying_sine = {
    "Boundary all/Value=0", "Time/Initial value=sin(pi*x)*sin(pi*y)",
    "Probe P/Position=0.5, 0.5",
    "Equation/Exact solution=exp(-2*pi^2*t)*sin(pi*x)*sin(pi*y)",
    "Time/End=0.1"};

  /// A hot slab whose face is cold from the start.
  inline const Entries quench = {
    "Mesh/X=0, 1",           "Mesh/Y=0, 1/8",
    "Mesh/Cells=8, 1",       "Mesh/Refinements=4",
    "Boundary xmin/Value=0", "Time/Initial value=1",
    "Time/End=0.02",         "Probe skin/Position=1/128, 0"};

  /// An insulated body, whose mean is the integral of its source.
  inline const Entries lump =
    unit_box(2, 2, 2) + Entries{"Probe P/Position=0.3, 0.6", "Time/End=10"};

  inline std::string entry(const std::string &name, const double value)
  {
    return fmt::format("{}={}", name, value);
  }
} // namespace excmg::test
