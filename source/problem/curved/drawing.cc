#include <excmg/problem/curved/doubts.h>
#include <excmg/problem/curved/interior.h>
#include <excmg/problem/curved/offsets.h>

#include <fmt/ranges.h>

namespace excmg::curved
{
  namespace
  {
    using Edge = Curvature::Edge;

    /// Doubts as shares of a cell. The first is the round-off of a fit. From
    /// the second on, a better mesh file is worth a warning, and beyond the
    /// third a bar would say nothing.
    constexpr double negligible_doubt = 1e-9;
    constexpr double noticeable_doubt = 5e-3;
    constexpr double hopeless_doubt   = 0.05;

    class Follower
    {
    public:
      Follower(const Drawing &drawing, const UnstructuredMesh &mesh)
        : drawing(drawing)
        , mesh(mesh)
      {
        std::vector<Piece> faces = outline_of(drawing, mesh);
        if (mesh.dim() == 3)
          {
            surfaces = Entities(std::move(faces), drawing, 3);
            curves   = Entities(shape_edges_of_surfaces(), drawing, 3);
          }
        else
          curves = Entities(std::move(faces), drawing, mesh.dim());
        for (std::size_t p = 0; p < curves.pieces.size(); ++p)
          shape_edge_of_curve(p);
        shape_inner_edges();
        for (const Entities *entities : {&surfaces, &curves})
          for (const Entity &entity : entities->all)
            outline.names.push_back(entity.name);
        outline.bend = [this](const std::set<std::size_t> &left_straight) {
          return bend(left_straight);
        };
      }

      Outline outline;

      void        weigh_doubts(Curvature         &curvature,
                               const std::string &origin,
                               Warnings          &warnings) const;
      std::string summary() const;

    private:
      std::vector<Piece> shape_edges_of_surfaces();
      bool               shape_by_surfaces(const Piece &edge, bool is_border);
      void               shape_edge_of_curve(std::size_t p);
      void               shape_inner_edges();
      Curvature          bend(const std::set<std::size_t> &left_straight) const;

      /// Those of the surfaces at an edge that are known, the curved ones
      /// first.
      std::vector<Primitive> primitives_at(const Edge &edge) const
      {
        std::vector<Primitive> known;
        if (const auto at = surfaces_at.find(edge); at != surfaces_at.end())
          for (const std::size_t s : at->second)
            if (const std::optional<Primitive> &primitive =
                  surfaces.all[s].primitive)
              known.insert(primitive->is_flat() ? known.end() : known.begin(),
                           *primitive);
        return known;
      }

      /// An offset within the file's digits is none.
      void set_shape(const Piece &edge, const Curvature::Offset &offset)
      {
        const double tolerance = Evidence{edge.nodes, {}, {}}.tolerance();
        if (offset &&
            std::max(length(offset(0.25)), length(offset(0.5))) > tolerance)
          shapes[edge.edges()[0]] = offset;
      }

      const Drawing          &drawing;
      const UnstructuredMesh &mesh;
      Entities                surfaces;
      Entities                curves;

      std::map<Edge, std::set<std::size_t>> surfaces_at;
      std::map<Edge, Curvature::Offset>     shapes;
    };

    /// Returns the edges that the surfaces do not settle.
    std::vector<Piece> Follower::shape_edges_of_surfaces()
    {
      std::map<Edge, std::vector<std::size_t>> pieces_at;
      for (std::size_t p = 0; p < surfaces.pieces.size(); ++p)
        for (const Edge &edge : surfaces.pieces[p].edges())
          {
            pieces_at[edge].push_back(p);
            surfaces_at[edge].insert(surfaces.owners[p]);
          }

      std::vector<Piece> borders;
      for (const auto &[edge, around] : pieces_at)
        {
          const std::set<std::size_t> &owners = surfaces_at[edge];
          const bool     is_border = owners.size() > 1 || around.size() != 2;
          Outline::Hold &hold      = outline.edges[edge];
          for (const std::size_t s : owners)
            if (const Entity &surface = surfaces.all[s]; !surface.is_flat())
              hold.entities.insert(s);
            else if (!is_border && drawing.curves.count(edge) == 0)
              hold.normal = surface.primitive->axis;

          Piece piece =
            edge_piece(edge, surfaces.pieces[around[0]].place, drawing, mesh);
          if (shape_by_surfaces(piece, is_border))
            continue;
          if (!piece.tag)
            piece.sides.assign(owners.begin(), owners.end());
          borders.push_back(std::move(piece));
        }
      return borders;
    }

    bool Follower::shape_by_surfaces(const Piece &edge, const bool is_border)
    {
      const std::vector<Primitive> known = primitives_at(edge.edges()[0]);
      const Point                 &a     = edge.nodes[0];
      const Point                 &b     = edge.nodes[1];
      if (!is_border)
        {
          set_shape(edge, known.empty() || known[0].is_flat() ?
                            through_nodes(edge.nodes) :
                            onto(known[0], a, b));
          return true;
        }
      for (std::size_t other = 1; other < known.size(); ++other)
        if (const Curvature::Offset offset =
              onto_both(known[0], known[other], a, b))
          {
            set_shape(edge, offset);
            return true;
          }
      return false;
    }

    void Follower::shape_edge_of_curve(const std::size_t p)
    {
      const Piece      &piece = curves.pieces[p];
      const Entity     &curve = curves.all[curves.owners[p]];
      const Point      &a     = piece.nodes[0];
      const Point      &b     = piece.nodes[1];
      Outline::Hold    &hold  = outline.edges[piece.edges()[0]];
      Curvature::Offset offset;
      if (!curve.is_flat())
        {
          hold.entities.insert(surfaces.all.size() + curves.owners[p]);
          offset = curve.primitive ? onto(*curve.primitive, a, b) :
                                     through_nodes(piece.nodes);
        }

      // A face on a round surface needs its edges there.
      if (const std::vector<Primitive> known = primitives_at(piece.edges()[0]);
          !known.empty() && !known[0].is_flat())
        offset = onto(known[0], a, b, offset);
      set_shape(piece, offset);
    }

    void Follower::shape_inner_edges()
    {
      for (std::int64_t cell = 0; cell < mesh.n_cells() && drawing.order > 1;
           ++cell)
        for (const Edge &edge : Curvature::edges_of(mesh.cell(cell)))
          if (const Curvature::Offset offset =
                through_nodes(edge_piece(edge, {cell, 0}, drawing, mesh).nodes);
              offset && outline.edges.count(edge) == 0)
            shapes.emplace(edge, offset);
    }

    Curvature Follower::bend(const std::set<std::size_t> &left_straight) const
    {
      Curvature curvature;
      for (const auto &[edge, offset] : shapes)
        if (outline.edges.count(edge) > 0 ?
              !outline.is_left_straight(edge, left_straight) :
              left_straight.empty())
          curvature.bend_edge(edge, offset);

      for (std::size_t p = 0; p < surfaces.pieces.size(); ++p)
        {
          const Piece  &face    = surfaces.pieces[p];
          const Entity &surface = surfaces.all[surfaces.owners[p]];
          if (surface.is_flat() || left_straight.count(surfaces.owners[p]) > 0)
            continue;
          if (surface.primitive)
            curvature.bend_face(face.corners, face.place,
                                onto(*surface.primitive));
          else if (const std::vector<Point> inside =
                     drawing.order > 1 ? drawing.face_nodes(face.place) :
                                         std::vector<Point>();
                   !inside.empty())
            curvature.bend_face(face.corners, face.place,
                                through_nodes(inside, drawing.order,
                                              face.corners, curvature, mesh));
        }
      return curvature;
    }

    void Follower::weigh_doubts(Curvature         &curvature,
                                const std::string &origin,
                                Warnings          &warnings) const
    {
      std::vector<std::pair<double, const Entity *>> shares;
      for (const Entities *entities : {&surfaces, &curves})
        for (const Entity &entity : entities->all)
          {
            double share = 0;
            for (const std::size_t p : entity.pieces)
              {
                const Piece &piece = entities->pieces[p];
                double       doubt =
                  entity.primitive ?
                          entity.doubt :
                          doubt_of(piece, *entities, drawing.order, curvature, mesh);

                // A curve that lies on round surfaces is as sure as it keeps to
                // them.
                if (const std::vector<Primitive> known =
                      entities == &curves ? primitives_at(piece.edges()[0]) :
                                            std::vector<Primitive>();
                    !known.empty() && !known[0].is_flat())
                  {
                    const Point middle =
                      spanned(piece.corners, {0.5, 0, 0}, curvature, mesh);
                    doubt = entity.primitive ? 0 : doubt;
                    for (const Primitive &primitive : known)
                      doubt = std::max(doubt, primitive.farthest({middle}));
                  }
                if (doubt > negligible_doubt * piece.diameter())
                  share =
                    std::max(share, note_doubt(piece, doubt, curvature, mesh));
              }
            curvature.shape_error = std::max(curvature.shape_error, share);
            if (share > noticeable_doubt)
              shares.emplace_back(share, &entity);
          }
      if (shares.empty() || curvature.flaw)
        return;

      const bool is_hopeless = curvature.shape_error > hopeless_doubt;
      if (is_hopeless)
        curvature.flaw = "the mesh file shows too little of a curved shape";
      const Entity &worst = *std::max_element(shares.begin(), shares.end(),
                                              [](const auto &a, const auto &b) {
                                                return a.first < b.first;
                                              })
                               ->second;
      warnings.push_back(fmt::format(
        "{}: the nodes of {}{} leave its shape in doubt, {}. Mesh it with "
        "{}smaller cells. If its flat faces are the true shape, set "
        "Mesh/Geometry = straight.",
        origin, worst.name,
        shares.size() > 1 ?
          fmt::format(", as those of {} more,", shares.size() - 1) :
          "",
        is_hopeless ?
          "so the run gives no error bars" :
          fmt::format("which adds {:.1f}% of the range to the error bars",
                      100 * curvature.shape_error),
        drawing.order == 1 ? "Mesh.ElementOrder = 2, or with " : ""));
    }

    std::string Follower::summary() const
    {
      std::map<std::string, int> counts;
      for (const Entities *entities : {&surfaces, &curves})
        for (const Entity &entity : entities->all)
          if (entity.primitive && !entity.is_flat())
            ++counts[entity.primitive->name()];
          else if (!entity.primitive && drawing.order > 1)
            ++counts[fmt::format("order-{} {}", drawing.order,
                                 entities == &curves ? "curve" : "surface")];
      std::vector<std::string> phrases;
      phrases.reserve(counts.size());
      for (const auto &[kind, count] : counts)
        phrases.push_back(fmt::format("{} {}", count,
                                      count == 1      ? kind :
                                      kind == "torus" ? "tori" :
                                                        kind + "s"));
      return phrases.empty() ?
               "" :
               fmt::format("Taken as curved: {}.", fmt::join(phrases, ", "));
    }
  } // namespace

  std::shared_ptr<const Curvature> follow(const Drawing          &drawing,
                                          const UnstructuredMesh &mesh,
                                          const std::string      &origin,
                                          Warnings               &warnings)
  {
    if (mesh.dim() == 1)
      return nullptr;
    const Follower follower(drawing, mesh);
    auto           curvature = std::make_shared<Curvature>(
      with_interior(follower.outline, mesh, origin, warnings));
    follower.weigh_doubts(*curvature, origin, warnings);
    curvature->summary = follower.summary();
    return curvature->largest_bulge() > 0 || curvature->shape_error > 0 ||
               curvature->flaw ?
             curvature :
             nullptr;
  }
} // namespace excmg::curved
