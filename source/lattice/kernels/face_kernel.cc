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
  void FaceKernel::apply(const AnyProduct &product) const
  {
    cells->apply(product);
    std::visit(
      [this](const auto &task) {
        const std::vector<Term> &list = terms[task.row.slot];
        if (list.empty())
          return;
        const std::array<std::size_t, 9> offsets = grid.around(task.row);
        std::array<decltype(task.u), 27> around{};

#pragma GCC unroll 27
        for (int n = 0; n < 27; ++n)
          around[n] = task.u + offsets[n / 3] + step_to(n, 0);
        vectorized([&] {
          for_each_node(list, [&](const std::int32_t node, const Term *first,
                                  const Term *last) {
            if (node < task.begin || node >= task.end)
              return;
            double sum = 0;
            for (const Term *term = first; term != last; ++term)
              sum += term->value * around[term->neighbor][node];
            task.out[node] += task.factor * sum;
          });
        });
      },
      product);
  }

  // The coarse terms are lumped, which serves a coarse grid as well and takes a
  // ninth as many.
  std::unique_ptr<Kernel> FaceKernel::coarsened(const Grid       &coarse,
                                                const KeptPlanes &planes) const
  {
    std::unique_ptr<Kernel> coarse_cells = cells->coarsened(coarse, planes);
    if (!coarse_cells)
      return nullptr;
    std::vector<std::vector<Term>> lumped(coarse.space()->n_rows());
    for (const Row &row : grid.rows())
      for_each_node(terms[row.slot], [&](const std::int32_t node,
                                         const Term *first, const Term *last) {
        double sum = 0;
        for (const Term *term = first; term != last; ++term)
          sum += term->value;
        Index        place = {node, row.j, row.k};
        const double weight =
          planes.weight_of_below(grid.axis(planes.axis), place[planes.axis]);
        place[planes.axis] = planes.below(place[planes.axis]);
        for (const double share : {weight, 1 - weight})
          {
            if (share > 0)
              lumped[coarse.find(place[1], place[2])->slot].push_back(
                {static_cast<std::int32_t>(place[0]), center, share * sum});
            ++place[planes.axis];
          }
      });
    return std::make_unique<FaceKernel>(coarse, std::move(coarse_cells),
                                        std::move(lumped));
  }

  void FaceKernel::diagonal(const Row &row, double *out, double *scratch) const
  {
    cells->diagonal(row, out, scratch);
    for (const Term &term : terms[row.slot])
      out[term.node] += term.neighbor == center ? term.value : 0;
  }

  void FaceKernel::bound(const Row &row, double *out, double *scratch) const
  {
    cells->bound(row, out, scratch);
    for (const Term &term : terms[row.slot])
      out[term.node] += std::abs(term.value);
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
