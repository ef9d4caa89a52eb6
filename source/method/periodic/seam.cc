#include <excmg/method/periodic/seam.h>

#include <algorithm>
#include <tuple>

namespace excmg::periodic
{
  namespace
  {
    Vector copy_to(const std::shared_ptr<const Space> &space, const Vector &v)
    {
      EXCMG_ASSERT(v.size() == space->size, "Both spaces have one layout.");
      Vector copy = Vector::blank(space);
      copy.assign([from = v.data()](const long i) { return from[i]; });
      return copy;
    }

    /// The nodes of all ranks, by class, each with its leader first. A face has
    /// few enough for every rank to know them all.
    std::vector<Seam::Member>
    all_nodes(const Space &space, const std::vector<Seam::Member> &members)
    {
      std::vector<Seam::Member> own;
      std::copy_if(members.begin(), members.end(), std::back_inserter(own),
                   [&](const Seam::Member &member) {
                     return member.entry < space.n_owned;
                   });
      std::vector<Seam::Member> all = space.communicator.join_lists(own);
      std::sort(all.begin(), all.end(), [](const auto &a, const auto &b) {
        return std::tie(a.class_key, b.priority, a.node_key) <
               std::tie(b.class_key, a.priority, b.node_key);
      });
      return all;
    }
  } // namespace

  Seam::Seam(std::shared_ptr<const Space> open_space,
             const std::vector<Member>   &members)
    : open(std::move(open_space))
  {
    std::vector<Member> leaders = all_nodes(*open, members);
    const std::size_t   n_nodes = leaders.size();
    leaders.erase(std::unique(leaders.begin(), leaders.end(),
                              [](const Member &a, const Member &b) {
                                return a.class_key == b.class_key;
                              }),
                  leaders.end());
    n_classes = leaders.size();

    const auto space    = std::make_shared<Space>();
    space->communicator = open->communicator;
    space->size         = open->size;
    space->n_owned      = open->n_owned;
    space->row_length   = open->row_length;
    space->n_nodes = open->n_nodes - static_cast<double>(n_nodes - n_classes);
    for (const Member &member : members)
      {
        const auto leader = std::partition_point(
          leaders.begin(), leaders.end(), [&](const Member &other) {
            return other.class_key < member.class_key;
          });
        EXCMG_ASSERT(leader != leaders.end() &&
                       leader->class_key == member.class_key,
                     "Some rank owns each node.");
        member_entries.push_back(member.entry);
        classes.push_back(leader - leaders.begin());
        leads.push_back(leader->node_key == member.node_key);
        if (!leads.back())
          space->unused.push_back(member.entry);
      }
    closed = space;
  }

  IndexRanges Seam::without_followers(const IndexRanges &ranges) const
  {
    IndexRanges result;
    auto        follower = followers().begin();
    for (IndexRange range : ranges)
      {
        for (follower =
               std::lower_bound(follower, followers().end(), range.begin);
             follower != followers().end() && *follower < range.end;
             range.begin = *follower++ + 1)
          if (range.begin < *follower)
            result.push_back({range.begin, *follower, range.label});
        if (range.begin < range.end)
          result.push_back(range);
      }
    return result;
  }

  std::vector<double> Seam::by_class(const Vector &v,
                                     const Counted counted) const
  {
    std::vector<double> sums(n_classes);
    for (std::size_t m = 0; m < classes.size(); ++m)
      if (counted == Counted::all || (member_entries[m] < open->n_owned &&
                                      (counted == Counted::owned || leads[m])))
        sums[classes[m]] += v[member_entries[m]];
    open->communicator.sum(sums);
    return sums;
  }

  Vector Seam::with_leaders(const Vector              &v,
                            const std::vector<double> &values,
                            const bool                 only_owned) const
  {
    Vector result = copy_to(closed, v);
    for (std::size_t m = 0; m < classes.size(); ++m)
      result[member_entries[m]] =
        leads[m] && (!only_owned || member_entries[m] < open->n_owned) ?
          values[classes[m]] :
          0;
    return result;
  }

  Vector Seam::unfold(const Vector &function) const
  {
    const std::vector<double> values = by_class(function, Counted::leaders);
    Vector                    result = as_open(function);
    for (std::size_t m = 0; m < classes.size(); ++m)
      result[member_entries[m]] = values[classes[m]];
    return result;
  }

  Vector Seam::as_open(const Vector &load) const
  {
    EXCMG_ASSERT(load.space() == closed, "The vector is of the closed box.");
    return copy_to(open, load);
  }

  Vector Seam::fold(const Vector &load) const
  {
    return with_leaders(load, by_class(load, Counted::owned), false);
  }

  Vector Seam::as_closed(const Vector &function) const
  {
    Vector result = copy_to(closed, function);
    for (const std::size_t entry : followers())
      result[entry] = 0;
    return result;
  }

  std::vector<PlacedWeight>
  Seam::fold(const std::vector<PlacedWeight> &weights) const
  {
    // The leaders may be on other ranks, so all hear of these, by class.
    std::vector<PlacedWeight> result;
    std::vector<PlacedWeight> of_classes;
    for (const auto &[place, entry, value] : weights)
      if (const auto member = std::lower_bound(member_entries.begin(),
                                               member_entries.end(), entry);
          member == member_entries.end() || *member != entry)
        result.push_back({place, entry, value});
      else if (entry < open->n_owned)
        of_classes.push_back(
          {place, classes[member - member_entries.begin()], value});

    std::vector<std::optional<std::size_t>> leaders(n_classes);
    for (std::size_t m = 0; m < classes.size(); ++m)
      if (leads[m])
        leaders[classes[m]] = member_entries[m];
    for (const auto &[place, number, value] :
         open->communicator.join_lists(of_classes))
      if (leaders[number])
        result.push_back({place, *leaders[number], value});
    return result;
  }

  Vector Seam::fold_terms(const Vector &terms) const
  {
    return with_leaders(terms, by_class(terms, Counted::all), true);
  }
} // namespace excmg::periodic
