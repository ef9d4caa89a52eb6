#pragma once

#include <excmg/base/point.h>

#include <map>
#include <string>
#include <unordered_map>
#include <vector>

namespace excmg
{
  /// What a Gmsh file holds, under its own tags.
  struct GmshFile
  {
    struct ElementType
    {
      const char  *name;
      unsigned int dim;
      unsigned int n_corners;
      unsigned int n_nodes;
      unsigned int order;
    };

    struct Element
    {
      const ElementType          *type;
      std::array<std::int64_t, 8> corners;

      /// An index into group_lists.
      std::size_t groups;

      /// The tag of the entity that it lies on, and where its further nodes
      /// start in further_nodes.
      std::int64_t entity;
      std::size_t  first_further;
    };

    /// A curve as format 4 gives it, whether or not it has elements: the points
    /// at its ends, and the nodes between.
    struct Curve
    {
      std::vector<std::int64_t> ends;
      std::vector<std::int64_t> nodes;
    };

    /// Reads format 2 or 4.1, text or binary. Nothing in it is ever run.
    GmshFile(const std::string &bytes, const std::string &origin);

    std::unordered_map<std::int64_t, Point> nodes;
    std::vector<Element>                    elements;
    std::vector<std::int64_t>               further_nodes;

    /// By entity: the curves, and the node at each point.
    std::map<std::int64_t, Curve>        curves;
    std::map<std::int64_t, std::int64_t> points;

    /// Lists of physical tags.
    std::vector<std::vector<std::int64_t>> group_lists;

    /// By dimension and physical tag.
    std::map<std::pair<std::int64_t, std::int64_t>, std::string> names;

    /// Whether it ties the nodes of some entities to those of others.
    bool is_periodic = false;
  };
} // namespace excmg
