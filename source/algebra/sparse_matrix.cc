#include <excmg/algebra/sparse_matrix.h>

#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <Amesos_Klu.h>
#include <AztecOO.h>
#include <AztecOO_StatusTest.h>
#include <EpetraExt_MatrixMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>

#include <algorithm>
#include <climits>

namespace excmg
{
  struct SparseMatrix::Data
  {
    std::shared_ptr<const Epetra_CrsMatrix> matrix;
  };

  namespace
  {
    using Matrix = std::shared_ptr<const Epetra_CrsMatrix>;

    Epetra_Vector view(const Epetra_BlockMap &map, const Vector &v)
    {
      return {View, map, const_cast<double *>(v.data())};
    }

    void require(const int code, const std::string &task)
    {
      if (code < 0)
        throw std::runtime_error("Trilinos failed to " + task + ", with code " +
                                 std::to_string(code) + ".");
    }

    /// The values of @p v at the matrix's local columns.
    Epetra_Vector at_columns(const Epetra_CrsMatrix &a, const Vector &v)
    {
      Epetra_Vector columns(a.ColMap());
      if (a.Importer() != nullptr)
        columns.Import(view(a.DomainMap(), v), *a.Importer(), Insert);
      else
        std::copy_n(v.data(), columns.MyLength(), columns.Values());
      return columns;
    }

    /// Calls visit(column, value, is_diagonal) for the entries of a local row.
    template <typename Visit>
    void
    for_each_entry(const Epetra_CrsMatrix &a, const int row, const Visit &visit)
    {
      int     n       = 0;
      double *values  = nullptr;
      int    *columns = nullptr;
      a.ExtractMyRowView(row, n, values, columns);
      const int diagonal = a.LCID(a.GRID(row));
      for (int e = 0; e < n; ++e)
        visit(columns[e], values[e], columns[e] == diagonal);
    }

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

  SparseMatrix::SparseMatrix(
    std::unique_ptr<dealii::TrilinosWrappers::SparseMatrix> matrix)
  {
    const std::shared_ptr<dealii::TrilinosWrappers::SparseMatrix> owner =
      std::move(matrix);
    data =
      std::make_shared<Data>(Data{Matrix(owner, &owner->trilinos_matrix())});
  }

  SparseMatrix::SparseMatrix(const Communicator &communicator,
                             const std::size_t   n_own_rows,
                             const std::size_t   n_own_columns,
                             std::vector<Term>   terms)
  {
    const Epetra_MpiComm ranks(communicator.get());
    const Epetra_Map     rows(-1, static_cast<int>(n_own_rows), 0, ranks);
    const Epetra_Map     columns(-1, static_cast<int>(n_own_columns), 0, ranks);

    std::vector<int> lengths(n_own_rows);
    for (const Term &term : terms)
      if (rows.MyGID(term.row))
        ++lengths[rows.LID(term.row)];
    auto matrix =
      std::make_shared<Epetra_FECrsMatrix>(Copy, rows, lengths.data());

    // Terms of one row mostly come together, and a call costs more than a term.
    std::vector<int>    row_columns;
    std::vector<double> row_values;
    for (std::size_t i = 0; i < terms.size(); ++i)
      {
        row_columns.push_back(terms[i].column);
        row_values.push_back(terms[i].value);
        if (i + 1 < terms.size() && terms[i + 1].row == terms[i].row)
          continue;
        require(matrix->InsertGlobalValues(
                  terms[i].row, static_cast<int>(row_values.size()),
                  row_values.data(), row_columns.data()),
                "insert an entry");
        row_columns.clear();
        row_values.clear();
      }
    terms = {};
    require(matrix->GlobalAssemble(columns, rows), "assemble a matrix");
    data = std::make_shared<Data>(Data{matrix});
  }

  void SparseMatrix::vmult(Vector &dst, const Vector &src) const
  {
    const Epetra_CrsMatrix &a   = *data->matrix;
    Epetra_Vector           out = view(a.RangeMap(), dst);
    require(a.Multiply(false, view(a.DomainMap(), src), out), "multiply");
  }

  void SparseMatrix::transpose_vmult(Vector &dst, const Vector &src) const
  {
    const Epetra_CrsMatrix &a   = *data->matrix;
    Epetra_Vector           out = view(a.DomainMap(), dst);
    require(a.Multiply(true, view(a.RangeMap(), src), out), "multiply");
  }

  SparseMatrix SparseMatrix::plus(const double        factor,
                                  const SparseMatrix &other) const
  {
    const Epetra_CrsMatrix &a = *data->matrix;
    const Epetra_CrsMatrix &b = *other.data->matrix;

    // On one pattern, the sum needs no new one.
    const bool alike = a.Graph().DataPtr() == b.Graph().DataPtr();
    auto       sum   = alike ? std::make_shared<Epetra_CrsMatrix>(a) :
                               std::make_shared<Epetra_CrsMatrix>(Copy, a.RowMap(), 0);
    if (alike)
      for (int row = 0; row < a.NumMyRows(); ++row)
        for (int e = 0, n = a.NumMyEntries(row); e < n; ++e)
          (*sum)[row][e] += factor * b[row][e];
    else
      {
        Epetra_CrsMatrix *target = sum.get();
        require(
          EpetraExt::MatrixMatrix::Add(a, false, 1, b, false, factor, target),
          "add matrices");
        require(sum->FillComplete(a.DomainMap(), a.RangeMap()), "add matrices");
      }
    SparseMatrix result;
    result.data = std::make_shared<Data>(Data{sum});
    return result;
  }

  SparseMatrix SparseMatrix::galerkin(const SparseMatrix &prolongation,
                                      const Vector       &kept) const
  {
    const Epetra_CrsMatrix &a = *data->matrix;
    const Epetra_CrsMatrix &p = *prolongation.data->matrix;
    Epetra_CrsMatrix        ap(Copy, a.RowMap(), 0);
    auto product = std::make_shared<Epetra_CrsMatrix>(Copy, p.DomainMap(), 0);
    require(EpetraExt::MatrixMatrix::Multiply(a, false, p, false, ap),
            "form a Galerkin product");
    require(EpetraExt::MatrixMatrix::Multiply(p, true, ap, false, *product),
            "form a Galerkin product");

    const Epetra_Vector kept_columns = at_columns(*product, kept);
    for (int row = 0; row < product->NumMyRows(); ++row)
      for_each_entry(
        *product, row,
        [&](const int column, double &value, const bool is_diagonal) {
          if (!is_diagonal)
            value *= kept[row] * kept_columns[column];
        });
    SparseMatrix result;
    result.data = std::make_shared<Data>(Data{product});
    return result;
  }

  Diagonal SparseMatrix::diagonal(const std::shared_ptr<const Space> &space,
                                  const bool absolute_sums) const
  {
    Diagonal result(space);
    for (int row = 0; row < data->matrix->NumMyRows(); ++row)
      for_each_entry(*data->matrix, row,
                     [&](int, const double value, const bool is_diagonal) {
                       if (is_diagonal || absolute_sums)
                         result.row(0)[row] += std::abs(value);
                     });
    return result;
  }

  void SparseMatrix::gauss_seidel(Vector       &x,
                                  const Vector &b,
                                  const bool    forward) const
  {
    const Epetra_CrsMatrix &a       = *data->matrix;
    Epetra_Vector           columns = at_columns(a, x);
    for (int i = 0, n = a.NumMyRows(); i < n; ++i)
      {
        const int row      = forward ? i : n - 1 - i;
        int       own      = 0;
        double    defect   = b[row];
        double    diagonal = 0;
        for_each_entry(
          a, row,
          [&](const int column, const double value, const bool is_diagonal) {
            defect -= value * columns[column];
            if (is_diagonal)
              own = column;
            // Half the couplings to other ranks on the diagonal keep the sweep
            // convergent, although their values lag.
            diagonal += is_diagonal ? value :
                        column >= n ? std::abs(value) / 2 :
                                      0;
          });
        x[row] = columns[own] += defect / diagonal;
      }
  }

  Preconditioner SparseMatrix::factorization(const bool singular) const
  {
    const Matrix a       = made_definite(data->matrix, singular);
    auto         problem = std::make_shared<Epetra_LinearProblem>();
    problem->SetOperator(const_cast<Epetra_CrsMatrix *>(a.get()));
    auto solver = std::make_shared<Amesos_Klu>(*problem);
    require(solver->SymbolicFactorization(), "order a matrix");
    require(solver->NumericFactorization(), "factorize a matrix");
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

    // ML takes small entries for zeros, whatever their unit.
    Matrix       a     = made_definite(data->matrix, singular);
    const double size  = a->NormInf();
    const double scale = size < 1e-2 || size > 1e8 ? 1 / size : 1;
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
    const double           scale = l2_norm(b);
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
