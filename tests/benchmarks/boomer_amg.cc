// hypre's CG with BoomerAMG on the problem of reservoir.prm. Assembly is not
// timed. The file holds kx and then kz, as doubles indexed [x, y, z].
//
//   mpirun -n 2 boomer_amg permeability.raw 60 220 85

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

#include <fstream>

#include "slab.h"

namespace
{
  using namespace benchmark;

  constexpr Point cell_sides = {20, 10, 2};

  Equation read_equation(const std::string &path, const Index &cells)
  {
    const int           n_cells = cells[0] * cells[1] * cells[2];
    std::vector<double> k(2 * n_cells);
    if (!std::ifstream(path, std::ios::binary)
           .read(reinterpret_cast<char *>(k.data()),
                 static_cast<std::streamsize>(k.size() * sizeof(double))))
      throw std::invalid_argument(path + " must hold two doubles a cell.");

    const auto diffusion = [=, k = std::move(k)](const Point &p) {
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

  std::pair<HYPRE_ParCSRMatrix, HYPRE_ParVector>
  assemble(const Slab &slab, const Equation &equation)
  {
    const int      first = number(slab, slab.owned.first);
    const int      last  = number(slab, slab.owned.last);
    HYPRE_IJVector b     = zeros(first, last);
    HYPRE_IJMatrix a     = nullptr;
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, first, last, first, last, &a);
    HYPRE_IJMatrixSetObjectType(a, HYPRE_PARCSR);
    HYPRE_IJMatrixSetRowSizes(a,
                              std::vector<int>(slab.owned.size(), 27).data());
    HYPRE_IJMatrixInitialize(a);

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
        const int i = number(slab, node);
        HYPRE_IJMatrixSetValues(a, 1, &n, &i, columns.data(), values.data());
        HYPRE_IJVectorSetValues(b, 1, &i, &row->load);
        ++row;
      });
    });
    void *object = nullptr;
    HYPRE_IJMatrixAssemble(a);
    HYPRE_IJMatrixGetObject(a, &object);
    return {static_cast<HYPRE_ParCSRMatrix>(object), finish(b)};
  }

  HYPRE_Solver make_solver()
  {
    constexpr int hmis            = 10;
    constexpr int extended_plus_i = 6;
    HYPRE_Solver  amg             = nullptr;
    HYPRE_BoomerAMGCreate(&amg);
    HYPRE_BoomerAMGSetMaxIter(amg, 1);
    HYPRE_BoomerAMGSetTol(amg, 0);
    HYPRE_BoomerAMGSetCoarsenType(amg, hmis);
    HYPRE_BoomerAMGSetInterpType(amg, extended_plus_i);
    HYPRE_BoomerAMGSetStrongThreshold(amg, 0.8);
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

  Figures run(const Arguments &words)
  {
    if (words.size() != 4)
      throw std::invalid_argument("Give \"FILE NX NY NZ\".");
    const int  nx = std::stoi(words[1]);
    const int  ny = std::stoi(words[2]);
    const int  nz = std::stoi(words[3]);
    const Slab slab(
      {nx, ny, nz},
      {nx * cell_sides[0], ny * cell_sides[1], nz * cell_sides[2]},
      {{0, 1, 0}, {nx, ny - 1, nz}});
    const auto [a, b] = assemble(slab, read_equation(words[0], slab.cells));
    HYPRE_IJVector u =
      zeros(number(slab, slab.owned.first), number(slab, slab.owned.last));
    HYPRE_ParVector x = finish(u);

    const double start = now();
    HYPRE_Solver cg    = make_solver();
    HYPRE_ParCSRPCGSetup(cg, a, b, x);
    HYPRE_ParCSRPCGSolve(cg, a, b, x);
    const double seconds = now() - start;

    int    iterations = 0;
    double residual   = 0;
    double probe      = 0;
    HYPRE_ParCSRPCGGetNumIterations(cg, &iterations);
    HYPRE_ParCSRPCGGetFinalRelativeResidualNorm(cg, &residual);
    if (const Index middle = {nx / 2, ny / 2, nz / 2}; slab.owned.holds(middle))
      {
        const int i = number(slab, middle);
        HYPRE_IJVectorGetValues(u, 1, &i, &probe);
      }
    return {{"seconds", seconds},
            {"unknowns", slab.n_nodes()},
            {"iterations", iterations},
            {"residual", residual},
            {"probe", sum_over_ranks(probe)}};
  }
} // namespace

int main(int argc, char **argv)
{
  return report_with_hypre(run, argc, argv);
}
