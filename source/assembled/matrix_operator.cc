#include <excmg/assembled/matrix_operator.h>

namespace excmg::assembled
{
  namespace
  {
    class MatrixTransfer : public Transfer
    {
    public:
      explicit MatrixTransfer(const Nodes &fine)
        : nodes(fine)
      {
      }

      void restrict(Vector &coarse, const Vector &fine) const override
      {
        nodes.prolongation->transpose_vmult(coarse, fine);
        fill(coarse, nodes.below->fixed, 0);
      }

      void prolong(Vector &fine, const Vector &coarse) const override
      {
        Vector more = Vector::blank(nodes.space);
        nodes.prolongation->vmult(more, coarse);
        fine.add(1, more);
      }

    private:
      const Nodes &nodes;
    };
  } // namespace

  MatrixOperator::MatrixOperator(const Nodes                &nodes,
                                 SparseMatrix                free_part,
                                 std::optional<SparseMatrix> with_fixed)
    : nodes(nodes)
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
    fill(dst, nodes.fixed, 0);
    return product;
  }

  void
  MatrixOperator::residual(Vector &r, const Vector &b, const Vector &x) const
  {
    const Vector product = whole_product(x);
    r.assign([b = b.data(), product = product.data()](const long i) {
      return b[i] - product[i];
    });
    fill(r, nodes.fixed, 0);
  }

  void MatrixOperator::relax(Vector       &dst,
                             const Vector &b,
                             const Vector &x,
                             const double  weight) const
  {
    residual(dst, b, x);
    bound.apply(dst, dst, weight);
    dst.add(1, x);
  }

  std::unique_ptr<Operator> MatrixOperator::plus(const double    factor,
                                                 const Operator &other) const
  {
    const auto &more = dynamic_cast<const MatrixOperator &>(other);
    return std::make_unique<MatrixOperator>(
      nodes, free.plus(factor, more.free),
      with_fixed->plus(factor, *more.with_fixed));
  }

  std::optional<Coarsening> MatrixOperator::coarsen() const
  {
    if (nodes.below == nullptr || is_small())
      return std::nullopt;
    Vector kept = Vector::blank(nodes.below->space);
    fill(kept, nodes.below->by_part, 1);
    fill(kept, nodes.below->fixed, 0);
    return Coarsening{
      std::make_unique<MatrixOperator>(
        *nodes.below, free.galerkin(*nodes.prolongation, kept), std::nullopt),
      std::make_unique<MatrixTransfer>(nodes)};
  }

  Preconditioner MatrixOperator::algebraic_multigrid(const bool singular) const
  {
    return [this, cycle = free.algebraic_multigrid(singular)](Vector       &z,
                                                              const Vector &r) {
      cycle(z, r);
      fill(z, nodes.fixed, 0);
    };
  }
} // namespace excmg::assembled
