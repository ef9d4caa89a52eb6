#include "hypre_system.h"

#include "problems.h"

namespace benchmark
{
  namespace
  {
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
  } // namespace

  System::System(const int first, const int last)
    : b(zeros(first, last))
    , u(zeros(first, last))
  {
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, first, last, first, last, &a);
    HYPRE_IJMatrixSetObjectType(a, HYPRE_PARCSR);
    HYPRE_IJMatrixSetRowSizes(a, std::vector<int>(last - first + 1, 27).data());
    HYPRE_IJMatrixInitialize(a);
  }

  void System::set_row(const int     i,
                       int           n,
                       const int    *columns,
                       const double *values,
                       const double  load) const
  {
    HYPRE_IJMatrixSetValues(a, 1, &n, &i, columns, values);
    HYPRE_IJVectorSetValues(b, 1, &i, &load);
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
} // namespace benchmark
