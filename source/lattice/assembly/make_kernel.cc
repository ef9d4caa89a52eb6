#include <excmg/lattice/assembly/face_integrals.h>
#include <excmg/lattice/assembly/make_kernel.h>
#include <excmg/lattice/assembly/pinch_terms.h>
#include <excmg/lattice/assembly/stencil_assembly.h>
#include <excmg/lattice/kernels/separable_kernel.h>

namespace excmg::lattice
{
  namespace
  {
    std::array<Field, 4> diagonal_and_reaction(const Equation &equation)
    {
      return {equation.diffusion[0], equation.diffusion[1],
              equation.diffusion[2], equation.reaction};
    }

    std::unique_ptr<Kernel> make_separable(const Lattice  &lattice,
                                           const Equation &equation)
    {
      Points anywhere;
      anywhere.add(lattice.domain.mesh().center(0), 0);
      Sampler(lattice.domain, equation.coefficients()).sample(anywhere);

      const std::array<Field, 4> fields = diagonal_and_reaction(equation);
      SeparableKernel::Constants constants{};
      std::transform(fields.begin(), fields.end(), constants.begin(),
                     [](const Field &field) { return field.formula.value(); });
      return std::make_unique<SeparableKernel>(lattice.grid(), constants);
    }

    std::shared_ptr<const CellCoefficient> sample_cells(const Lattice &lattice,
                                                        const Field   &field)
    {
      const Grid &grid = lattice.grid();
      if (field.formula.is(0))
        return std::make_shared<CellCoefficient>(grid, 0.);

      // A condition may concern other components, which vary on finer levels.
      const Formula all = {Operation::add, {field.formula, field.admissible}};
      const unsigned int constant_on =
        lattice.domain.level_of_constancy(all).value();
      EXCMG_ASSERT(constant_on <= lattice.level,
                   "The coefficient is constant on this level's cells.");
      const unsigned int depth  = lattice.level - constant_on;
      const auto         values = std::make_shared<CellCoefficient>(
        CellCoefficient::varying(grid, depth));
      const auto is_lead = [&](const unsigned int d, const std::int64_t cell) {
        return cell == grid.axis(d).first ||
               cell % (std::int64_t(1) << depth) == 0;
      };
      for_each_cell_row(lattice, {field}, nullptr, {0.5, 0.5}, 0,
                        [&](CellRow &cells, double *) {
                          const auto [j, k] = cells.position();
                          if (!is_lead(1, j) || !is_lead(2, k))
                            return;
                          cells.sample(0);
                          cells.check();
                          std::copy_n(cells.values(0, 0), cells.n_cells,
                                      values->row_to_fill(j, k));
                        });
      return values;
    }

    /// Two opposite lines of Gauss points give the mean to second order. Unlike
    /// the centres, they are places at which the formula must be valid anyway.
    std::shared_ptr<const CellCoefficient> average_cells(const Lattice &lattice,
                                                         const Field   &field)
    {
      if (field.formula.is_constant())
        return std::make_shared<CellCoefficient>(lattice.grid(),
                                                 field.formula.value());
      const auto means = std::make_shared<CellCoefficient>(
        CellCoefficient::varying(lattice.grid(), 0));
      for_each_cell_row(
        lattice, {field}, nullptr, gauss_points, 0,
        [&](CellRow &cells, double *) {
          for (const unsigned int line : {0, 3})
            {
              cells.sample(line);
              cells.check();
              vector_loop(0L, cells.n_cells,
                          [out = means->row_to_fill(cells.position().first,
                                                    cells.position().second),
                           f0 = cells.values(0, 0), f1 = cells.values(0, 1)](
                            const long i) { out[i] += (f0[i] + f1[i]) / 4; });
            }
        });
      return means;
    }

    template <typename Sample>
    CellKernel::Coefficients on_cells(const Lattice  &lattice,
                                      const Equation &equation,
                                      const Sample   &sample)
    {
      const std::array<Field, 4> fields = diagonal_and_reaction(equation);
      CellKernel::Coefficients   coefficients;
      for (std::size_t i = 0; i < fields.size(); ++i)
        {
          std::size_t same = 0;
          while (same < i && !(fields[same].formula == fields[i].formula))
            ++same;
          coefficients[i] =
            same < i ? coefficients[same] : sample(lattice, fields[i]);
        }
      return coefficients;
    }
  } // namespace

  bool has_diagonal_diffusion(const Equation &equation)
  {
    return std::all_of(equation.diffusion.begin() + 3, equation.diffusion.end(),
                       [](const Field &field) { return field.formula.is(0); });
  }

  KernelKind kernel_kind(const Domain      &domain,
                         const Equation    &equation,
                         const unsigned int level)
  {
    if (!has_diagonal_diffusion(equation) || domain.is_axisymmetric)
      return KernelKind::stencil;
    // The separable kernel counts on zeros past a row's end, where the other
    // sides of contacts lie.
    KernelKind kind = domain.has_gaps() || equation.is_blended ?
                        KernelKind::per_cell :
                        KernelKind::separable;
    for (const Field &field : diagonal_and_reaction(equation))
      {
        if (domain.level_of_constancy(field.formula).value_or(level + 1) >
            level)
          return KernelKind::stencil;
        if (!field.formula.is_constant())
          kind = KernelKind::per_cell;
      }
    return kind;
  }

  std::unique_ptr<Kernel>
  make_kernel(const Lattice &lattice, const Equation &equation, const Vector *u)
  {
    const KernelKind kind =
      kernel_kind(lattice.domain, equation, lattice.level);
    EXCMG_ASSERT(kind == KernelKind::per_cell || !equation.is_blended,
                 "Only that kernel has the blended rule.");
    std::unique_ptr<Kernel> cells =
      kind == KernelKind::separable ?
        make_separable(lattice, equation) :
      kind == KernelKind::per_cell ?
        std::make_unique<CellKernel>(lattice.grid(),
                                     on_cells(lattice, equation, sample_cells),
                                     false, equation.is_blended) :
        assemble_stencil(lattice, equation, u);
    return separate_pinches(
      lattice,
      add_transfer_terms(lattice, std::move(cells),
                         equation.on_boundaries(&Boundary::transfer), u),
      equation, u);
  }

  std::unique_ptr<Kernel> make_twin(const Lattice  &lattice,
                                    const Equation &equation)
  {
    return add_transfer_terms(
      lattice,
      std::make_unique<CellKernel>(
        lattice.grid(), on_cells(lattice, equation, average_cells), true),
      equation.on_boundaries(&Boundary::transfer), nullptr);
  }

  std::unique_ptr<Kernel> make_faces_alone(const Lattice  &lattice,
                                           const Equation &equation)
  {
    if (!equation.has_transfer())
      return nullptr;
    return add_transfer_terms(lattice,
                              std::make_unique<SeparableKernel>(
                                lattice.grid(), SeparableKernel::Constants{}),
                              equation.on_boundaries(&Boundary::transfer),
                              nullptr);
  }
} // namespace excmg::lattice
