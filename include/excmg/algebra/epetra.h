#pragma once

#include <excmg/algebra/sparse_matrix.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>

/// What the files behind SparseMatrix share. No other needs Epetra.
namespace excmg
{
  struct SparseMatrix::Data
  {
    std::shared_ptr<const Epetra_CrsMatrix> matrix;
  };

  /// A vector's owned entries, without a copy.
  inline Epetra_Vector view(const Epetra_BlockMap &map, const Vector &v)
  {
    EXCMG_ASSERT(
      v.size() >= static_cast<std::size_t>(map.NumMyElements()),
      "The vector has an entry for each of the matrix's rows or columns.");
    return {View, map, const_cast<double *>(v.data())};
  }

  /// Epetra's errors are negative, and its warnings positive.
  inline void require(const int code, const std::string &task)
  {
    if (code < 0)
      throw std::runtime_error("Trilinos failed to " + task + ", with code " +
                               std::to_string(code) + ".");
  }

} // namespace excmg
