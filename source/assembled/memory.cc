#include <excmg/assembled/memory.h>
#include <excmg/assembled/mesh/fits_p4est.h>

namespace excmg::assembled
{
  double memory_needed(const Problem     &problem,
                       const unsigned int finest,
                       const unsigned int n_ranks)
  {
    // Measured. By dimension: the bytes of a cell in the triangulation and the
    // lists, those of a node in the matrices and the vectors, and those of a
    // node in AMG. A simplex takes half of a cube's.
    constexpr std::array<double, 3> per_cell = {300, 350, 900};
    constexpr std::array<double, 3> per_node = {300, 600, 900};
    constexpr std::array<double, 3> in_amg   = {150, 200, 500};

    // A run in time also keeps the mass and the stiffness matrix.
    constexpr double factor_in_time = 1.6;

    const Domain      &domain = problem.domain;
    const unsigned int dim    = domain.dim();
    const bool         shared = !fits_p4est(domain);
    double             bytes  = 0;
    for (unsigned int level = 0; level <= finest && std::isfinite(bytes);
         ++level)
      {
        const double n_cells =
          std::ldexp(static_cast<double>(domain.n_live_cells()),
                     static_cast<int>(dim * level));
        const double copies = shared || level == 0 ? n_ranks : 1;
        bytes +=
          (domain.mesh().cell(0).shape.simplex ? 0.5 : 1) * per_cell[dim - 1] *
            n_cells * copies +
          (per_node[dim - 1] +
           (problem.solver.may_use_multigrid(level) ? in_amg[dim - 1] : 0)) *
            domain.n_nodes(level) * (problem.time ? factor_in_time : 1);
      }
    return bytes;
  }
} // namespace excmg::assembled
