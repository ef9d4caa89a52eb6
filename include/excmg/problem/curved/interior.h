#pragma once

#include <excmg/base/errors.h>
#include <excmg/problem/mesh/unstructured_mesh.h>

#include <set>

/// Bends the edges behind a curved outline, so that no cell turns inside out.
namespace excmg::curved
{
  /// The curves and surfaces of a mesh, each of which can be left straight.
  struct Outline
  {
    /// For messages.
    std::vector<std::string> names;

    struct Hold
    {
      /// The curved ones that an edge lies on, by their place in the names.
      std::set<std::size_t> entities;

      /// If it lies inside a plane, in which it may bend: the plane's normal.
      std::optional<Point> normal;
    };
    std::map<Curvature::Edge, Hold> edges;

    /// Makes the bends of all but some entities.
    std::function<Curvature(const std::set<std::size_t> &left_straight)> bend;

    /// Whether an edge lies only on such entities.
    bool is_left_straight(const Curvature::Edge       &edge,
                          const std::set<std::size_t> &left_straight) const
    {
      const std::set<std::size_t> &own = edges.at(edge).entities;
      return !own.empty() &&
             std::includes(left_straight.begin(), left_straight.end(),
                           own.begin(), own.end());
    }
  };

  /// The linked curvature of the whole mesh. An entity that no bending behind
  /// it makes room for is left straight, with a warning and a flaw.
  Curvature with_interior(const Outline          &outline,
                          const UnstructuredMesh &mesh,
                          const std::string      &origin,
                          Warnings               &warnings);

  /// The cells around the edges of a mesh.
  class EdgeStars
  {
  public:
    explicit EdgeStars(const UnstructuredMesh &mesh);

    const UnstructuredMesh &mesh;

    std::vector<std::int64_t>    cells_at(const Curvature::Edge &edge) const;
    std::vector<Curvature::Edge> edges_of(const std::int64_t cell) const
    {
      return Curvature::edges_of(mesh.cell(cell));
    }

  private:
    std::vector<std::vector<std::int64_t>> around_vertices;
  };

  /// Where cells are thin beside the bend of an edge, the edges across them
  /// follow it.
  void carry_through_layers(Curvature       &curvature,
                            const Outline   &outline,
                            const EdgeStars &stars);

  /// The same for what faces depart from their edges, in a linked curvature.
  void carry_faces_through_layers(Curvature        &curvature,
                                  const Outline    &outline,
                                  const CoarseMesh &mesh);

  /// Pushes free edges aside where a cell is nearly flat at a point. Returns
  /// the cells that stay inverted.
  std::vector<std::int64_t> untangle(Curvature       &curvature,
                                     const Outline   &outline,
                                     const EdgeStars &stars);
} // namespace excmg::curved
