#pragma once

#include <excmg/patches/mesh/cover.h>

namespace excmg::patches
{
  /// The nodes of a level where Dirichlet boundaries meet, and the faces around
  /// them.
  class Junctions
  {
  public:
    /// Collective.
    Junctions(const Cover &cover, const std::vector<bool> &is_dirichlet);

    /// See Level::junction_terms().
    std::vector<JunctionTerm> terms(const Equation &equation,
                                    const Vector   &u) const;

  private:
    /// A quadrature point on such a face.
    struct FacePoint
    {
      NodePlace place;

      /// Outward, and as long as the point's weight.
      Point normal;

      /// The cell's vertices, with their shape functions there.
      struct Vertex
      {
        Nodes::Entry entry;
        double       value;
        Point        gradient;

        /// Its term of this boundary, if it is a junction on the face.
        std::optional<std::size_t> term;
      };
      std::vector<Vertex> vertices;
    };

    using Key = std::pair<Nodes::Entry, unsigned int>;
    void add_face(const Blocks &blocks, std::size_t block, std::size_t face);
    void share_out(const std::vector<Nodes::Entry> &entries,
                   const std::map<Key, double>     &areas);

    const Nodes           &nodes;
    std::vector<FacePoint> points;

    /// Without their fluxes.
    std::vector<JunctionTerm> shares;
  };
} // namespace excmg::patches
