#include <excmg/method/periodic/closed_level.h>
#include <excmg/method/periodic/closed_operator.h>

#include <algorithm>
#include <deque>

namespace excmg::periodic
{
  namespace
  {
    /// Finds the nodes of a level that lie on periodic faces, and their
    /// classes.
    class MemberSearch
    {
    public:
      explicit MemberSearch(const Level &level)
        : level(level)
        , domain(level.domain)
        , box(*domain.box())
        , closed{box.dim(), box.cells(level.number), domain.periodic(), {}}
        , open{box.dim(), box.cells(level.number), {}, {}}
        , centers{box.axis(0).centers(level.number),
                  box.axis(1).centers(level.number),
                  box.axis(2).centers(level.number)}
      {
      }

      std::optional<Seam::Member> at(const std::size_t entry) const
      {
        const NodePlace place    = level.place(entry);
        bool            is_on_it = false;
        for (unsigned int d = 0; d < box.dim(); ++d)
          is_on_it = is_on_it || (closed.periodic[d] &&
                                  (place.position[d] < centers[d].front() ||
                                   place.position[d] > centers[d].back()));
        if (!is_on_it)
          return std::nullopt;

        // The node is corner c of a cell that lies in its coarse one.
        const Index  coarse = unflatten(place.coarse_cell, box.cells(0));
        Index        node{};
        unsigned int c = 0;
        for (unsigned int d = 0; d < box.dim(); ++d)
          {
            node[d] = std::lower_bound(centers[d].begin(), centers[d].end(),
                                       place.position[d]) -
                      centers[d].begin();
            c |= node[d] >> level.number > coarse[d] ? 1U << d : 0;
          }
        return Seam::Member{entry, key(closed, node, c), key(open, node, c), 0};
      }

    private:
      /// The place of the node, and the first cell of its star that faces join
      /// to the given one.
      std::int64_t
      key(const CellMask &cells, Index node, const unsigned int own) const
      {
        for (unsigned int d = 0; d < 3; ++d)
          node[d] %= cells.n_nodes()[d];
        std::array<std::optional<std::int64_t>, 8> star;
        for (unsigned int c = 0; c < 1U << box.dim(); ++c)
          if (const std::optional<Index> cell = cells.wrapped(cell_at(node, c)))
            {
              const auto &[i, j, k] = *cell;
              const unsigned int l  = level.number;
              if (const std::int64_t coarse =
                    flatten({i >> l, j >> l, k >> l}, box.cells(0));
                  domain.is_live(coarse))
                star[c] = coarse;
            }

        std::vector<unsigned int> joined = {own};
        for (std::size_t n = 0; n < joined.size(); ++n)
          for (unsigned int d = 0, c = joined[n]; d < box.dim(); ++d)
            if (const unsigned int next = c ^ 1U << d;
                star[c] && star[next] &&
                std::count(joined.begin(), joined.end(), next) == 0 &&
                (star[next] == star[c] ||
                 !domain.contact_of({*star[c], 2 * d + (c >> d & 1U)})))
              joined.push_back(next);
        return 8 * flatten(node, cells.n_nodes()) +
               *std::min_element(joined.begin(), joined.end());
      }

      const Level                             &level;
      const Domain                            &domain;
      const Box                               &box;
      const CellMask                           closed;
      const CellMask                           open;
      const std::array<std::vector<double>, 3> centers;
    };

    std::shared_ptr<const Seam> seam_of(const Level    &level,
                                        const Equation &equation)
    {
      // The inflow behind a stiff Robin face is found by fixing that face too.
      Equation all_fixed = equation;
      for (Boundary &boundary : all_fixed.boundaries)
        boundary.value = Field();
      const IndexRanges &fixed         = level.fixed_nodes(equation);
      const IndexRanges &on_boundaries = level.fixed_nodes(all_fixed);
      const auto         n_ranks =
        static_cast<std::int64_t>(equation.boundaries.size() + 1);

      const MemberSearch        search(level);
      std::vector<Seam::Member> members;
      for_each_entry(
        level.nodes(), [&](const std::size_t entry, std::size_t, unsigned int) {
          if (const std::optional<Seam::Member> member = search.at(entry))
            members.emplace_back(*member).priority =
              n_ranks * rank_in(fixed, entry) + rank_in(on_boundaries, entry);
        });
      return std::make_shared<Seam>(level.space(), members);
    }

    /// The u of formulas, on the open box.
    class Unfolded
    {
    public:
      Unfolded(const Seam &seam, const Vector *u)
        : values(u != nullptr && !u->empty() ? seam.unfold(*u) : Vector())
      {
      }
      const Vector *get() const { return values.empty() ? nullptr : &values; }

    private:
      Vector values;
    };

    class ClosedHierarchy : public Hierarchy
    {
    public:
      ClosedHierarchy(std::unique_ptr<Hierarchy> engine,
                      const Equation            &equation)
        : engine(std::move(engine))
        , equation(equation)
      {
      }

    private:
      const Level &refine() override
      {
        return levels.emplace_back(engine->level(levels.size()),
                                   levels.empty() ? nullptr : &levels.back(),
                                   equation);
      }

      std::unique_ptr<Hierarchy> engine;
      const Equation            &equation;
      std::deque<ClosedLevel>    levels;
    };
  } // namespace

  ClosedLevel::ClosedLevel(const Level       &open,
                           const ClosedLevel *below,
                           const Equation    &equation)
    : Level(open.domain, open.number)
    , open(open)
    , seam(seam_of(open, equation))
    , below(below)
    , live(seam->without_followers(open.nodes()))
  {
  }

  NodePlace ClosedLevel::place(const std::size_t entry) const
  {
    const std::size_t               size      = space()->size;
    const std::vector<std::size_t> &followers = seam->followers();
    return open.place(entry < size ? entry :
                      entry < size + followers.size() ?
                                     followers[entry - size] :
                                     entry - followers.size());
  }

  const IndexRanges &ClosedLevel::fixed_nodes(const Equation &equation) const
  {
    const auto [known, is_new] =
      fixed.try_emplace(equation.dirichlet_boundaries());
    if (is_new)
      known->second = seam->without_followers(open.fixed_nodes(equation));
    return known->second;
  }

  std::unique_ptr<Operator> ClosedLevel::discretize(const Equation &equation,
                                                    const Vector   *u) const
  {
    return std::make_unique<ClosedOperator>(
      open.discretize(equation, Unfolded(*seam, u).get()), seam,
      domain.periodic());
  }

  Vector ClosedLevel::integrate(const Field &field, const Vector *u) const
  {
    return seam->fold(open.integrate(field, Unfolded(*seam, u).get()));
  }

  std::vector<double> ClosedLevel::integrate_boundaries(
    const std::vector<Field> &fields, const Vector *u, Vector *load) const
  {
    Vector              sum = load != nullptr ? seam->as_open(*load) : Vector();
    std::vector<double> integrals = open.integrate_boundaries(
      fields, Unfolded(*seam, u).get(), load != nullptr ? &sum : nullptr);
    if (load != nullptr)
      *load = seam->fold(sum);
    return integrals;
  }

  std::vector<JunctionTerm>
  ClosedLevel::junction_terms(const Equation &equation, const Vector &u) const
  {
    std::vector<JunctionTerm> terms =
      open.junction_terms(equation, seam->unfold(u));
    const std::vector<std::size_t> &followers = seam->followers();
    terms.erase(std::remove_if(terms.begin(), terms.end(),
                               [&](const JunctionTerm &term) {
                                 return std::binary_search(followers.begin(),
                                                           followers.end(),
                                                           term.entry);
                               }),
                terms.end());
    return terms;
  }

  std::vector<Weight> ClosedLevel::weights(const Location    &location,
                                           const unsigned int depth) const
  {
    std::vector<Weight> result;
    for (const PlacedWeight &weight : weights_at({location}, depth))
      result.push_back({weight.entry, weight.value});
    return result;
  }

  std::vector<Segment> ClosedLevel::segments(const Vector &v) const
  {
    return open.segments(segmented = seam->unfold(v));
  }

  const Seam &ClosedLevel::seam_below() const
  {
    EXCMG_ASSERT(below != nullptr, "Transfers start from level 1.");
    return *below->seam;
  }

  Vector ClosedLevel::interpolate(const Vector       &coarse,
                                  const Interpolation kind) const
  {
    return seam->as_closed(open.interpolate(seam_below().unfold(coarse), kind));
  }

  Vector ClosedLevel::inject(const Vector &fine) const
  {
    return seam_below().as_closed(open.inject(seam->unfold(fine)));
  }

  Vector ClosedLevel::restrict(const Vector &fine) const
  {
    return seam_below().fold(open.restrict(seam->as_open(fine)));
  }

  void ClosedLevel::for_each_cell(
    const double                                  most_nodes,
    const std::function<void(const LevelCell &)> &visit) const
  {
    const std::size_t               size      = space()->size;
    const std::vector<std::size_t> &followers = seam->followers();
    open.for_each_cell(most_nodes, [&](LevelCell cell) {
      for (std::size_t &node : cell.nodes)
        if (const auto found =
              std::lower_bound(followers.begin(), followers.end(), node);
            node >= size)
          node += followers.size();
        else if (found != followers.end() && *found == node)
          node = size + (found - followers.begin());
      visit(cell);
    });
  }

  std::vector<double> ClosedLevel::ghost_values(const Vector &v) const
  {
    const Vector        unfolded = seam->unfold(v);
    std::vector<double> values;
    for (const std::size_t entry : seam->followers())
      values.push_back(unfolded[entry]);
    for (const double value : open.ghost_values(unfolded))
      values.push_back(value);
    return values;
  }

  double ClosedLevel::walk_around_nodes(const Vector             &u,
                                        const std::vector<Field> &fields,
                                        const NodeWalker         &walker) const
  {
    return open.walk_around_nodes(seam->unfold(u), fields, walker);
  }

  std::unique_ptr<Hierarchy> close(std::unique_ptr<Hierarchy> engine,
                                   const Problem             &problem)
  {
    if (!problem.domain.is_periodic())
      return engine;
    return std::make_unique<ClosedHierarchy>(std::move(engine),
                                             problem.equation);
  }
} // namespace excmg::periodic
