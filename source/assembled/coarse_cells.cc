#include <excmg/assembled/coarse_cells.h>
#include <excmg/assembled/fits_p4est.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

namespace excmg::assembled
{
  template <int dim>
  CoarseCells<dim>::CoarseCells(const Problem &problem)
    : domain(problem.domain)
    , origin(domain.mesh().bounds().first)
    , cell_indices(domain.mesh().n_cells())
    , on_p4est(fits_p4est(domain))
  {
    const CoarseMesh &mesh = domain.mesh();
    std::vector<int>  vertex_indices(mesh.n_vertices(), -1);
    const auto        add_all = [&](const bool simplices) {
      const std::size_t before = cells.size();
      for (std::int64_t number = 0; number < mesh.n_cells(); ++number)
        if (domain.is_live(number) &&
            mesh.cell(number).shape.simplex == simplices)
          add(number, vertex_indices);
      return cells.size() > before;
    };

    // An edge takes its direction from the first cell that has it. Triangles
    // can do with either, but deal.II refines a quadrilateral only with its
    // own.
    has_cubes = add_all(false);
    try
      {
        if (has_cubes && domain.box() == nullptr)
          dealii::GridTools::consistently_order_cells(cells);
      }
    catch (const dealii::ExceptionBase &)
      {
        refuse(problem.origin + ": Mesh/File",
               "the edges of these hexahedra cannot all be oriented alike, "
               "which deal.II needs. Refine the mesh once by splitting, or use "
               "tetrahedra.");
      }
    has_simplices = add_all(true);
  }

  template <int dim>
  void CoarseCells<dim>::add(const std::int64_t number,
                             std::vector<int>  &vertex_indices)
  {
    const Cell cell      = domain.mesh().cell(number);
    cell_indices[number] = cells.size();
    numbers.push_back(number);
    dealii::CellData<dim> &data = cells.emplace_back(cell.shape.n_vertices());
    for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
      {
        int &index = vertex_indices[cell.vertices[v]];
        if (index < 0)
          {
            index = static_cast<int>(vertices.size());
            vertex_numbers.push_back(cell.vertices[v]);
            vertices.emplace_back();
            for (unsigned int d = 0; d < dim; ++d)
              vertices.back()[d] =
                domain.mesh().vertex(cell.vertices[v])[d] - origin[d];
          }
        data.vertices[v] = index;
      }
  }

  template <int dim>
  Corners CoarseCells<dim>::corners(const unsigned int index) const
  {
    const Cell cell = domain.mesh().cell(numbers[index]);
    Corners    result{};
    for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
      result[v] =
        cell.shape.vertex(std::find(cell.vertices.begin(), cell.vertices.end(),
                                    vertex_numbers[cells[index].vertices[v]]) -
                          cell.vertices.begin());
    return result;
  }

  template <int dim>
  std::unique_ptr<dealii::parallel::TriangulationBase<dim>>
  CoarseCells<dim>::triangulate(const unsigned int  level,
                                const Communicator &communicator) const
  {
    using Shared = dealii::parallel::shared::Triangulation<dim>;
    std::unique_ptr<dealii::parallel::TriangulationBase<dim>> triangulation;
    if constexpr (dim > 1)
      if (on_p4est)
        triangulation =
          std::make_unique<dealii::parallel::distributed::Triangulation<dim>>(
            communicator.get());
    if (!triangulation)
      triangulation = std::make_unique<Shared>(communicator.get(), Shared::none,
                                               true, Shared::partition_zorder);

    triangulation->create_triangulation(vertices, cells, dealii::SubCellData());
    triangulation->refine_global(level);
    if (domain.box() != nullptr)
      stretch(*triangulation, level);
    return triangulation;
  }

  template <int dim>
  void CoarseCells<dim>::stretch(dealii::Triangulation<dim> &triangulation,
                                 const unsigned int          level) const
  {
    for (unsigned int d = 0; d < dim; ++d)
      {
        const Axis &axis = domain.box()->axis(d);
        if (!axis.is_stretched())
          continue;
        const std::vector<double> planes = axis.nodes(level);
        for (const auto &root : triangulation.cell_iterators_on_level(0))
          {
            const auto first = static_cast<double>(
              unflatten(numbers[root->index()], domain.box()->cells(0))[d]);
            descend(
              root, corners(root->index()),
              [&](const auto &cell, const Corners &reference) {
                for (const unsigned int v : cell->vertex_indices())
                  cell->vertex(v)[d] =
                    planes[std::lround(std::ldexp(first + reference[v][d],
                                                  static_cast<int>(level)))] -
                    origin[d];
                return true;
              });
          }
      }
  }

  template class CoarseCells<1>;
  template class CoarseCells<2>;
  template class CoarseCells<3>;
} // namespace excmg::assembled
