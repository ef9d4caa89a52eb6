#include <excmg/base/assertion.h>
#include <excmg/problem/curved/least_squares.h>

#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/vector.h>

namespace excmg::curved
{
  namespace
  {
    /// With rows of zeros, if it would else be wider than high. A row that is
    /// not finite counts as such.
    dealii::LAPACKFullMatrix<double> decomposed(const Rows       &rows,
                                                const std::size_t n_columns)
    {
      dealii::LAPACKFullMatrix<double> a(std::max(rows.size(), n_columns),
                                         n_columns);
      for (std::size_t r = 0; r < rows.size(); ++r)
        for (std::size_t c = 0; c < n_columns; ++c)
          a(r, c) = std::isfinite(rows[r][c]) ? rows[r][c] : 0;
      a.compute_svd();
      return a;
    }
  } // namespace

  std::vector<double> least_squares(const Rows &a, const std::vector<double> &b)
  {
    // The decomposition keeps a square matrix of the rows.
    constexpr std::size_t most_rows = 1000;
    EXCMG_ASSERT(!a.empty() && a.size() == b.size() && a.size() <= most_rows,
                 "There are a few equations, each with its right-hand side.");
    constexpr double                       negligible = 1e-7;
    const dealii::LAPACKFullMatrix<double> svd = decomposed(a, a[0].size());
    std::vector<double>                    x(a[0].size());
    for (std::size_t k = 0;
         k < x.size() &&
         svd.singular_value(k) > negligible * svd.singular_value(0);
         ++k)
      {
        double share = 0;
        for (std::size_t r = 0; r < b.size(); ++r)
          share += svd.get_svd_u()(r, k) * b[r];
        for (std::size_t c = 0; c < x.size(); ++c)
          x[c] += share / svd.singular_value(k) * svd.get_svd_vt()(k, c);
      }
    return x;
  }

  Matrix3 principal_axes(const std::vector<Point> &vectors)
  {
    Rows rows(vectors.size());
    for (std::size_t r = 0; r < rows.size(); ++r)
      rows[r].assign(vectors[r].begin(), vectors[r].end());
    const dealii::LAPACKFullMatrix<double> svd = decomposed(rows, 3);
    Matrix3                                axes{};
    for (unsigned int k = 0; k < 3; ++k)
      for (unsigned int d = 0; d < 3; ++d)
        axes[k][d] = svd.get_svd_vt()(k, d);
    return axes;
  }
} // namespace excmg::curved
