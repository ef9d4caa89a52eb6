#include <excmg/base/messages.h>
#include <excmg/problem/curved/entities.h>

#include <fmt/format.h>

#include <numeric>

namespace excmg::curved
{
  namespace
  {
    using Kind    = Primitive::Kind;
    using Members = std::vector<std::size_t>;

    /// Pieces that turn by less lie in one line or plane.
    constexpr double no_turn = 1e-6;

    /// The ends of an edge, each given twice, or the edges of a face.
    std::vector<Curvature::Edge> ridges_of(const Piece &piece)
    {
      const std::array<std::int64_t, 8> &v = piece.corners.vertices;
      return piece.corners.shape.dim == 2 ?
               piece.edges() :
               std::vector<Curvature::Edge>{{v[0], v[0]}, {v[1], v[1]}};
    }

    /// From a ridge into a piece, at right angles. Where there are nodes of
    /// higher order, it goes to the nearest.
    Point way_into(const Piece &piece, const Curvature::Edge &ridge)
    {
      const std::array<std::int64_t, 8> &v  = piece.corners.vertices;
      const auto                         at = [&](const std::int64_t vertex) {
        return piece.nodes[std::find(v.begin(), v.end(), vertex) - v.begin()];
      };
      const Point along  = unit(difference(at(ridge.second), at(ridge.first)));
      const auto  across = [&](const Point &point) {
        const Point way = difference(point, at(ridge.first));
        return moved(way, -dot(way, along), along);
      };
      if (piece.corners.shape.dim == 1 && piece.nodes.size() > 2)
        return unit(
          across(ridge.first == v[0] ? piece.nodes[2] : piece.nodes.back()));
      return unit(across(piece.center()));
    }

    /// Joins the pieces that alone, of those with their label, have a ridge. An
    /// unlisted surface ends at each known curve.
    void find_neighbors(std::vector<Piece> &pieces, const Drawing &drawing)
    {
      std::map<Curvature::Edge, Members> at_ridge;
      for (std::size_t p = 0; p < pieces.size(); ++p)
        for (const Curvature::Edge &ridge : ridges_of(pieces[p]))
          if (pieces[p].tag || drawing.curves.count(ridge) == 0)
            at_ridge[ridge].push_back(p);
      for (const auto &[ridge, around] : at_ridge)
        for (const std::size_t p : around)
          {
            Members alike;
            std::copy_if(around.begin(), around.end(),
                         std::back_inserter(alike), [&](const std::size_t q) {
                           return q != p && pieces[q].tag == pieces[p].tag &&
                                  pieces[q].sides == pieces[p].sides;
                         });
            if (alike.size() != 1)
              continue;
            const Point a = way_into(pieces[p], ridge);
            const Point b = way_into(pieces[alike[0]], ridge);
            pieces[p].neighbors.emplace_back(
              alike[0], std::atan2(length(cross(a, b)), -dot(a, b)));
          }
    }

    class Sorter
    {
    public:
      Sorter(Entities &entities, const Drawing &drawing, const unsigned int dim)
        : pieces(entities.pieces)
        , entities(entities.all)
        , drawing(drawing)
        , dim(dim)
        , is_curve(pieces.front().corners.shape.dim == 1)
        , is_open(pieces.size())
      {
      }

      void run()
      {
        Members all(pieces.size());
        std::iota(all.begin(), all.end(), 0);
        for (const Members &joined : split(all, INFINITY))
          {
            // Faces of higher order have nodes between their corners, at which
            // they turn by less.
            const double corner =
              sharpest_turn * (is_curve ? 1 : drawing.order);
            const bool has_corner = std::any_of(
              joined.begin(), joined.end(), [&](const std::size_t p) {
                return std::any_of(
                  pieces[p].neighbors.begin(), pieces[p].neighbors.end(),
                  [&](const auto &next) { return next.second > corner; });
              });
            const bool may_be_round = !has_corner || !pieces[joined[0]].tag;
            for (const Members &smooth : split(joined, corner))
              if (!add_if_it_fits(smooth, may_be_round))
                add_in_parts(smooth, corner, may_be_round);
          }
      }

    private:
      /// The sets that hang together without turning by more than an angle.
      std::vector<Members> split(const Members &members, const double angle)
      {
        for (const std::size_t p : members)
          is_open[p] = true;
        std::vector<Members> parts;
        for (const std::size_t seed : members)
          if (is_open[seed])
            {
              is_open[seed] = false;
              Members &part = parts.emplace_back(1, seed);
              for (std::size_t next = 0; next < part.size(); ++next)
                for (const auto &[p, turn] : pieces[part[next]].neighbors)
                  if (is_open[p] && turn <= angle)
                    {
                      is_open[p] = false;
                      part.push_back(p);
                    }
            }
        return parts;
      }

      Evidence evidence_of(const Members &members) const
      {
        Evidence evidence;
        for (const std::size_t p : members)
          {
            evidence.nodes.insert(evidence.nodes.end(), pieces[p].nodes.begin(),
                                  pieces[p].nodes.end());
            if (is_curve)
              continue;

            evidence.centers.push_back(pieces[p].center());
            evidence.normals.push_back(pieces[p].direction());
          }
        std::sort(evidence.nodes.begin(), evidence.nodes.end());
        evidence.nodes.erase(
          std::unique(evidence.nodes.begin(), evidence.nodes.end()),
          evidence.nodes.end());
        turn_normals_alike(members, evidence.normals);
        return evidence;
      }

      /// Each member but the first comes after one of its neighbours.
      void turn_normals_alike(const Members      &members,
                              std::vector<Point> &normals) const
      {
        std::map<std::size_t, std::size_t> places;
        for (std::size_t i = 0; i < normals.size(); ++i)
          {
            double agreement = 0;
            for (const auto &[p, turn] : pieces[members[i]].neighbors)
              if (const auto known = places.find(p); known != places.end())
                agreement += dot(normals[i], normals[known->second]);
            normals[i]         = scaled(agreement < 0 ? -1 : 1, normals[i]);
            places[members[i]] = i;
          }
      }

      Entity &add(const Members &members)
      {
        const Piece &first = pieces[members[0]];
        return entities.emplace_back(
          Entity{members,
                 first.tag ?
                   drawing.name_of(first.corners.shape.dim, *first.tag) :
                   fmt::format("the {} near {}", is_curve ? "curve" : "surface",
                               to_string(first.center(), dim))});
      }

      bool add_if_it_fits(const Members &members, const bool may_be_round)
      {
        std::vector<Kind> kinds =
          is_curve ? std::vector{Kind::line, Kind::circle} :
                     std::vector{Kind::plane, Kind::cylinder, Kind::sphere,
                                 Kind::cone, Kind::torus};
        kinds.resize(may_be_round ? kinds.size() : 1);
        const Evidence evidence = evidence_of(members);
        for (const Kind kind : kinds)
          if (const std::optional<Primitive> primitive = fit(kind, evidence))
            {
              Entity &entity   = add(members);
              entity.primitive = primitive;
              entity.doubt =
                entity.is_flat() ? 0 : primitive->farthest(evidence.nodes);

              // Two rings of nodes lie on a sphere, but may be those of a
              // chamfer.
              if (const auto cone = kind == Kind::sphere ?
                                      fit(Kind::cone, evidence) :
                                      std::nullopt)
                for (const Point &center : evidence.centers)
                  entity.doubt = std::max(
                    entity.doubt,
                    2 * length(difference(cone->step_from(center),
                                          primitive->step_from(center))));
              return true;
            }
        return false;
      }

      /// Pieces in one line or plane may be the facets of something round,
      /// unless they surround a vertex.
      bool surrounds_a_vertex(const Members &members) const
      {
        std::map<Curvature::Edge, int> counts;
        for (const std::size_t p : members)
          for (const Curvature::Edge &ridge : ridges_of(pieces[p]))
            ++counts[ridge];
        std::map<std::int64_t, bool> is_on_rim;
        for (const auto &[ridge, count] : counts)
          for (const std::int64_t vertex : {ridge.first, ridge.second})
            is_on_rim[vertex] = is_on_rim[vertex] || count == 1;
        return std::any_of(is_on_rim.begin(), is_on_rim.end(),
                           [](const auto &vertex) { return !vertex.second; });
      }

      /// Takes the flat stretches out, which leaves the roundings between them.
      void add_in_parts(const Members &members,
                        const double   corner,
                        const bool     may_be_round)
      {
        Members rest;
        for (const Members &flat : split(members, no_turn))
          if (!surrounds_a_vertex(flat) || !add_if_it_fits(flat, false))
            rest.insert(rest.end(), flat.begin(), flat.end());
        for (const Members &part : split(rest, corner))
          if (part.size() == members.size() ||
              !add_if_it_fits(part, may_be_round))
            add(part);
      }

      const std::vector<Piece> &pieces;
      std::vector<Entity>      &entities;
      const Drawing            &drawing;
      const unsigned int        dim;
      const bool                is_curve;
      std::vector<bool>         is_open;
    };

    /// Any three points lie on a circle. It is the one that was drawn if
    /// another has its centre, or if a curve goes on from its end along it or
    /// at right angles.
    void doubt_circles_of_three_nodes(Entities &curves)
    {
      std::multimap<std::int64_t, std::size_t> pieces_at;
      for (std::size_t p = 0; p < curves.pieces.size(); ++p)
        for (const unsigned int v : {0, 1})
          pieces_at.emplace(curves.pieces[p].corners.vertices[v], p);

      const auto is_met_squarely = [&](const Entity &arc, const Piece &piece,
                                       const unsigned int v) {
        const Point radius =
          unit(difference(piece.nodes[v], arc.primitive->origin));
        for (auto [at, end] = pieces_at.equal_range(piece.corners.vertices[v]);
             at != end; ++at)
          if (const Entity &other = curves.all[curves.owners[at->second]];
              &other != &arc && other.primitive)
            {
              const Point way =
                other.is_flat() ?
                  other.primitive->axis :
                  unit(difference(piece.nodes[v], other.primitive->origin));
              if (std::min(std::abs(dot(way, radius)),
                           length(cross(way, radius))) < 10 * no_turn)
                return true;
            }
        return false;
      };
      for (Entity &arc : curves.all)
        {
          const Piece &first = curves.pieces[arc.pieces[0]];
          if (!arc.primitive || arc.is_flat() ||
              arc.pieces.size() * (first.nodes.size() - 1) > 2)
            continue;
          bool is_confirmed = false;
          for (const std::size_t p : arc.pieces)
            is_confirmed = is_confirmed ||
                           is_met_squarely(arc, curves.pieces[p], 0) ||
                           is_met_squarely(arc, curves.pieces[p], 1);
          if (!is_confirmed &&
              std::none_of(curves.all.begin(), curves.all.end(),
                           [&](const Entity &other) {
                             return &other != &arc && other.primitive &&
                                    !other.is_flat() &&
                                    length(difference(other.primitive->origin,
                                                      arc.primitive->origin)) <
                                      no_turn * arc.primitive->radius;
                           }))
            {
              // With a node in its middle, an edge errs by less, as a quadratic
              // one does.
              const double rise =
                length(arc.primitive->step_from(first.center()));
              arc.doubt =
                arc.pieces.size() > 1 ? rise : rise * rise / first.diameter();
            }
        }
    }
  } // namespace

  Entities::Entities(std::vector<Piece> given,
                     const Drawing     &drawing,
                     const unsigned int dim)
    : pieces(std::move(given))
    , owners(pieces.size())
  {
    if (pieces.empty())
      return;
    find_neighbors(pieces, drawing);
    Sorter(*this, drawing, dim).run();
    for (std::size_t e = 0; e < all.size(); ++e)
      for (const std::size_t p : all[e].pieces)
        owners[p] = e;
    if (pieces.front().corners.shape.dim == 1)
      doubt_circles_of_three_nodes(*this);
  }
} // namespace excmg::curved
