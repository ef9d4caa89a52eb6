#pragma once

#include <excmg/assembled/mesh/mesh.h>

#include <deal.II/lac/trilinos_sparsity_pattern.h>

namespace excmg::assembled
{
  /// The matrix and the integrals of a level. See Level for the functions.
  template <int dim>
  class Assembler
  {
  public:
    explicit Assembler(const Mesh<dim> &mesh);

    std::unique_ptr<Operator> matrix(const Equation   &equation,
                                     const FixedNodes &fixed,
                                     const Vector     *u) const;
    Vector              integrate(const Field &field, const Vector *u) const;
    std::vector<double> integrate_boundaries(const std::vector<Field> &fields,
                                             const Vector             *u,
                                             Vector *load) const;

  private:
    /// Calls add(element, matrix) for each cell, and for each face with a
    /// transfer.
    template <typename Add>
    void for_each_local_matrix(const Equation &equation,
                               const Vector   *u,
                               const Add      &add) const;

    /// An M-matrix with only the couplings along a box's edges. It bounds the
    /// true one within a factor of 9.
    SparseMatrix matrix_along_edges(const Equation   &equation,
                                    const FixedNodes &fixed) const;

    const Mesh<dim>                          &mesh;
    dealii::TrilinosWrappers::SparsityPattern sparsity;
  };
} // namespace excmg::assembled
