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
        census[0][0] += pinches().n_extra_sides[0];
        census[0][1] += pinches().n_extra_sides[1];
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

  const Pinches &Domain::find_pinches() const
  {
    pinched = has_voids() || box() == nullptr ?
                std::make_shared<Pinches>(
                  *coarse_mesh,
                  [&](const std::int64_t cell) { return is_live(cell); }) :
                std::make_shared<Pinches>();
    return *pinched;
  }

  double Domain::n_nodes(const unsigned int level) const
  {
    const double n = std::ldexp(1., static_cast<int>(level));
    if (box() != nullptr && !has_voids())
      {
        double count = 1;
        for (unsigned int d = 0; d < dim(); ++d)
          count *=
            static_cast<double>(box()->cells(0)[d]) * n + (repeats[d] ? 0 : 1);
        return count;
      }
    double count      = 0;
    double in_cube    = 1;
    double in_simplex = 1;
    for (unsigned int d = 0; d <= dim(); ++d)
      {
        count += census[0][d] * in_cube + census[1][d] * in_simplex;
        in_cube *= n - 1;
        in_simplex *= (n - 1 - d) / (d + 1);
      }
    return count;
  }

  std::optional<unsigned int> Domain::boundary_of(const Face &face) const
  {
    const auto found = std::lower_bound(
      faces.begin(), faces.end(), face,
      [](const BoundaryFace &a, const Face &b) { return a.face < b; });
    return found == faces.end() || face < found->face ?
             std::nullopt :
             std::optional(found->boundary);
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
