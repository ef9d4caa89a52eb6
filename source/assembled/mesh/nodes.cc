#include <excmg/assembled/mesh/nodes.h>

#include <deal.II/base/partitioner.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace excmg::assembled
{
  namespace
  {
    using Ghosted = dealii::LinearAlgebra::distributed::Vector<double>;

    Ghosted combined(const Nodes                          &nodes,
                     const std::vector<double>            &values,
                     const dealii::VectorOperation::values operation)
    {
      EXCMG_ASSERT(values.size() == nodes.size(),
                   "There is a value for each local node.");
      Ghosted ghosted(nodes.partitioner);
      std::copy(values.begin(), values.end(), ghosted.begin());
      ghosted.compress(operation);
      return ghosted;
    }

    std::vector<double> spread(const Nodes &nodes, const Ghosted &ghosted)
    {
      ghosted.update_ghost_values();
      return {ghosted.begin(), ghosted.begin() + nodes.size()};
    }
  } // namespace

  std::vector<double> Nodes::with_ghosts(const Vector *v) const
  {
    if (v == nullptr)
      return {};
    EXCMG_ASSERT(v->space() == space, "The vector is of this level.");
    Ghosted ghosted(partitioner);
    std::copy_n(v->data(), v->size(), ghosted.begin());
    return spread(*this, ghosted);
  }

  void Nodes::add_terms(const std::vector<double> &terms, Vector &v) const
  {
    const Ghosted sums = combined(*this, terms, dealii::VectorOperation::add);
    std::transform(sums.begin(), sums.end(), v.data(), v.data(), std::plus<>());
  }

  std::vector<double> Nodes::greatest(const std::vector<double> &values) const
  {
    return spread(*this, combined(*this, values, dealii::VectorOperation::max));
  }
} // namespace excmg::assembled
