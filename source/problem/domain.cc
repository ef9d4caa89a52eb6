#include <excmg/base/assertion.h>
#include <excmg/formula/material_choice.h>
#include <excmg/problem/domain.h>
#include <excmg/problem/mesh/unstructured_mesh.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// The first level whose planes include those of evenly divided data.
    std::optional<unsigned int>
    aligned_level(const Axis &axis, const CellData &data, const unsigned int d)
    {
      // The search ends at a level that is this much finer than the array.
      constexpr std::int64_t largest_ratio = 64;

      // A plane this close to a node, as a share of the cell, lies on it.
      constexpr double same_plane = 1e-6;
      for (unsigned int level = 0;
           axis.n_cells(level) <=
           largest_ratio * std::max(data.shape[d], axis.n_cells(0));
           ++level)
        {
          const std::vector<double> x       = axis.nodes(level);
          bool                      aligned = true;
          for (std::size_t i = 0; i + 1 < x.size() && aligned; ++i)
            {
              const double margin = same_plane * (x[i + 1] - x[i]);
              aligned =
                data.slab(d, x[i] + margin) == data.slab(d, x[i + 1] - margin);
            }
          if (aligned)
            return level;
        }
      return std::nullopt;
    }

    bool comes_before(const BoundaryFace &a, const BoundaryFace &b)
    {
      return a.face < b.face;
    }

    std::optional<unsigned int>
    number_in(const std::vector<BoundaryFace> &sorted, const Face &face)
    {
      const auto found = std::lower_bound(sorted.begin(), sorted.end(),
                                          BoundaryFace{face}, comes_before);
      return found == sorted.end() || face < found->face ?
               std::nullopt :
               std::optional(found->boundary);
    }
  } // namespace

  Domain::Domain(std::shared_ptr<const CoarseMesh> mesh,
                 const Periodicity                &periodic)
    : coarse_mesh(std::move(mesh))
    , repeats(periodic)
    , n_live(coarse_mesh->n_cells())
  {
    EXCMG_ASSERT(!is_periodic() || box() != nullptr, "Only a box repeats.");
    if (const Curvature *curvature = coarse_mesh->curvature())
      flaw = curvature->flaw;
  }

  std::optional<Face> Domain::neighbor(const Face &face) const
  {
    const std::optional<Face> inside = coarse_mesh->neighbor(face);
    if (inside || !is_periodic() || !repeats[face.number / 2])
      return inside;
    const Index n      = box()->cells(0);
    Index       i      = unflatten(face.cell, n);
    i[face.number / 2] = n[face.number / 2] - 1 - i[face.number / 2];
    return Face{flatten(i, n), face.number ^ 1U};
  }

  Location Domain::across(const Location    &location,
                          const unsigned int number) const
  {
    const Face other = neighbor({location.cell, number}).value();
    Location   result{other.cell, {}};
    if (box() != nullptr)
      {
        result.reference             = location.reference;
        result.reference[number / 2] = other.number % 2;
        return result;
      }
    const Cell near = mesh().cell(location.cell);
    const Cell far  = mesh().cell(other.cell);
    for (const unsigned int v : near.shape.face_vertices(number))
      result.reference =
        moved(result.reference,
              near.shape.lagrange(1, near.shape.vertex(v), location.reference),
              far.shape.vertex(std::find(far.vertices.begin(),
                                         far.vertices.end(), near.vertices[v]) -
                               far.vertices.begin()));
    return result;
  }

  std::optional<unsigned int> Domain::contact_at(const Location &location) const
  {
    // The faces that the place lies on lead to all cells that have it.
    std::vector<Location> copies = {location};
    for (std::size_t n = 0; n < copies.size() && !contact_faces.empty(); ++n)
      {
        const Location here  = copies[n];
        const Shape    shape = mesh().cell(here.cell).shape;
        for (unsigned int f = 0; f < shape.n_faces(); ++f)
          if (const std::optional<Face> other = neighbor({here.cell, f});
              other &&
              shape.height_above(f, here.reference) <= CoarseMesh::slack)
            {
              if (const std::optional<unsigned int> contact =
                    contact_of(*other))
                return contact;
              if (is_live(other->cell) &&
                  std::none_of(copies.begin(), copies.end(),
                               [&](const Location &copy) {
                                 return copy.cell == other->cell;
                               }))
                copies.push_back(across(here, f));
            }
      }
    return std::nullopt;
  }

  Point Domain::position(const Location &location) const
  {
    Point point = mesh().position(location);
    for (unsigned int d = 0; d < dim() && box() != nullptr; ++d)
      if (box()->axis(d).is_stretched())
        point[d] = box()->axis(d).position(
          unflatten(location.cell, box()->cells(0))[d], location.reference[d]);
    return point;
  }

  void Domain::set_materials(std::vector<std::uint16_t> by_cell,
                             std::vector<bool>          is_void)
  {
    EXCMG_ASSERT(by_cell.empty() || static_cast<std::int64_t>(by_cell.size()) ==
                                      coarse_mesh->n_cells(),
                 "Each coarse cell has a material, or none has.");
    materials      = std::move(by_cell);
    void_materials = std::move(is_void);
    n_live         = coarse_mesh->n_cells();
    for (const std::uint16_t material : materials)
      n_live -= void_materials[material] ? 1 : 0;
    pinched = nullptr;

    const auto live = [&](const std::int64_t cell) { return is_live(cell); };
    if (const auto *cells =
          dynamic_cast<const UnstructuredMesh *>(coarse_mesh.get()))
      {
        census = cells->census(live);
        census[0][0] += pinches().n_extra_sides[0][0];
        census[0][1] += pinches().n_extra_sides[0][1];
        parts = std::make_shared<Clusters>(clusters_of(*cells, live));
      }
    else if (has_voids())
      {
        const std::vector<std::uint8_t> voids(void_materials.begin(),
                                              void_materials.end());
        CellMask                        mask{dim(), box()->cells(0), repeats,
                      std::vector<std::uint8_t>(materials.size())};
        std::transform(
          materials.begin(), materials.end(), mask.is_live.begin(),
          [&](const std::uint16_t material) { return 1 - voids[material]; });
        census = census_of(mask);
        parts  = std::make_shared<Clusters>(clusters_of(mask));
      }
  }

  void Domain::set_contacts(std::vector<std::vector<Face>> by_contact)
  {
    EXCMG_ASSERT(contact_faces.empty(), "The contacts are set once.");
    const CoarseMesh::Census before = pinches().n_extra_sides;
    contact_faces                   = std::move(by_contact);
    for (unsigned int c = 0; c < contact_faces.size(); ++c)
      for (const Face &face : contact_faces[c])
        contact_sides.insert(contact_sides.end(),
                             {{face, c}, {neighbor(face).value(), c}});
    std::sort(contact_sides.begin(), contact_sides.end(), comes_before);

    split_by_contacts = find_pinches().n_extra_sides;
    for (unsigned int kind = 0; kind < 2; ++kind)
      for (unsigned int d = 0; d < 3; ++d)
        split_by_contacts[kind][d] -= before[kind][d];
  }

  const Pinches &Domain::find_pinches() const
  {
    std::vector<Face> cuts;
    cuts.reserve(contact_sides.size());
    for (const BoundaryFace &side : contact_sides)
      cuts.push_back(side.face);
    pinched =
      has_gaps() || box() == nullptr ?
        std::make_shared<Pinches>(
          *coarse_mesh, [&](const std::int64_t cell) { return is_live(cell); },
          cuts) :
        std::make_shared<Pinches>();
    return *pinched;
  }

  double Domain::n_nodes(const unsigned int level) const
  {
    const double n     = std::ldexp(1., static_cast<int>(level));
    double       count = 0;
    if (box() != nullptr && !has_voids())
      {
        count = 1;
        for (unsigned int d = 0; d < dim(); ++d)
          count *=
            static_cast<double>(box()->cells(0)[d]) * n + (repeats[d] ? 0 : 1);
        if (contact_faces.empty())
          return count;
      }
    double in_cube    = 1;
    double in_simplex = 1;
    for (unsigned int d = 0; d <= dim(); ++d)
      {
        count += (census[0][d] + split_by_contacts[0][d]) * in_cube +
                 (census[1][d] + split_by_contacts[1][d]) * in_simplex;
        in_cube *= n - 1;
        in_simplex *= (n - 1 - d) / (d + 1);
      }
    return count;
  }

  std::optional<unsigned int> Domain::boundary_of(const Face &face) const
  {
    return number_in(faces, face);
  }

  std::optional<unsigned int> Domain::contact_of(const Face &face) const
  {
    return number_in(contact_sides, face);
  }

  std::vector<std::vector<Face>>
  Domain::faces_by_boundary(const std::size_t n_boundaries) const
  {
    std::vector<std::vector<Face>> lists(n_boundaries);
    for (const auto &[face, boundary] : faces)
      lists.at(boundary).push_back(face);
    return lists;
  }

  double Domain::relative_cell_size(const unsigned int level) const
  {
    return std::pow(static_cast<double>(n_live), -1. / dim()) /
           std::exp2(level);
  }

  double Domain::shape_error() const
  {
    return coarse_mesh->curvature() != nullptr ?
             coarse_mesh->curvature()->shape_error :
             0;
  }

  double Domain::volume() const
  {
    return volume_where([&](const std::int64_t cell) { return is_live(cell); });
  }

  Formula Domain::without_voids(const Formula &formula) const
  {
    std::vector<Formula> is_void(void_materials.size());
    for (std::size_t m = 0; m < is_void.size(); ++m)
      is_void[m] = void_materials[m] ? 1 : 0;
    return select(by_material(is_void), 0, formula);
  }

  std::optional<unsigned int>
  Domain::level_of_constancy(const Formula &formula) const
  {
    unsigned int level = 0;
    for (const unsigned int v : formula.variables())
      {
        if (v == variable::t || v == variable::material)
          continue;
        if (v < variable::first_data)
          return std::nullopt;
        const CellData &array = data[v - variable::first_data];
        for (unsigned int d = 0; d < dim() && !array.per_coarse_cell; ++d)
          {
            const auto aligned = box() != nullptr ?
                                   aligned_level(box()->axis(d), array, d) :
                                   std::nullopt;
            if (!aligned)
              return std::nullopt;
            level = std::max(level, *aligned);
          }
      }
    return level;
  }
} // namespace excmg
