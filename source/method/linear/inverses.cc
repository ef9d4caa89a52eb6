#include <excmg/method/linear/inverses.h>

namespace excmg
{
  // Voids can make coarse shape functions coincide on the domain.
  Inverses::Inverses(const Operator      &a,
                     const FloatingParts &floating,
                     const bool           has_voids)
    : a(a)
    , floating(floating)
    , may_be_singular(floating.any() || has_voids)
  {
  }

  const Preconditioner &
  Inverses::find_or_set_up(const Kind                             kind,
                           const std::function<Preconditioner()> &set_up) const
  {
    Preconditioner &inverse = kept[kind];
    if (inverse)
      return inverse;
    inverse = set_up();

    // The inverse of a nearly singular matrix would magnify round-off.
    if (floating.any())
      inverse = [this, inner = inverse](Vector &z, const Vector &r) {
        Vector projected = r.copy();
        floating.project(projected);
        inner(z, projected);
        floating.project(z);
      };
    return inverse;
  }

  const Preconditioner &Inverses::multigrid(const Multigrid::Cycle &cycle) const
  {
    return find_or_set_up(
      cycle.sweeps ? Kind::gauss_seidel_cycle : Kind::chebyshev_cycle, [&] {
        return
          [multigrid = std::make_shared<Multigrid>(a, may_be_singular, cycle)](
            Vector &z, const Vector &r) { multigrid->apply(z, r); };
      });
  }

  const Preconditioner &Inverses::algebraic_multigrid() const
  {
    return find_or_set_up(
      Kind::algebraic, [&] { return a.algebraic_multigrid(may_be_singular); });
  }

  const Preconditioner &Inverses::best() const
  {
    return a.multigrid_cost().algebraic && !a.is_small() ?
             algebraic_multigrid() :
             multigrid();
  }
} // namespace excmg
