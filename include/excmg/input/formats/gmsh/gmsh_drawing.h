#pragma once

#include <excmg/input/formats/gmsh/gmsh_file.h>
#include <excmg/problem/curved/drawing.h>

namespace excmg
{
  /// How a mesh was made from a Gmsh file.
  struct GmshNumbers
  {
    /// The vertex of each node that is one, and the element of each cell.
    std::unordered_map<std::int64_t, std::int64_t> vertices;
    std::vector<const GmshFile::Element *>         elements;

    /// The vertices of an element's corners. One that no cell has gets a number
    /// past all others.
    UnstructuredMesh::FaceVertices
    corners_of(const GmshFile::Element &element) const;
  };

  /// The arguments must outlive the result.
  curved::Drawing drawing_of(const GmshFile         &file,
                             const GmshNumbers      &numbers,
                             const UnstructuredMesh &mesh,
                             const std::string      &origin);
} // namespace excmg
