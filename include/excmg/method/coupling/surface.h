#pragma once

#include <excmg/problem/sampler.h>

namespace excmg
{
  /// The finite elements of a level on some coarse faces. Each face has its own
  /// copy of its nodes, and every rank has all.
  class Surface
  {
  public:
    Surface(const Domain            &domain,
            unsigned int             level,
            const std::vector<Face> &faces);

    /// Those of a face stand together.
    std::vector<Location> nodes;
    std::size_t           nodes_per_face = 0;

    /// The quadrature points, face by face, with the u that has these values at
    /// the nodes. Without values, it is zero.
    const Points &points(const std::vector<double> &u = {}) const;

    /// The integrals of a function times each node's shape function, from its
    /// values at those points. They have the circumference in them.
    std::vector<double> integrals(const double *values) const;

  private:
    /// Calls visit(point, node, value) for each shape function at each point.
    template <typename Visit>
    void for_each_shape_value(const Visit &visit) const;

    /// On one face: the nodes of its cells, and the shape functions by point
    /// and vertex.
    std::vector<std::array<std::size_t, 4>> cells;
    std::vector<std::vector<double>>        shape_values;

    mutable Points      quadrature;
    std::vector<double> weights;
  };
} // namespace excmg
