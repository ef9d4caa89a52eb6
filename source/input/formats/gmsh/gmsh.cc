#include <excmg/base/messages.h>
#include <excmg/input/formats/gmsh/gmsh.h>
#include <excmg/input/formats/gmsh/gmsh_drawing.h>
#include <excmg/input/formats/gmsh/gmsh_file.h>
#include <excmg/input/formats/limits.h>
#include <excmg/problem/mesh/contacts.h>
#include <excmg/problem/mesh/unstructured_mesh.h>

#include <boost/container_hash/hash.hpp>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace excmg
{
  namespace
  {
    class MeshBuilder
    {
    public:
      MeshBuilder(const GmshFile    &file,
                  const std::string &origin,
                  Warnings          &warnings)
        : file(file)
        , origin(origin)
        , warnings(warnings)
      {
      }

      std::shared_ptr<const CoarseMesh> build(Geometry geometry);

    private:
      using Corners = std::array<std::int64_t, 8>;

      void                   check_types();
      std::int64_t           vertex(std::int64_t tag);
      void                   add_cell(const GmshFile::Element &element);
      void                   flatten_vertices();
      std::vector<IdleGroup> idle_groups() const;
      std::map<std::int64_t, std::vector<Face>>
      tagged_faces(const UnstructuredMesh &mesh);

      /// A group's name, if it has one, and its number.
      std::vector<std::string> names_of(const std::int64_t group_dim,
                                        const std::int64_t tag) const
      {
        const auto name = file.names.find({group_dim, tag});
        if (name == file.names.end())
          return {std::to_string(tag)};
        return {name->second, std::to_string(tag)};
      }

      template <typename Member>
      std::vector<Group<Member>>
      named(const std::map<std::int64_t, std::vector<Member>> &tagged,
            const unsigned int                                 group_dim) const
      {
        std::vector<Group<Member>> groups;
        groups.reserve(tagged.size());
        for (const auto &[tag, members] : tagged)
          groups.push_back({names_of(group_dim, tag), members});
        return groups;
      }

      const GmshFile    &file;
      const std::string &origin;
      Warnings          &warnings;
      unsigned int       dim = 0;

      GmshNumbers        numbers;
      std::vector<Point> vertices;
      std::unordered_map<Corners, std::int64_t, boost::hash<Corners>>
                                                        cell_numbers;
      std::vector<Cell>                                 cells;
      std::map<std::int64_t, std::vector<std::int64_t>> tagged_cells;
    };

    void MeshBuilder::check_types()
    {
      for (const GmshFile::Element &element : file.elements)
        dim = std::max(dim, element.type->dim);
      if (dim == 0)
        refuse(origin, "it has no cells. Generate the mesh before saving it.");

      std::set<std::string> kinds;
      for (const GmshFile::Element &element : file.elements)
        if (element.type->dim == dim)
          kinds.insert(element.type->name);
      if (dim == 3 && kinds != std::set<std::string>{"tetrahedra"} &&
          kinds != std::set<std::string>{"hexahedra"})
        refuse(
          origin,
          "it has {}. Mesh with tetrahedra alone, or with hexahedra alone.",
          fmt::join(kinds, " and "));
    }

    std::int64_t MeshBuilder::vertex(const std::int64_t tag)
    {
      const auto [place, is_new] =
        numbers.vertices.try_emplace(tag, vertices.size());
      if (is_new && file.nodes.count(tag) == 0)
        refuse(
          origin,
          "an element uses node {}, which the file lacks. Save the mesh again.",
          tag);
      if (is_new)
        vertices.push_back(file.nodes.at(tag));
      return place->second;
    }

    void MeshBuilder::add_cell(const GmshFile::Element &element)
    {
      // Gmsh goes round a quadrilateral, where we go row by row.
      constexpr std::array<unsigned int, 8> by_rows = {0, 1, 3, 2, 4, 5, 7, 6};
      Cell cell{{dim, dim > 1 && element.type->n_corners == dim + 1}, {}};
      for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
        cell.vertices[v] =
          vertex(element.corners[cell.shape.simplex ? v : by_rows[v]]);

      // Format 2 repeats an element for each group that it is in.
      std::array<std::int64_t, 8> key = element.corners;
      std::sort(key.begin(), key.end());
      const auto [place, is_new] = cell_numbers.try_emplace(key, cells.size());
      if (is_new)
        {
          cells.push_back(cell);
          numbers.elements.push_back(&element);
        }
      for (const std::int64_t tag : file.group_lists[element.groups])
        tagged_cells[tag].push_back(place->second);
    }

    void MeshBuilder::flatten_vertices()
    {
      const Point first = vertices[0];
      Point       reach{};
      for (Point &point : vertices)
        for (unsigned int d = 0; d < 3; ++d)
          {
            reach[d] = std::max(reach[d], std::abs(point[d] - first[d]));
            point[d] = d < dim ? point[d] : 0;
          }
      // A plane geometry that was turned back lies flat only to round-off.
      constexpr double flat = 1e-9;
      if (dim < 3 && *std::max_element(reach.begin() + dim, reach.end()) >
                       flat * std::max(reach[0], reach[1]))
        refuse(origin,
               "its cells are {}D, but do not lie {}. Turn the geometry. Or, "
               "if they only bound it, put the {} in a physical group too, "
               "since Gmsh saves no others.",
               dim, dim == 2 ? "in a plane of constant z" : "along x",
               dim == 2 ? "volumes" : "surfaces");
    }

    std::vector<IdleGroup> MeshBuilder::idle_groups() const
    {
      std::map<std::pair<std::int64_t, std::int64_t>, std::optional<Point>> all;
      for (const auto &named : file.names)
        all[named.first];
      for (const GmshFile::Element &element : file.elements)
        for (const std::int64_t tag : file.group_lists[element.groups])
          if (std::optional<Point> &position = all[{element.type->dim, tag}];
              !position)
            if (const auto node = file.nodes.find(element.corners[0]);
                node != file.nodes.end())
              position = node->second;

      std::vector<IdleGroup> idle;
      for (const auto &[group, position] : all)
        if (group.first >= 0 && (!position || group.first + 1 < dim))
          idle.push_back({names_of(group.first, group.second),
                          static_cast<unsigned int>(group.first), position});
      return idle;
    }

    std::map<std::int64_t, std::vector<Face>>
    MeshBuilder::tagged_faces(const UnstructuredMesh &mesh)
    {
      std::map<std::int64_t, std::vector<Face>> tagged;
      std::size_t                               n_stray = 0;
      for (const GmshFile::Element &element : file.elements)
        if (element.type->dim + 1 == dim &&
            !file.group_lists[element.groups].empty())
          {
            const std::optional<Face> face =
              mesh.find_face(numbers.corners_of(element));
            n_stray += face ? 0 : 1;
            for (const std::int64_t tag : file.group_lists[element.groups])
              if (std::vector<Face> &members = tagged[tag]; face)
                members.push_back(*face);
          }
      if (n_stray > 0)
        warnings.push_back(fmt::format(
          "{}: {} faces of its physical groups belong to no cell, and are left "
          "out. Is a region missing from the physical groups?",
          origin, n_stray));
      return tagged;
    }

    std::shared_ptr<const CoarseMesh>
    MeshBuilder::build(const Geometry geometry)
    {
      check_types();
      for (const GmshFile::Element &element : file.elements)
        if (element.type->dim == dim)
          add_cell(element);
      cell_numbers = decltype(cell_numbers)();
      flatten_vertices();
      const auto mesh = std::make_shared<UnstructuredMesh>(
        std::move(vertices), std::move(cells), origin);
      for (std::int64_t cell = 0; cell < mesh->n_cells(); ++cell)
        if (!(mesh->volume(cell) >= std::pow(limits::shortest_length, dim)))
          refuse(origin,
                 "the cell at {} has the volume {:g}. Mesh it again, in units "
                 "in which lengths exceed {:g}.",
                 to_string(mesh->center(cell), dim), mesh->volume(cell),
                 limits::shortest_length);
      if (const std::optional<Point> place = find_overlap(*mesh))
        refuse(origin,
               "cells overlap near {}. Join the parts in Gmsh with "
               "BooleanFragments, so that each region is meshed once, and see "
               "that no cell is turned over.",
               to_string(*place, dim));
      if (file.is_periodic)
        warnings.push_back(
          origin +
          ": its $Periodic section is not applied, so u does not repeat "
          "there. Those faces take a Boundary like any other.");
      mesh->seams       = find_seams(*mesh);
      mesh->idle_groups = idle_groups();
      mesh->named_cells = named(tagged_cells, dim);
      mesh->named_faces = named(tagged_faces(*mesh), dim - 1);
      if (geometry == Geometry::curved)
        mesh->shape = curved::follow(drawing_of(file, numbers, *mesh, origin),
                                     *mesh, origin, warnings);
      return mesh;
    }
  } // namespace

  std::shared_ptr<const CoarseMesh> read_gmsh(const std::string &bytes,
                                              const std::string &origin,
                                              const Geometry     geometry,
                                              Warnings          &warnings,
                                              const double       scale)
  {
    GmshFile file(bytes, origin);
    for (auto &[tag, position] : file.nodes)
      position = scaled(scale, position);
    return MeshBuilder(file, origin, warnings).build(geometry);
  }
} // namespace excmg
