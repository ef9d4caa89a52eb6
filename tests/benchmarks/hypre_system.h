#pragma once

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

#include "driver.h"

namespace benchmark
{
  /// A rank's rows of A u = b.
  struct System
  {
    System(int first, int last);

    void set_row(int           i,
                 int           n,
                 const int    *columns,
                 const double *values,
                 double        load) const;

    HYPRE_IJMatrix a = nullptr;
    HYPRE_IJVector b;
    HYPRE_IJVector u;
  };

  /// With hypre's CG and BoomerAMG. The time is that of their set-up and solve.
  Figures solve(const System &system, double strong_threshold);
} // namespace benchmark
