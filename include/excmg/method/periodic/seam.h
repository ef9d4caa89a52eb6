#pragma once

#include <excmg/method/level/level.h>

/**
 * Periodic faces, for any engine. The engine works on the open box, in which
 * the nodes of opposite faces are distinct. In the closed box, those that are
 * the same form a class: one of them, its leader, stands for all, and the
 * others' entries are zero.
 */
namespace excmg::periodic
{
  /// The classes of one grid, and the ways between its two kinds of vector.
  /// They have the same layout. All calls that take a vector are collective.
  class Seam
  {
  public:
    /// An entry of a node on a periodic face. It may be a copy of another
    /// rank's.
    struct Member
    {
      std::size_t entry;

      /// The same on all ranks: for the class, and for the node of the open
      /// box.
      std::int64_t class_key;
      std::int64_t node_key;

      /// The highest in a class leads it.
      std::int64_t priority;
    };

    /// The members must ascend by their entries.
    Seam(std::shared_ptr<const Space> open, const std::vector<Member> &members);

    const std::shared_ptr<const Space> &space() const { return closed; }
    const std::vector<std::size_t> &entries() const { return member_entries; }

    /// The entries that do not lead their class, ascending.
    const std::vector<std::size_t> &followers() const { return closed->unused; }
    IndexRanges without_followers(const IndexRanges &ranges) const;

    /// To the open box: a function, whose followers get their leader's value,
    /// and a load, which stays with the leaders.
    Vector unfold(const Vector &function) const;
    Vector as_open(const Vector &load) const;

    /// To the closed box: a load, which is summed over each class, and a
    /// function, of which the leaders count.
    Vector fold(const Vector &load) const;
    Vector as_closed(const Vector &function) const;

    /// The same for the few entries of some loads.
    std::vector<PlacedWeight>
    fold(const std::vector<PlacedWeight> &weights) const;

    /// Like fold(), for terms that differ among the ranks that have a node. The
    /// rank that owns a leader gets all.
    Vector fold_terms(const Vector &terms) const;

  private:
    enum class Counted
    {
      leaders,
      owned,
      all
    };
    std::vector<double> by_class(const Vector &v, Counted counted) const;
    Vector              with_leaders(const Vector              &v,
                                     const std::vector<double> &values,
                                     bool                       only_owned) const;

    std::shared_ptr<const Space> open;
    std::shared_ptr<const Space> closed;
    std::size_t                  n_classes = 0;

    /// By member.
    std::vector<std::size_t> member_entries;
    std::vector<std::size_t> classes;
    std::vector<bool>        leads;
  };
} // namespace excmg::periodic
