#include <excmg/patches/integrals.h>
#include <excmg/patches/memory.h>

namespace excmg::patches
{
  namespace
  {
    /// The bytes of the blocks of one depth on a level.
    struct Sizes
    {
      Sizes(const Domain      &domain,
            const unsigned int level,
            const unsigned int depth,
            const bool         has_row_sums)
      {
        const Pattern &pattern =
          Pattern::of(domain.mesh().cell(0).shape, depth);
        const double n_blocks =
          std::ldexp(static_cast<double>(domain.n_live_cells()),
                     static_cast<int>(domain.dim() * (level - depth)));
        n_slots = n_blocks * static_cast<double>(pattern.nodes.size());
        matrix  = sizeof(double) *
                 (n_blocks * static_cast<double>(pattern.partners.size()) +
                  (has_row_sums ? n_slots : 0));
        vector = sizeof(double) * domain.n_nodes(level);
      }

      double n_slots;
      double matrix;
      double vector;
    };

    template <typename Test>
    double share_of_cells(const Domain &domain, const Test &holds)
    {
      double count = 0;
      for (std::int64_t cell = 0; cell < domain.mesh().n_cells(); ++cell)
        count += domain.is_live(cell) && holds(cell) ? 1 : 0;
      return count / static_cast<double>(domain.n_live_cells());
    }

    /// Whether the smoother will take lines, as far as the coarse cells' sides
    /// tell.
    bool expects_lines(const Domain &domain)
    {
      constexpr double       flat_aspect = 7;
      const CoarseMesh      &mesh        = domain.mesh();
      constexpr std::int64_t n_samples   = 1000;
      for (std::int64_t s = 0; s < n_samples && mesh.dim() > 1; ++s)
        {
          const Cell    cell = mesh.cell(s * mesh.n_cells() / n_samples);
          const Matrix3 axes =
            cell.shape.jacobian(mesh.corners(cell), cell.shape.center());
          Point sides = {length(axes[0]), length(axes[1]),
                         mesh.dim() == 3 ? length(axes[2]) : HUGE_VAL};
          std::sort(sides.begin(), sides.end());
          if (sides[1] > flat_aspect * sides[0])
            return true;
        }
      return false;
    }

    /// Measured: Trilinos' copy of the matrix, the list of its terms, and ML,
    /// for each entry.
    double bytes_in_amg(const Domain &domain, const unsigned int level)
    {
      constexpr double bytes_per_entry = 55;
      const double     entries         = domain.mesh().cell(0).shape.simplex ?
                                           std::exp2(domain.dim() + 1) - 1 :
                                           std::pow(3, domain.dim());
      return bytes_per_entry * entries * domain.n_nodes(level);
    }
  } // namespace

  double memory_needed(const Problem     &problem,
                       const unsigned int finest,
                       const unsigned int n_ranks)
  {
    const Domain      &domain  = problem.domain;
    const unsigned int deepest = Pattern::deepest(domain.mesh().cell(0).shape);
    const bool         is_nonlinear = problem.equation.is_nonlinear();
    const bool         has_row_sums =
      problem.time || !problem.equation.linearized().reaction.formula.is(0);
    const bool   is_algebraic = problem.solver.iteration == Iteration::amg_cg;
    const double curved = share_of_cells(domain, [&](const std::int64_t cell) {
      return domain.box() != nullptr ? domain.box()->is_stretched() :
                                       domain.mesh().bulge(cell) > 0;
    });

    // A stencil takes next to nothing.
    const double stored =
      !has_row_sums &&
          has_stencils(domain, problem.equation.coefficients(), finest) ?
        share_of_cells(
          domain,
          [&](const std::int64_t cell) { return !is_affine(domain, cell); }) :
        1;

    // A run in time also keeps the mass matrix, and the stiffness matrix once
    // its steps vary. A nonlinear one has a trial's matrix beside the last.
    const double n_matrices =
      1 +
      (!problem.time                                                   ? 0 :
       problem.time->step && problem.time->step->formula.is_constant() ? 1 :
                                                                         2) +
      (is_nonlinear && !problem.time ? 1 : 0);

    // Measured: those that each level keeps, with its diagonals, and those in
    // which the finest is solved.
    const double n_kept =
      3.5 + (problem.time ? 12 : 0) + (is_nonlinear ? 2 : 0);
    const double n_working = 6 + (is_nonlinear ? 6 : 0) +
                             (!is_algebraic && expects_lines(domain) ? 12 : 0);

    // Measured: every rank has the entities of the whole coarse mesh.
    const double bytes_per_cell = finest > 0 ? 250 : 100;
    double       bytes =
      n_ranks * bytes_per_cell * static_cast<double>(domain.n_live_cells());
    for (unsigned int level = 0; level <= finest && std::isfinite(bytes);
         ++level)
      {
        const unsigned int depth = std::min(level, deepest);
        const Sizes        own(domain, level, depth, has_row_sums);
        bytes += own.n_slots * (sizeof(std::uint32_t) +
                                (level > 0 ? curved * sizeof(Point) : 0)) +
                 n_matrices * (depth > 1 ? stored : 1) * own.matrix +
                 (n_kept + (level == finest ? n_working : 0)) * own.vector;
        if (!problem.solver.may_use_multigrid(level))
          continue;
        bytes += bytes_in_amg(domain, is_algebraic ? level : level - depth);
        for (unsigned int less = 1; less <= depth && !is_algebraic; ++less)
          {
            const Sizes coarse(domain, level - less, depth - less,
                               has_row_sums);
            bytes += stored * coarse.matrix + 6 * coarse.vector;
          }
      }
    return bytes;
  }
} // namespace excmg::patches
