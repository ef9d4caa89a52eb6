#include <excmg/lattice/kernels/face_kernel.h>

namespace excmg::lattice
{
  FaceKernel::FaceKernel(const Grid                    &grid,
                         std::unique_ptr<Kernel>        cells,
                         std::vector<std::vector<Term>> given_terms)
    : Kernel(grid)
    , cells(std::move(cells))
    , terms(std::move(given_terms))
  {
    const auto key = [](const Term &term) {
      return std::pair(term.node, term.neighbor);
    };
    grid.for_each_row(0, [&](const Row &row, double *) {
      std::vector<Term> &list = terms[row.slot];
      std::sort(list.begin(), list.end(),
                [&](const Term &a, const Term &b) { return key(a) < key(b); });
      std::vector<Term> merged;
      for (const Term &term : list)
        if (!merged.empty() && key(merged.back()) == key(term))
          merged.back().value += term.value;
        else
          merged.push_back(term);
      list = std::vector<Term>(merged.begin(), merged.end());
    });
  }

  // Adds the sum of m_ij u_j, where m_ij is the integral of the transfer
  // coefficient times the shape functions i and j over the faces.
  void FaceKernel::apply(const Row    &row,
                         const double *u,
                         double       *out,
                         const long    begin,
                         const long    end,
                         double       *scratch) const
  {
    cells->apply(row, u, out, begin, end, scratch);
    const std::array<std::size_t, 9> offsets = grid.around(row);
    for (const Term &term : terms[row.slot])
      if (term.node >= begin && term.node < end)
        out[term.node] +=
          term.value *
          u[offsets[term.neighbor / 3] + term.node + step_to(term.neighbor, 0)];
  }

  Stencil FaceKernel::stencil(const Row &row, double *scratch) const
  {
    Stencil a = cells->stencil(row, scratch);
    if (terms[row.slot].empty())
      return a;
    // Backwards, since the first row of scratch may hold the centre.
    for (std::size_t n = a.size(); n-- > 0;)
      if (double *copy = scratch + n * grid.stride(); a[n] != copy)
        {
          std::copy_n(a[n], grid.nx(), copy);
          std::fill(copy + grid.nx(), copy + grid.stride(), 0.);
          a[n] = copy;
        }
    for (const Term &term : terms[row.slot])
      scratch[term.neighbor * grid.stride() + term.node] += term.value;
    return a;
  }
} // namespace excmg::lattice
