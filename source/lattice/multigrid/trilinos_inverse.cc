#include <excmg/lattice/multigrid/trilinos_inverse.h>

#include <numeric>

namespace excmg::lattice
{
  namespace
  {
    /// The owned nodes that are free and coupled to something.
    std::vector<std::size_t> free_entries(const Grid      &grid,
                                          const RowRanges &fixed,
                                          const Diagonal  &inverse_diagonal)
    {
      std::vector<std::size_t> entries;
      for (const Row &row : grid.rows())
        if (row.owned)
          {
            const std::vector<bool> is_fixed = fixed.marks(row, grid.width());
            for (long i = 0; i < grid.width(); ++i)
              if (!is_fixed[i] && inverse_diagonal.row(row.slot)[i] > 0)
                entries.push_back(row.offset + i);
          }
      return entries;
    }

    /// @p numbers holds one more than each free node's row, and 0 elsewhere.
    std::vector<SparseMatrix::Term>
    terms_of(const Grid &grid, const Kernel &kernel, const Vector &numbers)
    {
      std::vector<SparseMatrix::Term> terms;
      LargeArray scratch(Kernel::stencil_scratch * grid.stride());
      for (const Row &row : grid.rows())
        kernel.for_each_coupling(
          row, scratch.data(),
          [&](const long i, const std::size_t entry, const double value) {
            const auto own   = static_cast<int>(numbers[row.offset + i]);
            const auto other = static_cast<int>(numbers[entry]);
            if (own > 0 && other > 0)
              terms.push_back({own - 1, other - 1, value});
          });
      return terms;
    }
  } // namespace

  Preconditioner trilinos_inverse(
    const Grid                                                &grid,
    const RowRanges                                           &fixed,
    const Kernel                                              &kernel,
    const Diagonal                                            &inverse_diagonal,
    const std::function<Preconditioner(const SparseMatrix &)> &invert)
  {
    const Communicator            &ranks = grid.block().communicator;
    const std::vector<std::size_t> entries =
      free_entries(grid, fixed, inverse_diagonal);
    const std::vector<double> counts =
      ranks.gather(static_cast<double>(entries.size()));

    const auto compact    = std::make_shared<Space>();
    compact->communicator = ranks;
    compact->size = compact->n_owned = entries.size();
    compact->n_nodes = std::accumulate(counts.begin(), counts.end(), 0.);

    Vector numbers = Vector::zeros(grid.space());
    double number =
      std::accumulate(counts.begin(), counts.begin() + ranks.rank(), 0.);
    for (const std::size_t entry : entries)
      numbers[entry] = ++number;
    grid.sum_shared(numbers.data());

    const Preconditioner inverse =
      compact->n_nodes > 0 ?
        invert(SparseMatrix(ranks, entries.size(), entries.size(),
                            terms_of(grid, kernel, numbers))) :
        [](Vector &, const Vector &) {};
    return [&grid, entries, compact, inverse](Vector &z, const Vector &r) {
      Vector in  = Vector::blank(compact);
      Vector out = Vector::blank(compact);
      for (std::size_t i = 0; i < entries.size(); ++i)
        in[i] = r[entries[i]];
      inverse(out, in);
      z.assign([](long) { return 0.; });
      for (std::size_t i = 0; i < entries.size(); ++i)
        z[entries[i]] = out[i];
      grid.sum_shared(z.data());
    };
  }
} // namespace excmg::lattice
