#include <excmg/lattice/kernels/pinch_kernel.h>

#include <algorithm>
#include <cmath>
#include <tuple>
#include <unordered_map>

namespace excmg::lattice
{
  PinchKernel::PinchKernel(const Grid              &grid,
                           std::unique_ptr<Kernel>  joined,
                           const std::vector<Term> &terms)
    : Kernel(grid)
    , joined(std::move(joined))
    , pinched(grid.space()->n_rows())
    , couplings(grid.space()->n_rows())
  {
    std::unordered_map<std::size_t, std::size_t> lattice_node;
    for (const auto &[extra, own] : grid.extra_nodes)
      lattice_node.insert({{extra, own}, {own, own}});

    const auto slot = [&](const std::size_t entry) {
      return entry / grid.stride();
    };
    const auto column = [&](const std::size_t entry) {
      return static_cast<long>(entry % grid.stride());
    };
    for (const auto &[entry, own] : lattice_node)
      pinched[slot(entry)].push_back(column(entry));
    for (const auto &[from, to, value] : terms)
      {
        couplings[slot(from)].push_back({column(from), 0, to, value});
        if (lattice_node.count(to) == 0)
          couplings[slot(to)].push_back(
            {column(to), lattice_node.at(from), from, value});
      }

    const auto key = [](const Coupling &c) {
      return std::tie(c.node, c.replaced, c.entry);
    };
    grid.for_each_row(0, [&](const Row &row, double *) {
      std::sort(pinched[row.slot].begin(), pinched[row.slot].end());
      std::vector<Coupling> &list = couplings[row.slot];
      std::stable_sort(
        list.begin(), list.end(),
        [&](const Coupling &a, const Coupling &b) { return key(a) < key(b); });
      std::vector<Coupling> merged;
      for (const Coupling &coupling : list)
        if (!merged.empty() && key(merged.back()) == key(coupling))
          merged.back().value += coupling.value;
        else
          merged.push_back(coupling);
      list = std::vector<Coupling>(merged.begin(), merged.end());
    });
  }

  void PinchKernel::apply(const AnyProduct &product) const
  {
    joined->apply(product);
    std::visit(
      [this](const auto &task) {
        clear_pinched(task.row, task.out);
        // The terms of a node nearly cancel, so even floats are summed as
        // doubles.
        for_each_node(
          couplings[task.row.slot],
          [&](const long node, const Coupling *first, const Coupling *last) {
            double sum = 0;
            for (const Coupling *c = first; c != last; ++c)
              sum += c->value * (static_cast<double>(task.u[c->entry]) -
                                 task.u[c->replaced]);
            if (node >= task.begin && node < task.end)
              task.out[node] += task.factor * sum;
          });
      },
      product);
  }

  void PinchKernel::for_each_coupling(const Row             &row,
                                      double                *scratch,
                                      const CouplingVisitor &visit) const
  {
    const auto is_pinched = [&](const std::size_t entry) {
      const std::vector<long> &nodes = pinched[entry / grid.stride()];
      return std::binary_search(nodes.begin(), nodes.end(),
                                static_cast<long>(entry % grid.stride()));
    };
    joined->for_each_coupling(
      row, scratch,
      [&](const long i, const std::size_t entry, const double value) {
        if (!is_pinched(row.offset + i) && !is_pinched(entry))
          visit(i, entry, value);
      });
    for (const Coupling &coupling : couplings[row.slot])
      visit(coupling.node, coupling.entry, coupling.value);
  }

  void PinchKernel::diagonal(const Row &row, double *out, double *scratch) const
  {
    joined->diagonal(row, out, scratch);
    clear_pinched(row, out);
    for (const Coupling &coupling : couplings[row.slot])
      if (coupling.entry == row.offset + coupling.node)
        out[coupling.node] = coupling.value;
  }

  void PinchKernel::bound(const Row &row, double *out, double *scratch) const
  {
    joined->bound(row, out, scratch);
    clear_pinched(row, out);
    const Coupling *previous = nullptr;
    for (const Coupling &coupling : couplings[row.slot])
      {
        // A node's couplings to two sides of one pinch may have cancelled in
        // the joined sum.
        if (coupling.replaced == 0)
          out[coupling.node] += std::abs(coupling.value);
        else if (previous != nullptr && previous->node == coupling.node &&
                 previous->replaced == coupling.replaced)
          out[coupling.node] += std::abs(previous->value) +
                                std::abs(coupling.value) -
                                std::abs(previous->value + coupling.value);
        previous = &coupling;
      }
  }
} // namespace excmg::lattice
