#include <excmg/base/assertion.h>
#include <excmg/formula/material_choice.h>
#include <excmg/problem/domain.h>

#include <boost/pending/disjoint_sets.hpp>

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

  Domain::Domain(std::shared_ptr<const CoarseMesh> mesh)
    : coarse_mesh(std::move(mesh))
    , n_live(coarse_mesh->n_cells())
  {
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
    if (has_voids() || box() == nullptr)
      {
        const auto live = [&](const std::int64_t cell) {
          return is_live(cell);
        };
        pinched = Pinches(*coarse_mesh, live);
        census  = coarse_mesh->census(live);
        census[0][0] += pinched.n_extra_sides[0];
        census[0][1] += pinched.n_extra_sides[1];
        find_parts();
      }
  }

  void Domain::find_parts()
  {
    boost::disjoint_sets_with_storage<> joined(coarse_mesh->n_cells());
    for (std::int64_t c = 0; c < coarse_mesh->n_cells(); ++c)
      if (is_live(c))
        for (unsigned int f = 0, n = coarse_mesh->cell(c).shape.n_faces();
             f < n; ++f)
          if (const auto other = coarse_mesh->neighbor({c, f});
              other && other->cell < c && is_live(other->cell))
            joined.union_set(other->cell, c);

    std::vector<std::uint32_t> numbers(coarse_mesh->n_cells());
    parts.assign(coarse_mesh->n_cells(), 0);
    part_count = 0;
    for (std::int64_t c = 0; c < coarse_mesh->n_cells(); ++c)
      if (is_live(c))
        {
          std::uint32_t &number = numbers[joined.find_set(c)];
          if (number == 0)
            number = ++part_count;
          parts[c] = number - 1;
        }
  }

  double Domain::n_nodes(const unsigned int level) const
  {
    const double n = std::ldexp(1., static_cast<int>(level));
    if (box() != nullptr && !has_voids())
      {
        double count = 1;
        for (unsigned int d = 0; d < dim(); ++d)
          count *= static_cast<double>(box()->cells(0)[d]) * n + 1;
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

  double Domain::volume() const
  {
    long double sum = 0;
    for (std::int64_t c = 0; c < coarse_mesh->n_cells(); ++c)
      if (is_live(c))
        sum += coarse_mesh->volume(c);
    return static_cast<double>(sum);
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
