#include <excmg/algebra/breakdown.h>
#include <excmg/lattice/multigrid/tridiagonal.h>

namespace excmg::lattice
{
  namespace
  {
    /// The product of A with the vector that is 1 at each free node whose place
    /// has a given remainder.
    Vector probe(const Operator &a,
                 const Grid     &grid,
                 const long      period,
                 const long      remainder)
    {
      Vector ones = Vector::zeros(a.space());
      for (const Row &row : grid.rows())
        {
          for (long i = remainder; i < grid.nx(); i += period)
            ones[row.offset + i] = 1;
          grid.dead.clear(row, ones.data());
        }
      fill(ones, a.fixed_nodes(), 0);
      Vector product = Vector::blank(a.space());
      a.apply(product, ones);
      return product;
    }

    /// A = L D L^T: minus the entry of L that leads to the next node, and 1 /
    /// D.
    struct Factors
    {
      Vector ratios;
      Vector inverse_pivots;
    };
  } // namespace

  // Millions of nodes make the condition number 1e13. So the elimination works
  // on the sums of the rows, and never subtracts a coupling from the diagonal.
  Preconditioner
  factorize_row(const Operator &a, const Grid &grid, const bool singular)
  {
    EXCMG_ASSERT(grid.is_one_row(), "The matrix is tridiagonal.");
    const std::size_t first = grid.stride();
    const std::size_t end   = grid.rows().empty() ? first : first + grid.nx();

    const auto factors = std::make_shared<Factors>(
      Factors{Vector::zeros(a.space()), probe(a, grid, 1, 0)});
    for (long remainder = 0; remainder < 3; ++remainder)
      {
        const Vector product = probe(a, grid, 3, remainder);
        for (std::size_t i = first + (remainder + 2) % 3; i + 1 < end; i += 3)
          factors->ratios[i] = -product[i];
      }

    // Well above the round-off in the row sums of Galerkin products.
    constexpr double least_last_pivot = 1e-10;
    bool             is_definite      = true;
    double           carried          = 0;
    double           coupling_before  = 0;
    for (std::size_t i = first; i < end; ++i)
      {
        const double coupling = factors->ratios[i];
        const double sum      = factors->inverse_pivots[i] + carried;
        double       pivot    = sum + coupling;
        if (const double least = least_last_pivot * coupling_before;
            singular && coupling == 0 && std::abs(pivot) < least)
          pivot = least;
        // Fixed and dead nodes have no entries at all.
        is_definite =
          is_definite &&
          (pivot > 0 || (pivot == 0 && coupling == 0 && coupling_before == 0));
        factors->inverse_pivots[i] = pivot > 0 ? 1 / pivot : 0;
        factors->ratios[i]         = coupling * factors->inverse_pivots[i];
        carried                    = factors->ratios[i] * sum;
        coupling_before            = coupling;
      }
    if (a.space()->communicator.min(is_definite ? 1 : 0) == 0)
      throw NotPositiveDefinite();

    return [factors, first, end](Vector &z, const Vector &r) {
      double last = 0;
      for (std::size_t i = first; i < end; ++i)
        z[i] = last = r[i] + factors->ratios[i - 1] * last;
      last = 0;
      for (std::size_t i = end; i-- > first;)
        z[i] = last =
          factors->inverse_pivots[i] * z[i] + factors->ratios[i] * last;
    };
  }
} // namespace excmg::lattice
