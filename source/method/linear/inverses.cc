#include <excmg/method/linear/inverses.h>

namespace excmg
{
  // Voids can make coarse shape functions coincide on the domain. On a floating
  // part, the coarsest solve would turn the round-off of floats into a constant
  // that drowns the rest.
  Inverses::Inverses(const Operator      &a,
                     const FloatingParts &floating,
                     const bool           has_voids)
    : a(a)
    , floating(floating)
    , may_be_singular(floating.any() || has_voids)
    , needs_doubles(floating.any())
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
        return [multigrid = std::make_shared<Multigrid>(
                  a.twin(), may_be_singular, cycle)](
                 Vector &z, const Vector &r) { multigrid->apply(z, r); };
      });
  }

  const Preconditioner &Inverses::algebraic_multigrid() const
  {
    return find_or_set_up(Kind::algebraic, [&] {
      return a.twin().algebraic_multigrid(may_be_singular);
    });
  }

  const FloatMultigrid *Inverses::float_multigrid() const
  {
    if (!in_floats && !needs_doubles)
      in_floats = a.float_multigrid(may_be_singular);
    needs_doubles = !in_floats;
    return in_floats.get();
  }

  void Inverses::give_up_floats() const
  {
    in_floats.reset();
    needs_doubles = true;
    a.space()->join_halves();
  }

  void Inverses::release() const
  {
    kept.clear();
    in_floats.reset();
  }
} // namespace excmg
