#include <excmg/base/messages.h>
#include <excmg/problem/curved/interior.h>

namespace excmg::curved
{
  EdgeStars::EdgeStars(const UnstructuredMesh &mesh)
    : mesh(mesh)
    , around_vertices(mesh.stars([](std::int64_t) { return true; }))
  {
  }

  std::vector<std::int64_t>
  EdgeStars::cells_at(const Curvature::Edge &edge) const
  {
    const std::vector<std::int64_t> &first  = around_vertices[edge.first];
    const std::vector<std::int64_t> &second = around_vertices[edge.second];
    std::vector<std::int64_t>        both;
    std::set_intersection(first.begin(), first.end(), second.begin(),
                          second.end(), std::back_inserter(both),
                          std::greater<>());
    return both;
  }

  namespace
  {
    /// The entities still curved that touch a cell, or else the nearest ones
    /// that do.
    std::set<std::size_t>
    entities_at(const std::int64_t           cell,
                const Outline               &outline,
                const std::set<std::size_t> &left_straight,
                const EdgeStars             &stars)
    {
      std::set<std::size_t>     found;
      std::set<std::int64_t>    seen  = {cell};
      std::vector<std::int64_t> cells = {cell};
      for (std::size_t next = 0; next < cells.size() && found.empty(); ++next)
        for (const Curvature::Edge &edge : stars.edges_of(cells[next]))
          {
            if (const auto hold = outline.edges.find(edge);
                hold != outline.edges.end())
              std::set_difference(hold->second.entities.begin(),
                                  hold->second.entities.end(),
                                  left_straight.begin(), left_straight.end(),
                                  std::inserter(found, found.end()));
            for (const std::int64_t other : stars.cells_at(edge))
              if (seen.insert(other).second)
                cells.push_back(other);
          }
      return found;
    }
  } // namespace

  Curvature with_interior(const Outline          &outline,
                          const UnstructuredMesh &mesh,
                          const std::string      &origin,
                          Warnings               &warnings)
  {
    std::optional<EdgeStars> stars;
    for (std::set<std::size_t> left_straight;;)
      {
        Curvature curvature = outline.bend(left_straight);
        if (!left_straight.empty())
          curvature.flaw = "a curved entity was left straight";
        if (curvature.bent_edges().empty())
          {
            curvature.link(mesh);
            return curvature;
          }
        if (!stars)
          stars.emplace(mesh);
        carry_through_layers(curvature, outline, *stars);
        curvature.link(mesh);
        carry_faces_through_layers(curvature, outline, mesh);

        const std::set<std::size_t> before = left_straight;
        for (const std::int64_t cell : untangle(curvature, outline, *stars))
          {
            const std::string place = to_string(mesh.center(cell), mesh.dim());
            const std::set<std::size_t> to_blame =
              entities_at(cell, outline, before, *stars);
            if (to_blame.empty())
              refuse(
                origin,
                "the curved cell near {} is turned inside out. Mesh it again, "
                "with smaller cells, or set Mesh/Geometry = straight.",
                place);
            for (const std::size_t entity : to_blame)
              if (left_straight.insert(entity).second)
                warnings.push_back(
                  fmt::format("{}: to follow {} would turn the cell near {} "
                              "inside out. It is left straight, so the run "
                              "gives no error bars. Use smaller cells there.",
                              origin, outline.names[entity], place));
          }
        if (left_straight == before)
          return curvature;
      }
  }
} // namespace excmg::curved
