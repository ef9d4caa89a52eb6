// The members of SparseMatrix that call Amesos, ML and AztecOO.

#include <excmg/algebra/epetra.h>

#include <Amesos_Klu.h>
#include <AztecOO.h>
#include <AztecOO_StatusTest.h>
#include <ml_MultiLevelPreconditioner.h>

#include <algorithm>
#include <climits>

namespace excmg
{
  namespace
  {
    using Matrix = std::shared_ptr<const Epetra_CrsMatrix>;

    Matrix made_definite(const Matrix &a, const bool singular)
    {
      if (!singular)
        return a;
      // Well above the round-off in the row sums of Galerkin products.
      constexpr double shift  = 1e-10;
      auto             raised = std::make_shared<Epetra_CrsMatrix>(*a);
      Epetra_Vector    diagonal(a->RowMap());
      raised->ExtractDiagonalCopy(diagonal);
      diagonal.Scale(1 + shift);
      raised->ReplaceDiagonalValues(diagonal);
      return raised;
    }

    /// One of our preconditioners, as AztecOO wants it.
    class PreconditionerOperator : public Epetra_Operator
    {
    public:
      PreconditionerOperator(const Epetra_CrsMatrix             &a,
                             const Preconditioner               &preconditioner,
                             const std::shared_ptr<const Space> &space)
        : a(a)
        , preconditioner(preconditioner)
        , space(space)
      {
      }

      // The two vectors may be one.
      int ApplyInverse(const Epetra_MultiVector &in,
                       Epetra_MultiVector       &out) const override
      {
        Vector r = Vector::blank(space);
        Vector z = Vector::blank(space);
        std::copy_n(in[0], in.MyLength(), r.data());
        preconditioner(z, r);
        std::copy_n(z.data(), in.MyLength(), out[0]);
        return 0;
      }

      int Apply(const Epetra_MultiVector &, Epetra_MultiVector &) const override
      {
        return -1;
      }
      int                SetUseTranspose(bool) override { return -1; }
      bool               UseTranspose() const override { return false; }
      bool               HasNormInf() const override { return false; }
      double             NormInf() const override { return 0; }
      const char        *Label() const override { return "preconditioner"; }
      const Epetra_Comm &Comm() const override { return a.Comm(); }
      const Epetra_Map  &OperatorDomainMap() const override
      {
        return a.DomainMap();
      }
      const Epetra_Map &OperatorRangeMap() const override
      {
        return a.RangeMap();
      }

    private:
      const Epetra_CrsMatrix      &a;
      const Preconditioner        &preconditioner;
      std::shared_ptr<const Space> space;
    };

    class StopTest : public AztecOO_StatusTest
    {
    public:
      explicit StopTest(SparseMatrix::Stop stop)
        : stop(std::move(stop))
      {
      }

      // AztecOO asks again with the true residual, once it was told to stop.
      AztecOO_StatusType CheckStatus(const int           step,
                                     Epetra_MultiVector *residual,
                                     double,
                                     bool) override
      {
        if (step > last_step && status != Converged)
          {
            double norm = 0;
            residual->Norm2(&norm);
            status    = stop(step, norm) ? Converged : Unconverged;
            last_step = step;
          }
        return status;
      }

      bool ResidualVectorRequired() const override { return true; }
      AztecOO_StatusType GetStatus() const override { return status; }
      std::ostream      &Print(std::ostream &stream, int) const override
      {
        return stream;
      }

    private:
      SparseMatrix::Stop stop;
      AztecOO_StatusType status    = Unconverged;
      int                last_step = 0;
    };
  } // namespace

  Preconditioner SparseMatrix::factorization(const bool singular) const
  {
    const Matrix a       = made_definite(data->matrix, singular);
    auto         problem = std::make_shared<Epetra_LinearProblem>();
    problem->SetOperator(const_cast<Epetra_CrsMatrix *>(a.get()));
    auto solver = std::make_shared<Amesos_Klu>(*problem);
    require(solver->SymbolicFactorization(), "order a matrix");
    int code = solver->NumericFactorization();
    a->Comm().Broadcast(&code, 1, 0);
    if (code == NumericallySingularMatrixError ||
        code == StructurallySingularMatrixError)
      throw NotPositiveDefinite();
    require(code, "factorize a matrix");
    return [a, problem, solver](Vector &z, const Vector &r) {
      Epetra_Vector out = view(a->DomainMap(), z);
      Epetra_Vector in  = view(a->RangeMap(), r);
      problem->SetLHS(&out);
      problem->SetRHS(&in);
      require(solver->Solve(), "solve with a factorization");
    };
  }

  Preconditioner SparseMatrix::algebraic_multigrid(const bool singular) const
  {
    // Smoothed aggregation. The threshold keeps aggregates from crossing the
    // weak couplings of flat cells and jumps, and the l1 smoother converges on
    // any ranks.
    Teuchos::ParameterList settings;
    ML_Epetra::SetDefaults("SA", settings);
    settings.set("ML output", 0);
    settings.set("max levels", 20);
    settings.set("aggregation: type", "Uncoupled");
    settings.set("aggregation: threshold", 0.04);
    settings.set("smoother: type", "symmetric Gauss-Seidel");
    settings.set("smoother: use l1 Gauss-Seidel", true);
    settings.set("smoother: sweeps", 1);
    settings.set("smoother: Gauss-Seidel efficient symmetric", false);
    settings.set("coarse: max size", 500);
    settings.set("initialize random seed", true);

    // ML takes small entries for zeros, whatever their unit. So a matrix whose
    // norm lies outside this range is scaled.
    constexpr double least_norm    = 1e-2;
    constexpr double greatest_norm = 1e8;
    Matrix           a             = made_definite(data->matrix, singular);
    const double     size          = a->NormInf();
    const double     scale =
      size < least_norm || size > greatest_norm ? 1 / size : 1;
    if (scale != 1)
      {
        const auto scaled = std::make_shared<Epetra_CrsMatrix>(*a);
        scaled->Scale(scale);
        a = scaled;
      }
    const auto ml =
      std::make_shared<ML_Epetra::MultiLevelPreconditioner>(*a, settings);
    // A pair dies second member first, and ML must go before its matrix.
    return [owners = std::pair(a, ml), scale](Vector &z, const Vector &r) {
      const auto &[matrix, cycle] = owners;
      Epetra_Vector out           = view(matrix->DomainMap(), z);
      require(cycle->ApplyInverse(view(matrix->RangeMap(), r), out),
              "run an AMG cycle");
      out.Scale(scale);
    };
  }

  bool SparseMatrix::conjugate_gradients(Vector               &x,
                                         const Vector         &b,
                                         const Preconditioner &preconditioner,
                                         const Stop           &stop) const
  {
    // AztecOO compares some products with absolute thresholds.
    const double scale = l2_norm(b);
    EXCMG_ASSERT(scale != 0, "CG starts from a residual that is not zero.");
    auto                  &a   = const_cast<Epetra_CrsMatrix &>(*data->matrix);
    Epetra_Vector          out = view(a.DomainMap(), x);
    Epetra_Vector          in(a.RangeMap());
    PreconditionerOperator inverse(a, preconditioner, x.space());
    StopTest test([&](const unsigned int steps, const double residual) {
      return stop(steps, scale * residual);
    });
    in.Scale(1 / scale, view(a.RangeMap(), b));

    AztecOO solver;
    solver.SetUserOperator(&a);
    solver.SetLHS(&out);
    solver.SetRHS(&in);
    solver.SetPrecOperator(&inverse);
    solver.SetStatusTest(&test);
    solver.SetAztecOption(AZ_solver, AZ_cg);
    solver.SetAztecOption(AZ_output, AZ_none);
    solver.SetAztecOption(AZ_diagnostics, AZ_none);
    solver.Iterate(INT_MAX - 1, 0.);
    out.Scale(scale);
    return test.GetStatus() == Converged;
  }
} // namespace excmg
