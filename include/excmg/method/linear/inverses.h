#pragma once

#include <excmg/method/level/floating_parts.h>
#include <excmg/method/linear/multigrid.h>

#include <map>

namespace excmg
{
  /// The approximate inverses of one matrix. Each is set up on first use, and
  /// kept for all later loads.
  class Inverses
  {
  public:
    /// Both must outlive this object.
    Inverses(const Operator &a, const FloatingParts &floating, bool has_voids);

    const Preconditioner &multigrid(const Multigrid::Cycle &cycle = {}) const;
    const Preconditioner &algebraic_multigrid() const;

    /// The multigrid in single precision, or null where floats will not do.
    const FloatMultigrid *float_multigrid() const;

    /// Whether that may be there, without setting it up.
    bool may_use_floats() const { return !needs_doubles; }

    /// For when it has failed.
    void give_up_floats() const;

    bool any_is_set_up() const { return !kept.empty() || in_floats; }

    /// Frees their memory.
    void release() const;

  private:
    enum class Kind
    {
      chebyshev_cycle,
      gauss_seidel_cycle,
      algebraic
    };

    const Preconditioner &
    find_or_set_up(Kind                                   kind,
                   const std::function<Preconditioner()> &set_up) const;

    const Operator      &a;
    const FloatingParts &floating;
    const bool           may_be_singular;

    mutable std::map<Kind, Preconditioner>  kept;
    mutable std::unique_ptr<FloatMultigrid> in_floats;
    mutable bool                            needs_doubles;
  };
} // namespace excmg
