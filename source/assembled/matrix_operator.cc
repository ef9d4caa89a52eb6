#include <excmg/assembled/matrix_operator.h>

namespace excmg::assembled
{
  namespace
  {
    class MatrixTransfer : public Transfer
    {
    public:
      MatrixTransfer(const Nodes &fine, const FixedNodes &coarse_fixed)
        : nodes(fine)
        , coarse_fixed(coarse_fixed)
      {
      }

      void restrict(Vector &coarse, Vector &fine) const override
      {
        nodes.prolongation->transpose_vmult(coarse, fine);
        fill(coarse, coarse_fixed.owned, 0);
      }

      void prolong(Vector &fine, const Vector &coarse) const override
      {
        Vector more = Vector::blank(nodes.space);
        nodes.prolongation->vmult(more, coarse);
        fine.add(1, more);
      }

    private:
      const Nodes      &nodes;
      const FixedNodes &coarse_fixed;
    };
  } // namespace

  MatrixOperator::MatrixOperator(const Nodes                &nodes,
                                 const FixedNodes           &fixed,
                                 SparseMatrix                free_part,
                                 std::optional<SparseMatrix> with_fixed)
    : nodes(nodes)
    , fixed(fixed)
    , free(std::move(free_part))
    , with_fixed(std::move(with_fixed))
    , diagonal(free.diagonal(nodes.space, false))
    , bound(free.diagonal(nodes.space, true))
  {
    diagonal.invert();
    bound.invert();
  }

  Vector MatrixOperator::whole_product(const Vector &src) const
  {
    EXCMG_ASSERT(src.space() == nodes.space, "The vector is of this level.");
    Vector product = Vector::blank(nodes.space);
    free.vmult(product, src);
    if (with_fixed)
      {
        Vector rest = Vector::blank(nodes.space);
        with_fixed->vmult(rest, src);
        product.add(1, rest);
      }
    return product;
  }

  double MatrixOperator::apply(Vector &dst, const Vector &src) const
  {
    dst                  = whole_product(src);
    const double product = dot(src, dst);
    fill(dst, fixed.owned, 0);
    return product;
  }

  void
  MatrixOperator::residual(Vector &r, const Vector &b, const Vector &x) const
  {
    const Vector product = whole_product(x);
    r.assign([b = b.data(), product = product.data()](const long i) {
      return b[i] - product[i];
    });
    fill(r, fixed.owned, 0);
  }

  std::unique_ptr<Operator> MatrixOperator::plus(const double    factor,
                                                 const Operator &other) const
  {
    const auto &more = dynamic_cast<const MatrixOperator &>(other);
    EXCMG_ASSERT(&more.fixed == &fixed && with_fixed && more.with_fixed,
                 "Both are whole matrices with the same fixed nodes.");
    return std::make_unique<MatrixOperator>(
      nodes, fixed, free.plus(factor, more.free),
      with_fixed->plus(factor, *more.with_fixed));
  }

  std::optional<Coarsening> MatrixOperator::coarsen() const
  {
    if (nodes.below == nullptr || is_small())
      return std::nullopt;
    Vector kept = Vector::blank(nodes.below->space);
    fill(kept, nodes.below->by_part, 1);
    fill(kept, fixed.below->owned, 0);
    return Coarsening{std::make_unique<MatrixOperator>(
                        *nodes.below, *fixed.below,
                        free.galerkin(*nodes.prolongation, kept), std::nullopt),
                      std::make_unique<MatrixTransfer>(nodes, *fixed.below)};
  }

  Preconditioner MatrixOperator::algebraic_multigrid(const bool singular) const
  {
    return [this, cycle = for_amg ? for_amg().algebraic_multigrid(singular) :
                                    free.algebraic_multigrid(singular)](
             Vector &z, const Vector &r) {
      cycle(z, r);
      fill(z, fixed.owned, 0);
    };
  }
} // namespace excmg::assembled
