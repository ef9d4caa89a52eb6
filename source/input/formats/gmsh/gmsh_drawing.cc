#include <excmg/input/formats/gmsh/gmsh_drawing.h>

namespace excmg
{
  namespace
  {
    /// The corners of an element's edges and faces, in the order in which Gmsh
    /// lists their nodes.
    using Parts = std::vector<std::vector<unsigned int>>;

    const Parts &edges_of(const GmshFile::ElementType &type)
    {
      static const std::array<Parts, 4> all = {
        Parts{{0, 1}, {1, 2}, {2, 0}}, Parts{{0, 1}, {1, 2}, {2, 3}, {3, 0}},
        Parts{{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}},
        Parts{{0, 1},
              {0, 3},
              {0, 4},
              {1, 2},
              {1, 5},
              {2, 3},
              {2, 6},
              {3, 7},
              {4, 5},
              {4, 7},
              {5, 6},
              {6, 7}}};
      return all[2 * (type.dim - 2) + (type.n_corners > type.dim + 1 ? 1 : 0)];
    }

    const Parts &faces_of(const GmshFile::ElementType &type)
    {
      static const std::array<Parts, 2> all = {
        Parts{{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {3, 1, 2}}, Parts{{0, 3, 2, 1},
                                                                 {0, 1, 5, 4},
                                                                 {0, 4, 7, 3},
                                                                 {1, 2, 6, 5},
                                                                 {2, 3, 7, 6},
                                                                 {4, 5, 6, 7}}};
      return all[type.n_corners > 4 ? 1 : 0];
    }

    /// The nodes of an element beyond its corners.
    struct FurtherNodes
    {
      const GmshFile         &file;
      const GmshNumbers      &numbers;
      const UnstructuredMesh &mesh;
      const std::string      &origin;

      std::vector<Point> from(const GmshFile::Element &element,
                              const std::size_t        first,
                              const std::size_t        count) const
      {
        std::vector<Point> points(count);
        for (std::size_t n = 0; n < count; ++n)
          {
            const std::int64_t tag =
              file.further_nodes[element.first_further + first + n];
            const auto node = file.nodes.find(tag);
            if (node == file.nodes.end())
              refuse(origin,
                     "an element uses node {}, which the file lacks. Save the "
                     "mesh again.",
                     tag);
            std::copy_n(node->second.begin(), mesh.dim(), points[n].begin());
          }
        return points;
      }

      std::vector<Point> on_edge(const std::int64_t     cell,
                                 const Curvature::Edge &edge) const
      {
        const GmshFile::Element             &element = *numbers.elements[cell];
        const UnstructuredMesh::FaceVertices corners =
          numbers.corners_of(element);
        const Parts &edges = edges_of(*element.type);
        const auto   own =
          std::find_if(edges.begin(), edges.end(), [&](const auto &ends) {
            return Curvature::edge(corners[ends[0]], corners[ends[1]]) == edge;
          });
        const std::size_t  count = element.type->order - 1;
        std::vector<Point> points =
          from(element, count * (own - edges.begin()), count);
        if (corners[own->front()] != edge.first)
          std::reverse(points.begin(), points.end());
        return points;
      }

      std::vector<Point> in_face(const Face &face) const
      {
        const GmshFile::Element     &element  = *numbers.elements[face.cell];
        const GmshFile::ElementType &type     = *element.type;
        const std::size_t            per_edge = type.order - 1;
        const std::size_t on_edges = per_edge * edges_of(type).size();
        if (type.n_corners + on_edges == type.n_nodes)
          return {};

        const Cell                           cell = mesh.cell(face.cell);
        const UnstructuredMesh::FaceVertices corners =
          numbers.corners_of(element);
        const std::vector<unsigned int> on_face =
          cell.shape.face_vertices(face.number);
        const Parts &faces = faces_of(type);
        const auto   own =
          std::find_if(faces.begin(), faces.end(), [&](const auto &places) {
            return std::all_of(
              places.begin(), places.end(), [&](const unsigned int place) {
                return std::any_of(on_face.begin(), on_face.end(),
                                   [&](const unsigned int v) {
                                     return cell.vertices[v] == corners[place];
                                   });
              });
          });
        const std::size_t count = cell.shape.simplex ?
                                    per_edge * (per_edge - 1) / 2 :
                                    per_edge * per_edge;
        return from(element, on_edges + count * (own - faces.begin()), count);
      }
    };

    /// Gmsh saves the elements of physical groups alone, but format 4 has the
    /// nodes of every curve, in their order along it.
    void add_unlisted_curves(const GmshFile    &file,
                             const GmshNumbers &numbers,
                             curved::Drawing   &drawing)
    {
      for (const auto &[tag, curve] : file.curves)
        {
          if (curve.ends.empty() ||
              file.points.count(curve.ends.front()) == 0 ||
              file.points.count(curve.ends.back()) == 0)
            continue;
          std::vector<std::int64_t> nodes = curve.nodes;
          nodes.insert(nodes.begin(), file.points.at(curve.ends.front()));
          nodes.push_back(file.points.at(curve.ends.back()));
          std::int64_t last = -1;
          for (const std::int64_t node : nodes)
            if (const auto vertex = numbers.vertices.find(node);
                vertex != numbers.vertices.end())
              {
                if (last >= 0)
                  drawing.curves.try_emplace(
                    Curvature::edge(last, vertex->second), tag);
                last = vertex->second;
              }
        }
    }
  } // namespace

  UnstructuredMesh::FaceVertices
  GmshNumbers::corners_of(const GmshFile::Element &element) const
  {
    UnstructuredMesh::FaceVertices corners(element.type->n_corners);
    for (std::size_t c = 0; c < corners.size(); ++c)
      {
        const auto vertex = vertices.find(element.corners[c]);
        corners[c]        = vertex != vertices.end() ?
                              vertex->second :
                              static_cast<std::int64_t>(vertices.size());
      }
    return corners;
  }

  curved::Drawing drawing_of(const GmshFile         &file,
                             const GmshNumbers      &numbers,
                             const UnstructuredMesh &mesh,
                             const std::string      &origin)
  {
    curved::Drawing drawing;
    drawing.order = numbers.elements.front()->type->order;

    // A converter may keep the physical groups alone, and no entities.
    std::map<std::pair<std::int64_t, std::size_t>, std::int64_t> regions;
    for (const GmshFile::Element *element : numbers.elements)
      {
        drawing.regions.push_back(
          regions
            .try_emplace({element->entity, element->groups}, regions.size())
            .first->second);
        if (element->type->order != drawing.order)
          refuse(origin, "its cells differ in order. Mesh them all alike, or "
                         "set Mesh/Geometry = straight.");
      }

    std::map<std::pair<unsigned int, std::int64_t>, std::string> names;
    for (const GmshFile::Element &element : file.elements)
      if (const unsigned int dim = element.type->dim;
          dim > 0 && dim < mesh.dim() && element.entity > 0)
        {
          const UnstructuredMesh::FaceVertices corners =
            numbers.corners_of(element);
          if (dim == 1)
            drawing.curves[Curvature::edge(corners[0], corners[1])] =
              element.entity;
          else if (const std::optional<Face> face = mesh.find_face(corners))
            drawing.surfaces[*face] = element.entity;
          for (const std::int64_t group : file.group_lists[element.groups])
            if (const auto name = file.names.find({dim, group});
                name != file.names.end())
              names.try_emplace({dim, element.entity},
                                " (" + name->second + ")");
        }
    add_unlisted_curves(file, numbers, drawing);

    drawing.name_of = [names](const unsigned int dim, const std::int64_t tag) {
      const auto name = names.find({dim, tag});
      return fmt::format("{} {}{}", dim == 1 ? "curve" : "surface", tag,
                         name != names.end() ? name->second : "");
    };
    const FurtherNodes nodes{file, numbers, mesh, origin};
    drawing.edge_nodes = [nodes](const std::int64_t     cell,
                                 const Curvature::Edge &edge) {
      return nodes.on_edge(cell, edge);
    };
    drawing.face_nodes = [nodes](const Face &face) {
      return nodes.in_face(face);
    };
    return drawing;
  }
} // namespace excmg
