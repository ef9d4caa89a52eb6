#pragma once

#include <excmg/assembled/mesh/mesh.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>

namespace excmg::assembled
{
  /// FEValues or FEFaceValues for whichever shape a cell has, together with
  /// fields at the quadrature points. Each thread needs its own.
  template <int dim, template <int, int> class Values>
  class ElementValues
  {
  public:
    using Element = typename Mesh<dim>::Element;

    /// @p u holds values by local number, or nothing.
    ElementValues(const Mesh<dim>           &mesh,
                  const std::vector<double> &u,
                  const dealii::UpdateFlags  flags)
      : mesh(mesh)
      , u(u)
      , flags(flags | dealii::update_values | dealii::update_quadrature_points |
              dealii::update_JxW_values)

    {
    }

    template <typename... FaceNumber>
    const Values<dim, dim> &reinit(const Element &next,
                                   const FaceNumber... face)
    {
      element    = &next;
      auto &slot = by_shape[next.shape.simplex ? 1 : 0];
      if (!slot)
        slot = std::make_unique<Values<dim, dim>>(
          next.cell->reference_cell()
            .template get_default_linear_mapping<dim, dim>(),
          mesh.finite_element(next.shape),
          quadrature<dim - sizeof...(face)>(next.shape), flags);
      slot->reinit(next.cell, face...);
      values = slot.get();
      return *slot;
    }

    /// The quadrature points, for a Sampler.
    const Points &points()
    {
      list.clear();
      for (const unsigned int q : values->quadrature_point_indices())
        {
          double value = 0;
          for (unsigned int v = 0;
               v < element->shape.n_vertices() && !u.empty(); ++v)
            value += values->shape_value(v, q) * u[element->nodes[v]];
          list.add(mesh.position(values->quadrature_point(q)),
                   element->coarse_cell, value);
        }
      return list;
    }

    dealii::Tensor<1, dim> gradient(const unsigned int q) const
    {
      dealii::Tensor<1, dim> sum;
      for (unsigned int v = 1; v < element->shape.n_vertices(); ++v)
        sum += values->shape_grad(v, q) *
               (u[element->nodes[v]] - u[element->nodes[0]]);
      return sum;
    }

  private:
    template <int rule_dim>
    static dealii::Quadrature<rule_dim> quadrature(const Shape &shape)
    {
      const Shape of_rule = {rule_dim, shape.simplex && rule_dim > 1};
      if (!of_rule.simplex)
        return dealii::QGauss<rule_dim>(2);
      std::vector<dealii::Point<rule_dim>> points;
      if constexpr (rule_dim > 1)
        for (const Point &point : of_rule.quadrature_points())
          std::copy_n(point.begin(), rule_dim, &points.emplace_back()[0]);
      return {points,
              std::vector<double>(points.size(),
                                  of_rule.volume() / of_rule.n_vertices())};
    }

    const Mesh<dim>           &mesh;
    const std::vector<double> &u;
    const dealii::UpdateFlags  flags;

    std::array<std::unique_ptr<Values<dim, dim>>, 2> by_shape;
    const Values<dim, dim>                          *values  = nullptr;
    const Element                                   *element = nullptr;
    Points                                           list;
  };

  template <int dim>
  using CellValues = ElementValues<dim, dealii::FEValues>;

  template <int dim>
  using FaceValues = ElementValues<dim, dealii::FEFaceValues>;

  /// The diffusion at point @p q of a sampler whose first fields are its
  /// entries.
  template <int dim>
  dealii::Tensor<2, dim> diffusion_at(Sampler &sampler, const unsigned int q)
  {
    dealii::Tensor<2, dim> k;
    for (unsigned int a = 0; a < dim; ++a)
      for (unsigned int b = a; b < dim; ++b)
        if (!sampler.is_zero(tensor_entry(a, b)))
          k[a][b] = k[b][a] = sampler[tensor_entry(a, b)][q];
    return k;
  }
} // namespace excmg::assembled
