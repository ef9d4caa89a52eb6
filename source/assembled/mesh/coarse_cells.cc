#include <excmg/assembled/mesh/coarse_cells.h>
#include <excmg/assembled/mesh/fits_p4est.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

namespace excmg::assembled
{
  namespace
  {
    /// Gives each rank an equal stretch of the cells.
    template <int dim>
    void deal_out(dealii::Triangulation<dim> &triangulation,
                  const std::size_t           n_ranks)
    {
      const std::size_t n_cells = triangulation.n_active_cells();
      std::size_t       index   = 0;
      for (const auto &cell : triangulation.active_cell_iterators())
        cell->set_subdomain_id(index++ * n_ranks / n_cells);
    }
  } // namespace

  template <int dim>
  CoarseCells<dim>::CoarseCells(const Problem &problem)
    : domain(problem.domain)
    , origin(domain.mesh().bounds().first)
    , indices(domain.mesh().n_cells())
    , on_p4est(fits_p4est(domain))
  {
    VertexIndices vertex_indices;
    const auto    add_all = [&](const bool simplices) {
      const std::size_t before = cells.size();
      for (const std::int64_t number : live_cells(simplices))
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
  std::vector<std::int64_t>
  CoarseCells<dim>::live_cells(const bool simplices) const
  {
    const CoarseMesh &mesh  = domain.mesh();
    Point             reach = mesh.bounds().second;
    for (unsigned int d = 0; d < dim; ++d)
      reach[d] -= origin[d];
    const auto longest =
      std::max_element(reach.begin(), reach.end()) - reach.begin();

    // Without p4est, ranks take cells in their order, and so get slabs.
    std::vector<std::pair<double, std::int64_t>> sorted;
    for (std::int64_t number = 0; number < mesh.n_cells(); ++number)
      if (domain.is_live(number) &&
          mesh.cell(number).shape.simplex == simplices)
        sorted.emplace_back(on_p4est ? 0 : mesh.center(number)[longest],
                            number);
    std::sort(sorted.begin(), sorted.end());
    std::vector<std::int64_t> result(sorted.size());
    std::transform(sorted.begin(), sorted.end(), result.begin(),
                   [](const auto &entry) { return entry.second; });
    return result;
  }

  template <int dim>
  void CoarseCells<dim>::add(const std::int64_t number,
                             VertexIndices     &vertex_indices)
  {
    const Cell cell = domain.mesh().cell(number);
    indices[number] = cells.size();
    numbers.push_back(number);
    dealii::CellData<dim> &data = cells.emplace_back(cell.shape.n_vertices());
    for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
      {
        const std::int64_t vertex  = cell.vertices[v];
        const auto [index, is_new] = vertex_indices.try_emplace(
          {vertex, domain.pinches().side(number, vertex, vertex)},
          vertices.size());
        if (is_new)
          {
            vertex_numbers.push_back(vertex);
            vertices.emplace_back();
            for (unsigned int d = 0; d < dim; ++d)
              vertices.back()[d] = domain.mesh().vertex(vertex)[d] - origin[d];
          }
        data.vertices[v] = index->second;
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

    // p4est more than doubles the time of refining, and one rank has nothing to
    // share.
    if constexpr (dim > 1)
      if (on_p4est && communicator.size() > 1)
        triangulation =
          std::make_unique<dealii::parallel::distributed::Triangulation<dim>>(
            communicator.get());
    if (!triangulation)
      {
        triangulation =
          std::make_unique<Shared>(communicator.get(), Shared::none, true,
                                   Shared::partition_custom_signal);
        const auto partition = [mesh    = triangulation.get(),
                                n_ranks = communicator.size()] {
          deal_out(*mesh, n_ranks);
        };
        triangulation->signals.create.connect(partition);
        triangulation->signals.post_refinement.connect(partition);
      }

    create(*triangulation, n_splits(level));
    triangulation->refine_global(level - n_splits(level));
    if (domain.box() != nullptr)
      stretch(*triangulation, level);
    else
      bend(*triangulation, level);
    return triangulation;
  }

  template <int dim>
  std::vector<dealii::CellData<dim>>
  CoarseCells<dim>::split(std::vector<Point> &points,
                          const unsigned int  n_splits) const
  {
    const auto side_of = [&](const std::size_t cell, const unsigned int bits) {
      std::vector<std::int64_t> ends;
      for (unsigned int v = 0; v < cells[cell].vertices.size(); ++v)
        if ((bits >> v & 1U) != 0)
          ends.push_back(vertex_numbers[cells[cell].vertices[v]]);
      return domain.pinches().side(numbers[cell], ends);
    };

    std::vector<SplitCell> pieces;
    pieces.reserve(cells.size());
    for (const dealii::CellData<dim> &cell : cells)
      pieces.emplace_back(cell.vertices);
    for (unsigned int n = 0; n < n_splits; ++n)
      pieces = split_cells(dim, pieces, n, points,
                           domain.pinches().any() ? SideOf(side_of) : nullptr);

    std::vector<dealii::CellData<dim>> result(pieces.size());
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i].vertices.assign(pieces[i].vertices.begin(),
                                pieces[i].vertices.end());
    return result;
  }

  template <int dim>
  void CoarseCells<dim>::create(dealii::Triangulation<dim> &triangulation,
                                const unsigned int          n_splits) const
  {
    std::vector<Point>                       points = vertices;
    const std::vector<dealii::CellData<dim>> roots =
      n_splits > 0 ? split(points, n_splits) : cells;

    std::vector<dealii::Point<dim>> converted(points.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      for (unsigned int d = 0; d < dim; ++d)
        converted[i][d] = points[i][d];
    triangulation.create_triangulation(converted, roots, dealii::SubCellData());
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
        for (unsigned int root = 0; root < numbers.size(); ++root)
          {
            const auto first = static_cast<double>(
              unflatten(numbers[root], domain.box()->cells(0))[d]);
            descend(
              TreeCell<dim>(triangulation, root, n_splits(level)),
              corners(root),
              [&](const TreeCell<dim> &tree_cell, const Corners &reference) {
                for (const unsigned int v : tree_cell.cell()->vertex_indices())
                  tree_cell.cell()->vertex(v)[d] =
                    planes[std::lround(std::ldexp(first + reference[v][d],
                                                  static_cast<int>(level)))] -
                    origin[d];
                return true;
              });
          }
      }
  }

  // The cells were refined straight, so each vertex lacks only its bend.
  template <int dim>
  void CoarseCells<dim>::bend(dealii::Triangulation<dim> &triangulation,
                              const unsigned int          level) const
  {
    std::vector<bool> is_moved(triangulation.n_vertices());
    for (unsigned int root = 0; root < numbers.size(); ++root)
      if (domain.mesh().bulge(numbers[root]) > 0)
        descend(
          TreeCell<dim>(triangulation, root, n_splits(level)), corners(root),
          [&](const TreeCell<dim> &tree_cell, const Corners &reference) {
            for (const unsigned int v : tree_cell.cell()->vertex_indices())
              if (const unsigned int index = tree_cell.cell()->vertex_index(v);
                  tree_cell.n_children() == 0 && !is_moved[index])
                {
                  is_moved[index] = true;
                  const Point offset =
                    domain.mesh().bend({numbers[root], reference[v]});
                  for (unsigned int d = 0; d < dim; ++d)
                    tree_cell.cell()->vertex(v)[d] += offset[d];
                }
            return true;
          });
  }

  template class CoarseCells<1>;
  template class CoarseCells<2>;
  template class CoarseCells<3>;
} // namespace excmg::assembled
