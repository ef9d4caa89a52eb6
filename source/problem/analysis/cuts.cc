#include <excmg/base/messages.h>
#include <excmg/problem/analysis/crossings.h>
#include <excmg/problem/analysis/cuts.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace excmg
{
  namespace
  {
    /// A switch that follows slanted faces is searched in each cell along them,
    /// in vain. This keeps that to about a second.
    constexpr std::size_t most_evaluations = 5000000;

    /// The planes that a warning names at most.
    constexpr std::size_t most_planes = 6;

    /// Gathers the places where a condition changes.
    class Edges
    {
    public:
      Edges(const Field &condition, const Domain &domain)
        : domain(domain)
        , origin(condition.origin())
        , switches(switches_of(condition.formula, domain))
        , whole(domain, {Operation::not_equal, {condition.formula, 0}})
      {
      }

      /// @p places lists the cells or faces in which a switch may change.
      template <typename Places>
      void search(const Places &places)
      {
        for (const Switch &each : switches)
          {
            Staircase in_force(domain, each.in_force);
            for (const auto &place : places(each.own))
              {
                const std::optional<Crossing> crossing =
                  in_force.crossing_in(place);
                if (crossing && whole.at(crossing->sides[0], crossing->cell) !=
                                  whole.at(crossing->sides[1], crossing->cell))
                  {
                    note(*crossing);
                    break;
                  }
                if (in_force.n_evaluations > most_evaluations)
                  break;
              }
          }
      }

      std::optional<std::string> warning(const std::string &kind) const
      {
        if (!position)
          return std::nullopt;
        std::vector<std::string> cures;
        for (unsigned int d = 0; d < 3; ++d)
          if (!planes[d].empty())
            cures.push_back(fmt::format("{:.12g} to Mesh/{}",
                                        fmt::join(planes[d], ", "), "XYZ"[d]));
        return fmt::format(
          "{}: its edge runs through coarse {}s, as at {}. Each counts whole "
          "or not at all, so the run solves another problem and gives no error "
          "bars. {}",
          origin, kind, to_string(*position, domain.dim()),
          cures.empty() ? "Let the coarse mesh follow the edge, or state it "
                          "with if() in a formula." :
                          fmt::format("Add {}.", fmt::join(cures, ", and ")));
      }

    private:
      void note(const Crossing &crossing)
      {
        position = position.value_or(crossing.sides[0]);
        for (const Switch &each : switches)
          if (const std::set<unsigned int> &used = each.own.variables();
              used.size() == 1 && *used.begin() < 3 && domain.box() != nullptr)
            if (Staircase own(domain, each.own);
                own.at(crossing.sides[0], crossing.cell) !=
                own.at(crossing.sides[1], crossing.cell))
              add_planes(own, *used.begin(), crossing.cell);
      }

      /// Adds the places along an axis at which a switch changes between the
      /// planes of a box.
      void
      add_planes(Staircase &own, const unsigned int d, const std::int64_t cell)
      {
        const Axis                &axis = domain.box()->axis(d);
        const std::vector<double> &x    = axis.coarse_nodes();
        const auto bounds               = [&](const double a, const double b) {
          return own.between({a, a, a}, {b, b, b}, cell);
        };
        for (std::size_t i = 0; i + 1 < x.size(); ++i)
          {
            const double rim = Crossing::sliver * (x[i + 1] - x[i]);
            find_steps(
              bounds, x[i] + rim, x[i + 1] - rim, 0,
              [&](const double plane, double) {
                // Mesh/X takes the planes before the Stretch has moved them.
                const auto   number = static_cast<std::int64_t>(i);
                const double unmoved =
                  axis.unmoved_position(number, axis.fraction(number, plane));
                if (planes[d].size() < most_planes)
                  planes[d].insert(
                    std::abs(unmoved) < rim * Crossing::sliver ? 0 : unmoved);
                return planes[d].size() < most_planes;
              });
          }
      }

      const Domain                   &domain;
      const std::string               origin;
      std::vector<Switch>             switches;
      Staircase                       whole;
      std::optional<Point>            position;
      std::array<std::set<double>, 3> planes;
    };
  } // namespace

  std::optional<std::string>
  cut_cells(const Field                                    &condition,
            const Domain                                   &domain,
            const CoarseMesh::CellFilter                   &counts,
            const std::optional<std::vector<std::int64_t>> &candidates)
  {
    Edges edges(condition, domain);
    edges.search([&](const Formula &own) {
      std::vector<std::int64_t> cells =
        candidates ? *candidates : Staircase(domain, own).suspect_cells();
      cells.erase(
        std::remove_if(cells.begin(), cells.end(), std::not_fn(counts)),
        cells.end());
      return cells;
    });
    return edges.warning("cell");
  }

  std::optional<std::string> cut_faces(const Field             &condition,
                                       const Domain            &domain,
                                       const std::vector<Face> &faces)
  {
    Edges edges(condition, domain);
    edges.search(
      [&](const Formula &) -> const std::vector<Face> & { return faces; });
    return edges.warning("face");
  }
} // namespace excmg
