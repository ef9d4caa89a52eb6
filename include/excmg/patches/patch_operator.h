#pragma once

#include <excmg/method/level/compact_matrix.h>
#include <excmg/patches/block_matrix.h>
#include <excmg/patches/line_matrix.h>
#include <excmg/patches/mesh/cover.h>

namespace excmg::patches
{
  /// The matrices of the cells of a cover, one for each set.
  struct CellMatrices
  {
    std::vector<BlockMatrix> sets;

    /// Whether they serve many operators, as those do that stay the same in a
    /// nonlinear problem. What is made from them is then kept too.
    bool                                        are_reused = false;
    mutable std::shared_ptr<const CellMatrices> coarser    = nullptr;
    mutable std::array<Vector, 2>               diagonals  = {};
    mutable std::optional<bool>                 are_flat   = std::nullopt;
  };

  /// An equation's matrix: those of the cells, plus those of the faces with a
  /// transfer coefficient.
  class PatchOperator : public PlainOperator
  {
  public:
    /// The faces go by their set in the cover.
    using FaceMatrices = std::map<std::size_t, BlockMatrix>;

    PatchOperator(const Cover                        &cover,
                  std::vector<bool>                   is_dirichlet,
                  std::shared_ptr<const CellMatrices> cells,
                  FaceMatrices                        faces);

    const std::shared_ptr<const Space> &space() const override
    {
      return cover.space();
    }
    const IndexRanges &fixed_nodes() const override { return fixed; }

    double apply(Vector &dst, const Vector &src) const override;
    void   residual(Vector &r, const Vector &b, const Vector &x) const override;
    void   add_product(Vector &dst, const Vector &src) const override;
    void   relax(Vector       &dst,
                 const Vector &b,
                 const Vector &x,
                 double        weight) const override;
    void
    relax_from_zero(Vector &dst, const Vector &b, double weight) const override;
    std::vector<double> fixed_rows(const Vector &u) const override;

    const Diagonal &inverse_diagonal() const override
    {
      return inverse_of(false);
    }
    const Diagonal &inverse_bound() const override { return inverse_of(true); }

    std::vector<SparseMatrix::Term> terms(const Vector &numbers) const override;
    void                            fill_copies(Vector &v) const override
    {
      cover.nodes().sum_shared(v.data());
    }

    std::optional<Coarsening> coarsen() const override;
    bool                      is_small() const override;
    MultigridCost             multigrid_cost() const override;

    bool is_costly_to_make() const override { return true; }
    std::unique_ptr<Operator> plus(double          factor,
                                   const Operator &other) const override;

  private:
    template <typename Visit>
    void for_each_matrix(const Visit &visit) const;

    /// Adds this rank's terms of factor A src, and returns those of src^T A
    /// src.
    double add_terms(Vector &dst, double factor, const Vector &src) const;

    /// dst += factor A src, and zero at fixed nodes. Returns the same.
    double add_multiple(Vector &dst, double factor, const Vector &src) const;

    /// Adds this rank's terms of the diagonal, or of Gershgorin's bound.
    void            add_diagonal(double *out, bool bound) const;
    const Diagonal &inverse_of(bool bound) const;

    /// Whether multigrid must smooth along lines, and its matrix B for that.
    /// Collective.
    bool              has_flat_cells() const;
    const LineMatrix &lines() const;

    const Cover                              &cover;
    const std::vector<bool>                   is_dirichlet;
    const IndexRanges                        &fixed;
    const std::shared_ptr<const CellMatrices> cells;
    const FaceMatrices                        faces;

    mutable std::array<std::optional<Diagonal>, 2> known_inverses;
    mutable std::optional<LineMatrix>              known_lines;
  };
} // namespace excmg::patches
