#pragma once

#include <excmg/lattice/kernels/kernel.h>

namespace excmg::lattice
{
  /**
   * Takes another kernel apart at the pinches. That one joins their sides, as
   * if each had only the lattice's node, and multigrid coarsens it so. This one
   * replaces the rows of all nodes on pinches, and leads their neighbours'
   * couplings to the right side.
   */
  class PinchKernel : public Kernel
  {
  public:
    /// A term of the true matrix, in the row of a node on a pinch.
    struct Term
    {
      std::size_t from;
      std::size_t to;
      double      value;
    };

    /// @p terms may come in any order, and with repeats.
    PinchKernel(const Grid              &grid,
                std::unique_ptr<Kernel>  joined,
                const std::vector<Term> &terms);

    void apply(const AnyProduct &product) const override;
    void round() const override { joined->round(); }
    bool is_assembled() const override { return joined->is_assembled(); }

    std::unique_ptr<Kernel> coarsened(const Grid       &coarse,
                                      const KeptPlanes &planes) const override
    {
      return joined->coarsened(coarse, planes);
    }
    Stencil stencil(const Row &row, double *scratch) const override
    {
      return joined->stencil(row, scratch);
    }
    void for_each_coupling(const Row             &row,
                           double                *scratch,
                           const CouplingVisitor &visit) const override;
    void diagonal(const Row &row, double *out, double *scratch) const override;
    void bound(const Row &row, double *out, double *scratch) const override;

  private:
    /// Adds value (u[entry] - u[replaced]) to a node of the row. In a row that
    /// is replaced whole, the second is entry 0, which is zero.
    struct Coupling
    {
      long        node;
      std::size_t replaced;
      std::size_t entry;
      double      value;
    };

    template <typename Number>
    void clear_pinched(const Row &row, Number *out) const
    {
      for (const long node : pinched[row.slot])
        out[node] = 0;
    }

    std::unique_ptr<Kernel> joined;

    /// By slot: the nodes on pinches in ascending order, and the couplings.
    std::vector<std::vector<long>>     pinched;
    std::vector<std::vector<Coupling>> couplings;
  };
} // namespace excmg::lattice
