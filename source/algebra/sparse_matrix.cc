#include <excmg/algebra/epetra.h>

#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <EpetraExt_MatrixMatrix.h>
#include <Epetra_Import.h>

#include <algorithm>

namespace excmg
{
  namespace
  {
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
  } // namespace

  SparseMatrix::SparseMatrix(
    std::unique_ptr<dealii::TrilinosWrappers::SparseMatrix> matrix)
  {
    const std::shared_ptr<dealii::TrilinosWrappers::SparseMatrix> owner =
      std::move(matrix);
    data = std::make_shared<Data>(Data{std::shared_ptr<const Epetra_CrsMatrix>(
      owner, &owner->trilinos_matrix())});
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

  std::vector<SparseMatrix::Term>
  SparseMatrix::renumbered(const Vector &numbers) const
  {
    const Epetra_Vector columns = at_columns(*data->matrix, numbers);
    std::vector<Term>   terms;
    for (int row = 0; row < data->matrix->NumMyRows(); ++row)
      for_each_entry(
        *data->matrix, row, [&](const int column, const double value, bool) {
          if (numbers[row] > 0 && columns[column] > 0)
            terms.push_back({static_cast<int>(numbers[row]) - 1,
                             static_cast<int>(columns[column]) - 1, value});
        });
    return terms;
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
} // namespace excmg
