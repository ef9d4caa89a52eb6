#include <excmg/lattice/assembly/make_kernel.h>
#include <excmg/lattice/assembly/smoothness.h>
#include <excmg/lattice/grid/extra_nodes.h>
#include <excmg/lattice/grid/macro_mesh.h>
#include <excmg/lattice/long_rows.h>
#include <excmg/lattice/memory.h>
#include <excmg/lattice/multigrid/anisotropy.h>
#include <excmg/lattice/multigrid/coarsening_plan.h>
#include <excmg/problem/axis_swap.h>

namespace excmg::lattice
{
  namespace
  {
    /// Grids below this share of the finest add nothing to speak of.
    constexpr double negligible_share = 1e-3;

    /// Planning takes arrays along each axis, which a hopeless size must not
    /// get.
    constexpr double longest_planned_axis = 1e7;

    /// In stencils: Trilinos' copy of the matrix, the list of its terms, and
    /// ML.
    constexpr double stencils_in_amg = 14;

    /// In 1D a row is a whole vector. Measured: the points and the
    /// subexpressions of a short formula, and the scratch of assembly.
    constexpr double rows_for_sampling = 19;

    /// The numbers that StencilKernel stores for a node.
    double stencil_size(const Domain &domain)
    {
      return domain.dim() == 3 ? 14 : 5;
    }

    /// The entries of a vector, with the padding and without the void rows.
    double n_entries(const Domain      &domain,
                     const unsigned int level,
                     const unsigned int along)
    {
      const Index        cells  = domain.box()->cells(0);
      const std::int64_t n_rows = product(cells) / cells[along];
      const AxisSwap     swap(std::max(along, 1U));
      double             live_rows = 0;
      for (std::int64_t row = 0; row < n_rows; ++row)
        for (std::int64_t i = row * cells[along]; i < (row + 1) * cells[along];
             ++i)
          if (domain.is_live(along == 0 ? i : swap.number(i, swap(cells))))
            {
              ++live_rows;
              break;
            }
      const auto padded = [](const double n) {
        return std::floor(n / line_length + 1) * line_length;
      };
      const double tail =
        domain.pinches().any() ? padded(most_extra_nodes(domain, level)) : 0;

      double entries = live_rows / static_cast<double>(n_rows);
      for (unsigned int d = 0; d < domain.dim(); ++d)
        {
          const double n =
            std::ldexp(static_cast<double>(cells[d]), static_cast<int>(level)) +
            1;
          entries *= d == along ? padded(n) + tail : n;
        }
      return entries;
    }

    /// Sizes in multigrid, as shares of the finest grid's.
    struct Shares
    {
      /// Of the grids that smooth, and of those that transfers pass through.
      double coarse  = 0;
      double between = 0;

      /// Of the two largest grids that one Galerkin product needs at once.
      double products = 0;

      /// Whether the first grid has the cells of the level below.
      bool halves_first = true;
    };

    Shares multigrid_shares(const Problem     &problem,
                            const unsigned int level,
                            const bool         is_linear)
    {
      const std::array<double, 3> diffusion =
        expected_anisotropy(problem.domain, problem.equation).diffusion;

      Shares shares;
      double size = 1;
      Block  block =
        MacroMesh(*problem.domain.box(), level, Communicator()).block(level);
      for (std::optional<Plan> plan;
           size > negligible_share &&
           (plan = plan_coarsening(block, diffusion));)
        {
          if (size == 1)
            shares.halves_first = halves_evenly(block, *plan);
          const bool at_once = is_linear && halves_evenly(block, *plan);
          double     passed  = 0;
          for (const unsigned int d : {2, 1, 0})
            if (const auto n = static_cast<std::int64_t>((*plan)[d].size());
                n < block.axes[d].n_nodes)
              {
                size *= static_cast<double>(n) /
                        static_cast<double>(block.axes[d].n_nodes);
                passed += size;
                block.axes[d] = coarsened(block.axes[d], (*plan)[d]);
              }
          shares.coarse += size;
          shares.between += at_once ? 0 : passed - size;
          shares.products = std::max(shares.products, passed - size);
        }
      return shares;
    }

    /// What a level's matrix stores, in its vectors.
    struct Matrix
    {
      Matrix(const Problem &problem, const unsigned int level)
      {
        const Equation linear =
          problem.equation.linearized().with_storage(problem.time ? 1 : 0);
        kind    = kernel_kind(problem.domain, linear, level);
        is_twin = !problem.time && !problem.equation.is_nonlinear() &&
                  !problem.domain.is_periodic() &&
                  problem.solver.leaves_all_to_multigrid() &&
                  suits_twin(problem.domain, linear, level);
        if (kind == KernelKind::stencil && !is_twin)
          entries = stencil_size(problem.domain);
        else if (is_twin || level == 0)
          {
            std::vector<Formula> varying;
            for (const Field &field : linear.coefficients())
              if (!field.formula.is_constant() &&
                  std::find(varying.begin(), varying.end(), field.formula) ==
                    varying.end())
                varying.push_back(field.formula);
            entries = static_cast<double>(varying.size());
          }
        has_diagonals = kind != KernelKind::separable || linear.has_transfer();
        // A twin keeps one row in sixteen.
        all = entries + (is_twin ? 2. / 16 : has_diagonals ? 2 : 0);
      }

      KernelKind kind;
      bool       is_twin;
      bool       has_diagonals;

      /// Its stencils or coefficients, and those with the diagonals.
      double entries = 0;
      double all;
    };

    /// In vectors of the finest level: what a multigrid keeps, and what it and
    /// CG need beside u while they run.
    struct Solver
    {
      double inverse = 0;
      double working = 3;
    };

    /// Whether nothing is known that would keep the multigrid from single
    /// precision.
    bool expects_floats(const Problem &problem)
    {
      const std::vector<bool> fixed = problem.equation.dirichlet_boundaries();
      const bool is_held = problem.time || problem.equation.has_transfer() ||
                           !problem.equation.reaction.formula.is(0) ||
                           (problem.domain.n_parts() == 1 &&
                            std::count(fixed.begin(), fixed.end(), true) > 0);
      return is_held && !problem.domain.is_periodic() &&
             problem.solver.leaves_all_to_multigrid();
    }

    Solver multigrid(const Problem     &problem,
                     const unsigned int level,
                     const Matrix      &matrix)
    {
      const bool is_smooth =
        matrix.kind == KernelKind::separable || matrix.is_twin;
      const Shares shares = multigrid_shares(problem, level, is_smooth);

      // Stencils start where the coefficients jump from cell to cell. This is
      // that grid's share.
      const double rough =
        is_smooth ? 0 :
        matrix.kind == KernelKind::per_cell && shares.halves_first ?
                    std::exp2(-1. * problem.domain.dim() * level) :
                    1;
      const double between =
        is_smooth ? shares.between : rough * shares.between;
      const double stencil  = stencil_size(problem.domain);
      const double of_cells = matrix.has_diagonals ? 1 + matrix.entries : 0;
      const double coarse =
        shares.coarse * (rough * (stencil + 2) + (1 - rough) * of_cells);
      const double weights = rough * (shares.between + 0.5);

      Solver solver{coarse + weights, 4 + 3 * shares.coarse + between};
      if (expects_floats(problem))
        {
          // Smooth problems converge so quickly that CG keeps no direction.
          const double floats = 2 + (is_smooth && between == 0 ? 0 : 1) +
                                3 * shares.coarse + between;
          solver = {(of_cells + coarse) / 2 + weights, 1 + floats / 2};
          // Jacobi-CG may have its turn first.
          if (!is_smooth)
            solver.working = std::max(solver.working, 3.);
        }
      // The first Galerkin product comes before the rest of the multigrid.
      solver.working = std::max(
        solver.working, 2 + rough * shares.products * stencil - solver.inverse);
      return solver;
    }

    /// Beside those of a steady run, whose matrix takes so many with its
    /// multigrid.
    double vectors_in_time(const Problem     &problem,
                           const unsigned int level,
                           const double       of_matrix)
    {
      // Among them are the past, the last increment, the guess, the correction,
      // the integral of the residuals, the initial value and the terms of the
      // load.
      constexpr double in_any_run = 9;
      const Equation   mass       = problem.equation.mass_term();
      const bool       has_stencil =
        kernel_kind(problem.domain, mass, level) == KernelKind::stencil;
      const bool step_varies =
        !problem.time->step || !problem.time->step->formula.is_constant();
      return in_any_run + (has_stencil ? 1 + stencil_size(problem.domain) : 0) +
             (step_varies ? of_matrix / 2 : 0);
    }
  } // namespace

  double memory_needed(const Problem     &problem,
                       const unsigned int finest,
                       const unsigned int n_ranks)
  {
    const Domain      &domain  = problem.domain;
    const unsigned int along   = axis_of_rows(problem, n_ranks);
    const double       entries = n_entries(domain, finest, along);

    // All counts are in vectors of the finest level.
    const Matrix matrix(problem, finest);
    const Index  cells   = domain.box()->cells(0);
    const double longest = std::ldexp(
      static_cast<double>(*std::max_element(cells.begin(), cells.end())),
      static_cast<int>(finest));
    Solver solver;
    if (problem.solver.iteration == Iteration::amg_cg)
      solver.working += stencils_in_amg * stencil_size(domain);
    else if (domain.dim() == 1)
      solver = {2, rows_for_sampling};
    else if (problem.solver.may_use_multigrid(finest) &&
             longest < longest_planned_axis)
      solver = multigrid(problem, finest, matrix);

    // Anderson's mixing keeps from two to ten vectors. A trial iterate's matrix
    // comes after the multigrid has gone.
    double working = solver.working;
    if (problem.equation.is_nonlinear())
      working = std::max(working + 7, 10 + matrix.all - solver.inverse);
    double kept = 1 + matrix.all + solver.inverse;
    if (problem.time)
      kept += vectors_in_time(problem, finest, matrix.all + solver.inverse);
    if (domain.n_parts() > 1)
      working += 2;

    // Measured: the couplings of an extra node, of the lattice's one in its
    // place, and of their neighbours, with the terms that they are made from.
    constexpr double bytes_per_extra_node = 3000;
    const auto      &extra_sides          = domain.pinches().n_extra_sides[0];
    const double     n_inner              = std::exp2(finest) - 1;
    const double     n_extra              = (finest + 1) * extra_sides[0] +
                           2 * n_inner * extra_sides[1] +
                           1.5 * n_inner * n_inner * extra_sides[2];

    const double below = finest > 0 ? 1 / (std::exp2(domain.dim()) - 1) : 0;
    double       transposed_data = 0;
    for (const CellData &data : domain.data)
      transposed_data +=
        along > 0 ? static_cast<double>(data.values.size()) : 0;
    return bytes_per_extra_node * n_extra +
           sizeof(double) * transposed_data * n_ranks +
           sizeof(double) * entries *
             (kept * (1 + below) + working + 3 * below);
  }
} // namespace excmg::lattice
