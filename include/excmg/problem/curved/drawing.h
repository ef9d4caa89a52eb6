#pragma once

#include <excmg/base/errors.h>
#include <excmg/problem/mesh/unstructured_mesh.h>

namespace excmg::curved
{
  /// What a mesh file keeps of the geometry that it was made from.
  struct Drawing
  {
    /// By cell, a number that those of one entity share.
    std::vector<std::int64_t> regions;

    /// The tags of the curves and surfaces that edges and faces are known to
    /// lie on. A face is given from one side.
    std::map<Curvature::Edge, std::int64_t> curves;
    std::map<Face, std::int64_t>            surfaces;

    /// "surface 3 (skin)", given the dimension and the tag.
    std::function<std::string(unsigned int, std::int64_t)> name_of;

    /// Of the elements. Their further nodes follow: those of an edge evenly
    /// spaced from its lower vertex on, and those inside a face in any order.
    unsigned int order = 1;
    std::function<std::vector<Point>(std::int64_t cell,
                                     const Curvature::Edge &)>
                                                    edge_nodes;
    std::function<std::vector<Point>(const Face &)> face_nodes;
  };

  /// The shape that a drawing shows, with what it leaves in doubt. Warnings go
  /// in the name of @p origin.
  std::shared_ptr<const Curvature> follow(const Drawing          &drawing,
                                          const UnstructuredMesh &mesh,
                                          const std::string      &origin,
                                          Warnings               &warnings);
} // namespace excmg::curved
