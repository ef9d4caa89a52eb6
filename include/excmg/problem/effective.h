#pragma once

#include <excmg/problem/domain.h>

namespace excmg
{
  /// Some axes, ascending.
  using Axes = std::vector<unsigned int>;

  inline std::string name_of_axis(const unsigned int axis)
  {
    return std::string(1, "xyz"[axis]);
  }

  /// The `Effective` section. Its sides are periodic if the domain is.
  /// Otherwise, unless the engine is `voxels`, the equation's boundary 2 d + s
  /// is side s of the box along axis d.
  struct EffectiveSettings
  {
    Axes directions;

    /// The level from which Diffusion is diagonal and constant in each cell, if
    /// there is one. Bounds need that.
    std::optional<unsigned int> first_bounded_level;
  };

  /// Whether a live cell lies in a cluster that reaches across along one of
  /// some axes.
  class OnPath
  {
  public:
    OnPath(const Domain &domain, const Axes &axes)
      : domain(domain)
    {
      for (const unsigned int axis : axes)
        bits |= 1U << axis;
    }

    bool operator()(const std::int64_t coarse_cell) const
    {
      return (domain.paths_through(coarse_cell) & bits) != 0;
    }

  private:
    const Domain &domain;
    unsigned int  bits = 0;
  };
} // namespace excmg
