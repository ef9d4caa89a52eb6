// hypre's CG with BoomerAMG, on the problem of reservoir.prm or on the pores of
// a cubic image. Assembly is not timed. The first file holds kx and then kz as
// doubles, and the second a byte a voxel. All are indexed [x, y, z].
//
//   mpirun -n 2 boomer_amg permeability.raw 60 220 85
//   mpirun -n 2 boomer_amg labels.raw 256

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

#include <fstream>

#include "pores.h"
#include "slab.h"

namespace
{
  using namespace benchmark;

  constexpr Point cell_sides = {20, 10, 2};

  template <typename Number>
  std::vector<Number> read(const std::string &path, const std::size_t n)
  {
    std::vector<Number> numbers(n);
    if (!std::ifstream(path, std::ios::binary)
           .read(reinterpret_cast<char *>(numbers.data()),
                 static_cast<std::streamsize>(n * sizeof(Number))))
      throw std::invalid_argument(path + " is too short for so many cells.");
    return numbers;
  }

  Equation read_equation(const std::string &path, const Index &cells)
  {
    const int  n_cells = cells[0] * cells[1] * cells[2];
    const auto diffusion =
      [=, k = read<double>(path, std::size_t(2) * n_cells)](const Point &p) {
        int cell = 0;
        for (int d = 0; d < 3; ++d)
          cell = cell * cells[d] + static_cast<int>(p[d] / cell_sides[d]);
        return Point{k[cell], k[cell], k[n_cells + cell]};
      };
    return {diffusion, 0, [](const Point &) { return 0.; },
            [](const Point &p) { return p[1] == 0 ? 1. : 0.; }};
  }

  /// A node's row. Those of a slab follow one another.
  int number(const Slab &slab, const Index &node)
  {
    return ((node[1] - 1) * slab.free.length(0) + node[0]) *
             slab.free.length(2) +
           node[2];
  }

  HYPRE_IJVector zeros(const int first, const int last)
  {
    HYPRE_IJVector v = nullptr;
    HYPRE_IJVectorCreate(MPI_COMM_WORLD, first, last, &v);
    HYPRE_IJVectorSetObjectType(v, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(v);
    return v;
  }

  HYPRE_ParVector finish(HYPRE_IJVector v)
  {
    void *object = nullptr;
    HYPRE_IJVectorAssemble(v);
    HYPRE_IJVectorGetObject(v, &object);
    return static_cast<HYPRE_ParVector>(object);
  }

  /// A rank's rows of A u = b.
  struct System
  {
    System(const int first, const int last)
      : b(zeros(first, last))
      , u(zeros(first, last))
    {
      HYPRE_IJMatrixCreate(MPI_COMM_WORLD, first, last, first, last, &a);
      HYPRE_IJMatrixSetObjectType(a, HYPRE_PARCSR);
      HYPRE_IJMatrixSetRowSizes(a,
                                std::vector<int>(last - first + 1, 27).data());
      HYPRE_IJMatrixInitialize(a);
    }

    void set_row(const int     i,
                 int           n,
                 const int    *columns,
                 const double *values,
                 const double  load) const
    {
      HYPRE_IJMatrixSetValues(a, 1, &n, &i, columns, values);
      HYPRE_IJVectorSetValues(b, 1, &i, &load);
    }

    HYPRE_IJMatrix a = nullptr;
    HYPRE_IJVector b;
    HYPRE_IJVector u;
  };

  System assemble(const Slab &slab, const Equation &equation)
  {
    const System system(number(slab, slab.owned.first),
                        number(slab, slab.owned.last));
    slab.assemble(equation, [&](const Block &plane, const auto &rows) {
      const Row *row = rows.data();
      plane.for_each([&](const Index &node) {
        std::array<int, 27>    columns{};
        std::array<double, 27> values{};
        int                    n = 0;
        for (int entry = 0; entry < 27; ++entry)
          if (const Index other = neighbor(node, entry); slab.free.holds(other))
            {
              columns[n]  = number(slab, other);
              values[n++] = row->stencil[entry];
            }
        system.set_row(number(slab, node), n, columns.data(), values.data(),
                       row->load);
        ++row;
      });
    });
    return system;
  }

  System assemble(const Pores &pores)
  {
    // Each rank takes whole planes, with about as many rows as the others.
    const auto start = [&](const int r) {
      int plane = 0;
      while (double(pores.first_row(plane)) * n_ranks() <
             double(pores.first_row(pores.n + 1)) * r)
        ++plane;
      return plane;
    };
    int          next = pores.first_row(start(rank()));
    const int    end  = start(rank() + 1);
    const System system(next, pores.first_row(end) - 1);
    for (int k = start(rank()); k < end; ++k)
      for (int j = 0; j <= pores.n; ++j)
        for (int i = 0; i <= pores.n; ++i)
          for (const auto &[columns, values, load] : pores.rows_at(i, j, k))
            system.set_row(next++, static_cast<int>(columns.size()),
                           columns.data(), values.data(), load);
    return system;
  }

  HYPRE_Solver make_solver(const double strong_threshold)
  {
    constexpr int hmis            = 10;
    constexpr int extended_plus_i = 6;
    HYPRE_Solver  amg             = nullptr;
    HYPRE_BoomerAMGCreate(&amg);
    HYPRE_BoomerAMGSetMaxIter(amg, 1);
    HYPRE_BoomerAMGSetTol(amg, 0);
    HYPRE_BoomerAMGSetCoarsenType(amg, hmis);
    HYPRE_BoomerAMGSetInterpType(amg, extended_plus_i);
    HYPRE_BoomerAMGSetStrongThreshold(amg, strong_threshold);
    HYPRE_BoomerAMGSetAggNumLevels(amg, 1);
    HYPRE_BoomerAMGSetKeepTranspose(amg, 1);

    HYPRE_Solver cg = nullptr;
    HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &cg);
    HYPRE_ParCSRPCGSetTol(cg, tolerance);
    HYPRE_ParCSRPCGSetTwoNorm(cg, 1);
    HYPRE_ParCSRPCGSetPrecond(cg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup,
                              amg);
    return cg;
  }

  Figures solve(const System &system, const double strong_threshold)
  {
    void *object = nullptr;
    HYPRE_IJMatrixAssemble(system.a);
    HYPRE_IJMatrixGetObject(system.a, &object);
    auto           *a = static_cast<HYPRE_ParCSRMatrix>(object);
    HYPRE_ParVector b = finish(system.b);
    HYPRE_ParVector x = finish(system.u);

    const double start = now();
    HYPRE_Solver cg    = make_solver(strong_threshold);
    HYPRE_ParCSRPCGSetup(cg, a, b, x);
    HYPRE_ParCSRPCGSolve(cg, a, b, x);
    const double seconds = now() - start;

    int    iterations = 0;
    double residual   = 0;
    double work       = 0;
    HYPRE_ParCSRPCGGetNumIterations(cg, &iterations);
    HYPRE_ParCSRPCGGetFinalRelativeResidualNorm(cg, &residual);
    HYPRE_ParVectorInnerProd(b, x, &work);
    return {{"seconds", seconds},
            {"iterations", iterations},
            {"residual", residual},
            {"work", work}};
  }

  Figures solve_pores(const Arguments &words)
  {
    const int    n      = std::stoi(words[1]);
    const double volume = std::pow(n, 3);
    const Pores  pores(read<std::uint8_t>(words[0], std::lround(volume)), n);
    Figures      figures = solve(assemble(pores), 0.5);
    figures["unknowns"]  = pores.n_nodes;
    // u = x has the energy 1 in each cell, and the solution's is lower by the
    // load's work.
    figures["effective"] = (pores.n_cells - figures["work"]) / volume;
    return figures;
  }

  Figures solve_reservoir(const Arguments &words)
  {
    const int  nx = std::stoi(words[1]);
    const int  ny = std::stoi(words[2]);
    const int  nz = std::stoi(words[3]);
    const Slab slab(
      {nx, ny, nz},
      {nx * cell_sides[0], ny * cell_sides[1], nz * cell_sides[2]},
      {{0, 1, 0}, {nx, ny - 1, nz}});
    const System system  = assemble(slab, read_equation(words[0], slab.cells));
    Figures      figures = solve(system, 0.8);

    double probe = 0;
    if (const Index middle = {nx / 2, ny / 2, nz / 2}; slab.owned.holds(middle))
      {
        const int i = number(slab, middle);
        HYPRE_IJVectorGetValues(system.u, 1, &i, &probe);
      }
    figures["unknowns"] = slab.n_nodes();
    figures["probe"]    = sum_over_ranks(probe);
    return figures;
  }

  Figures run(const Arguments &words)
  {
    if (words.size() != 2 && words.size() != 4)
      throw std::invalid_argument(
        "Give \"FILE NX NY NZ\" for a reservoir, or \"FILE N\" for an image.");
    return words.size() == 2 ? solve_pores(words) : solve_reservoir(words);
  }
} // namespace

int main(int argc, char **argv)
{
  return report_with_hypre(run, argc, argv);
}
