#include <excmg/assembled/mesh/fits_p4est.h>

#include <boost/pending/disjoint_sets.hpp>

namespace excmg::assembled
{
  bool fits_p4est(const Domain &domain)
  {
    const CoarseMesh &mesh = domain.mesh();
    if (domain.dim() == 1)
      return false;
    if (domain.box() != nullptr && !domain.has_voids())
      return true;

    // Join the corners that meet at a vertex through faces. A vertex is sound
    // if all its corners end up together.
    boost::disjoint_sets_with_storage<> corners(8 * mesh.n_cells());
    for (std::int64_t c = 0; c < mesh.n_cells(); ++c)
      {
        const Cell cell = mesh.cell(c);
        if (cell.shape.simplex && domain.is_live(c))
          return false;
        for (unsigned int f = 0; f < cell.shape.n_faces() && domain.is_live(c);
             ++f)
          if (const auto other = mesh.neighbor({c, f});
              other && other->cell < c && domain.is_live(other->cell))
            {
              const auto vertices = mesh.cell(other->cell).vertices;
              for (const unsigned int v : cell.shape.face_vertices(f))
                corners.union_set(8 * c + v,
                                  8 * other->cell +
                                    (std::find(vertices.begin(), vertices.end(),
                                               cell.vertices[v]) -
                                     vertices.begin()));
            }
      }

    std::vector<std::int64_t> group(mesh.n_vertices(), -1);
    for (std::int64_t c = 0; c < mesh.n_cells(); ++c)
      for (unsigned int v = 0; v < 1U << domain.dim() && domain.is_live(c); ++v)
        {
          const auto own =
            static_cast<std::int64_t>(corners.find_set(8 * c + v));
          if (const std::int64_t earlier =
                std::exchange(group[mesh.cell(c).vertices[v]], own);
              earlier >= 0 && earlier != own)
            return false;
        }
    return true;
  }
} // namespace excmg::assembled
