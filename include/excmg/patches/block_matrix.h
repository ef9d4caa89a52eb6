#pragma once

#include <excmg/patches/mesh/blocks.h>

namespace excmg::patches
{
  /**
   * The symmetric matrix of some blocks' own cells. It stores each coupling c
   * once, without an index, and the sums s of its rows:
   *
   *   (A u)_p = s_p u_p + sum over q of c_pq (u_q - u_p).
   *
   * So a constant in u costs no digits. Affine blocks with constant
   * coefficients need only a stencil: one coupling of each of the pattern's
   * kinds.
   */
  class BlockMatrix
  {
  public:
    /// Zeros. Without @p has_row_sums, those stay zero and take no memory.
    BlockMatrix(const Blocks &blocks,
                bool          has_row_sums,
                bool          is_stencil = false);

    const Blocks &blocks;
    const bool    is_stencil;

    /// Those of a batch, in the order of its pattern or of its kinds. There may
    /// be no sums.
    Lanes *couplings(const std::size_t batch)
    {
      return &all_couplings[batch * n_stored()];
    }
    const Lanes *couplings(const std::size_t batch) const
    {
      return &all_couplings[batch * n_stored()];
    }
    Lanes *row_sums(const std::size_t batch)
    {
      return all_sums.empty() ? nullptr :
                                &all_sums[batch * blocks.pattern.nodes.size()];
    }
    const Lanes *row_sums(const std::size_t batch) const
    {
      return all_sums.empty() ? nullptr :
                                &all_sums[batch * blocks.pattern.nodes.size()];
    }

    /// dst += factor A src. Returns src^T A src.
    double add_product(double *dst, double factor, const double *src) const;

    /// Adds the diagonal, or for a @p bound the sums of the absolute values in
    /// each row. If there are @p factors, each block counts so many times.
    void add_diagonal(double                    *out,
                      bool                       bound,
                      const std::vector<double> &factors = {}) const;

    /// By block: the direction with the strongest couplings, and their share of
    /// the diagonal. In flat cells, that comes near 1.
    struct Strongest
    {
      std::uint8_t direction;
      double       share;
    };
    std::vector<Strongest> strongest() const;

    /// Calls visit(entry, entry, value) for each coupling that is not zero: of
    /// all blocks, or of one block along a direction.
    template <typename Visit>
    void for_each_coupling(const Visit &visit) const
    {
      for (std::size_t b = 0; b < blocks.size(); ++b)
        for_each_coupling(b, std::nullopt, visit);
    }
    template <typename Visit>
    void for_each_coupling(std::size_t                 b,
                           std::optional<std::uint8_t> direction,
                           const Visit                &visit) const;

    /// P^T A P, on the same blocks of the level below.
    BlockMatrix galerkin(const Blocks &coarse) const;

    /// A + factor times another one on the same blocks.
    BlockMatrix plus(double factor, const BlockMatrix &other) const;

  private:
    std::size_t n_stored() const
    {
      return is_stencil ? blocks.pattern.samples.size() :
                          blocks.pattern.partners.size();
    }

    /// Where a coupling of the pattern is stored.
    std::size_t at(const std::size_t coupling) const
    {
      return is_stencil ? blocks.pattern.kinds[coupling] : coupling;
    }

    /// this += factor times another one, where this is no stencil.
    void add(double factor, const BlockMatrix &other);

    LanesArray all_couplings;
    LanesArray all_sums;
  };

  template <typename Visit>
  void
  BlockMatrix::for_each_coupling(const std::size_t                 b,
                                 const std::optional<std::uint8_t> direction,
                                 const Visit                      &visit) const
  {
    const Pattern &pattern = blocks.pattern;
    for (std::size_t p = 0; p < pattern.nodes.size(); ++p)
      for (std::size_t c = pattern.starts[p]; c < pattern.starts[p + 1]; ++c)
        if (const double value = couplings(b / n_lanes)[at(c)][b % n_lanes];
            value != 0 && (!direction || pattern.directions[c] == *direction))
          visit(blocks.entry(blocks.slot(b, p)),
                blocks.entry(blocks.slot(b, pattern.partners[c])), value);
  }
} // namespace excmg::patches
