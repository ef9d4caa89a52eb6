#include <excmg/python/kept_fields.h>

namespace excmg::python
{
  KeptFields::KeptFields(const Fields &fields, const Domain &domain)
  {
    domain.box() != nullptr ? keep_box(fields, domain) :
                              keep_mesh(fields, domain.dim());
  }

  void KeptFields::keep_box(const Fields &fields, const Domain &domain)
  {
    const Box  &box   = *domain.box();
    const Index nodes = box.nodes(fields.level());
    const auto  keep  = [&](const std::string          &name,
                          const std::vector<Segment> &segments) {
      KeptArray<double> &array = reals[name];
      array.shape.assign(nodes.begin(), nodes.begin() + box.dim());
      array.values.assign(product(nodes), NAN);
      for (const auto &[first, n, values] : segments)
        std::copy_n(values, n, &array.values[first]);
    };
    keep("u", fields.segments());
    if (const std::vector<Segment> segments = fields.extrapolated_segments();
        !segments.empty())
      keep("u_extrapolated", segments);
    for (unsigned int d = 0; d < box.dim(); ++d)
      reals[std::string(1, "xyz"[d])] = {{nodes[d]},
                                         box.axis(d).nodes(fields.level())};

    const Index              cells     = box.cells(0);
    KeptArray<std::int32_t> &materials = integers["materials"];
    materials.shape.assign(cells.begin(), cells.begin() + box.dim());
    materials.values.resize(box.n_cells());
    for (std::int64_t cell = 0; cell < box.n_cells(); ++cell)
      materials.values[cell] = static_cast<std::int32_t>(domain.material(cell));
  }

  void KeptFields::keep_mesh(const Fields &fields, const unsigned int dim)
  {
    Piece      piece        = fields.piece().first;
    const auto n_points     = static_cast<std::int64_t>(piece.points.size());
    const auto n_cells      = static_cast<std::int64_t>(piece.shapes.size());
    reals["u"]              = {{n_points}, std::move(piece.values[0])};
    reals["u_extrapolated"] = {{n_points}, std::move(piece.values[1])};
    integers["materials"]   = {{n_cells}, std::move(piece.materials)};

    KeptArray<double> &points = reals["points"] = {{n_points, dim}, {}};
    points.values.reserve(n_points * dim);
    for (unsigned int d = 0; d < dim; ++d)
      for (const Point &point : piece.points)
        points.values.push_back(point[d]);

    unsigned int width = 0;
    for (const Shape &shape : piece.shapes)
      width = std::max(width, shape.n_vertices());
    KeptArray<std::int32_t> &cells = integers["cells"] = {{n_cells, width}, {}};
    cells.values.assign(n_cells * width, -1);
    std::int32_t *vertex = piece.connectivity.data();
    for (std::int64_t c = 0; c < n_cells; ++c)
      {
        to_vtk_order(piece.shapes[c], vertex);
        for (unsigned int v = 0; v < piece.shapes[c].n_vertices(); ++v)
          cells.values[c + v * n_cells] = *vertex++;
      }
  }
} // namespace excmg::python
