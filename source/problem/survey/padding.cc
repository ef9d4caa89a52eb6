#include <excmg/problem/survey/padding.h>

#include <algorithm>

namespace excmg
{
  Padding::Padding(const Domain &stated, const Grading &grading)
    : stated(stated)
    , stated_cells(stated.box()->cells(0))
  {
    std::array<bool, 6> is_open{};
    for (const Face &face : stated.mesh().outer_faces())
      if (face.number < n_far_sides && stated.is_live(face.cell) &&
          !stated.boundary_of(face))
        is_open[face.number] = true;

    for (unsigned int d = 0; d < 3; ++d)
      {
        const std::vector<double> &x = stated.box()->axis(d).coarse_nodes();
        std::vector<double>        planes;
        if (is_open[2 * d])
          planes = grading.planes_beyond(d, x[0], x[0] - x[1]);
        std::reverse(planes.begin(), planes.end());
        offset[d] = static_cast<std::int64_t>(planes.size());
        planes.insert(planes.end(), x.begin(), x.end());
        if (is_open[2 * d + 1])
          for (const double plane :
               grading.planes_beyond(d, x.back(), x.back() - x.end()[-2]))
            planes.push_back(plane);
        cells[d] = static_cast<std::int64_t>(planes.size()) - 1;
        axes[d]  = Axis(planes, std::vector<std::int64_t>(cells[d], 1),
                        Formula::variable(0), "Mesh");
      }
  }

  std::int64_t Padding::base_of(const Index &cell) const
  {
    return base_cell(cell, offset, stated_cells);
  }

  bool Padding::is_behind_boundary(const Index &cell) const
  {
    for (unsigned int d = 0; d < 3; ++d)
      if (const std::int64_t i = cell[d] - offset[d];
          (i < 0 || i >= stated_cells[d]) &&
          stated.boundary_of({base_of(cell), 2 * d + (i < 0 ? 0 : 1)}))
        return true;
    return false;
  }

  std::vector<Face> Padding::images_of(const Face   &face,
                                       const Domain &padded) const
  {
    const Index base = unflatten(face.cell, stated_cells);
    Index       first{};
    Index       count{};
    for (unsigned int d = 0; d < 3; ++d)
      {
        const bool is_along = d != face.number / 2;
        first[d] = is_along && base[d] == 0 ? 0 : base[d] + offset[d];
        count[d] = (is_along && base[d] + 1 == stated_cells[d] ?
                      cells[d] :
                      base[d] + offset[d] + 1) -
                   first[d];
      }
    std::vector<Face> images;
    for (std::int64_t n = 0; n < product(count); ++n)
      {
        const Index        i = unflatten(n, count);
        const std::int64_t cell =
          flatten({first[0] + i[0], first[1] + i[1], first[2] + i[2]}, cells);
        if (padded.is_live(cell))
          images.push_back({cell, face.number});
      }
    return images;
  }

  Domain Padding::domain() const
  {
    Domain padded(std::make_shared<Box>(axes));
    padded.flaw = stated.flaw;

    std::vector<bool> is_void(stated.n_materials());
    for (unsigned int m = 0; m < is_void.size(); ++m)
      is_void[m] = stated.is_void(m);
    std::vector<std::uint16_t> materials(product(cells));
    for (std::int64_t c = 0; c < product(cells); ++c)
      {
        const Index cell = unflatten(c, cells);
        materials[c]     = is_behind_boundary(cell) ?
                             stated.n_materials() :
                             stated.material(base_of(cell));
        is_void.resize(std::max<std::size_t>(is_void.size(), materials[c] + 1),
                       true);
      }
    padded.set_materials(std::move(materials), is_void);

    // Any other array goes on as it ends anyway.
    for (const CellData &data : stated.data)
      if (CellData &longer = padded.data.emplace_back(data);
          data.per_coarse_cell)
        {
          longer.shape = cells;
          longer.values.resize(product(cells));
          for (std::int64_t c = 0; c < product(cells); ++c)
            longer.values[c] = data.values[base_of(unflatten(c, cells))];
        }

    std::vector<std::vector<Face>> contacts(stated.contacts().size());
    for (std::size_t c = 0; c < contacts.size(); ++c)
      for (const Face &face : stated.contacts()[c])
        for (const Face &image : images_of(face, padded))
          if (padded.is_live(padded.neighbor(image).value().cell))
            contacts[c].push_back(image);
    if (!contacts.empty())
      padded.set_contacts(std::move(contacts));

    for (const auto &[face, boundary] : stated.faces)
      for (const Face &image : images_of(face, padded))
        padded.faces.push_back({image, boundary});
    std::sort(padded.faces.begin(), padded.faces.end(),
              [](const auto &a, const auto &b) { return a.face < b.face; });
    return padded;
  }

  Equation Padding::equation(Equation equation, const Domain &padded) const
  {
    // A formula may switch right at a face, and the inside is what goes on.
    constexpr double inset = 1e-9;
    for (unsigned int d = 0; d < 3; ++d)
      if (const std::vector<double> &x = stated.box()->axis(d).coarse_nodes();
          cells[d] > stated_cells[d])
        {
          const double slack =
            inset * std::max({x.back() - x[0], -x[0], x.back()});
          const Formula inside(
            Operation::min,
            {{Operation::max, {Formula::variable(d), x[0] + slack}},
             x.back() - slack});
          for (Field *field : equation.fields())
            *field = field->substituted(d, inside);
        }
    if (padded.n_materials() > stated.n_materials())
      for (Field &field : equation.diffusion)
        {
          field.formula    = padded.without_voids(field.formula);
          field.admissible = 1 - padded.without_voids(1 - field.admissible);
        }
    return equation;
  }

  void name_far_faces(Domain &domain, const unsigned int first_boundary)
  {
    std::vector<BoundaryFace> faces = domain.faces;
    for (const Face &face : domain.mesh().outer_faces())
      if (face.number < n_far_sides && domain.is_live(face.cell) &&
          !domain.boundary_of(face))
        faces.push_back({face, first_boundary + face.number});
    std::sort(faces.begin(), faces.end(),
              [](const auto &a, const auto &b) { return a.face < b.face; });
    domain.faces = std::move(faces);
  }

  // A pole has u = c / sqrt(r . K^-1 r), whose flux K grad u is -u r / (r .
  // K^-1 r). The diagonal of K is enough at that distance.
  void add_far_boundaries(Equation &equation, const Point &middle)
  {
    Formula squares = 0;
    for (unsigned int d = 0; d < 3; ++d)
      squares = squares + (Formula::variable(d) - middle[d]) *
                            (Formula::variable(d) - middle[d]) /
                            equation.diffusion[d].formula;
    for (unsigned int side = 0; side < n_far_sides; ++side)
      {
        const Formula along_normal(
          Operation::abs, {Formula::variable(side / 2) - middle[side / 2]});
        equation.boundaries.push_back(
          {"far",
           std::nullopt,
           Field(along_normal / squares, equation.diffusion[0].origin()),
           {}});
      }
  }
} // namespace excmg
