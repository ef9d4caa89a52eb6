#pragma once

#include <excmg/method/level/level.h>
#include <excmg/patches/mesh/partition.h>

namespace excmg::patches
{
  /// A rank's nodes on one level, as the entries of a vector. Those of an
  /// entity lie together. A node that several ranks have is a copy on all but
  /// its owner.
  class Nodes
  {
  public:
    using Place = NodeNumbers::Place;
    using Entry = std::uint32_t;

    Nodes(const Partition &partition, unsigned int level);

    const Partition             &partition;
    const Domain                &domain;
    const unsigned int           level;
    std::shared_ptr<const Space> space;

    /// See Level::nodes().
    IndexRanges by_part;

    /// The entry of a node of any live cell, if this rank has it.
    std::optional<Entry> entry_of(const Cell &cell, const Place &place) const;

    /// Whether refinement moves a cell's nodes off its linear map, and how far
    /// it moves one.
    bool  is_curved(std::int64_t cell) const;
    Point offset(const Place &place) const;
    Point position(const Place &place) const;

    /// See Level::segments(), for a mesh that is no box.
    std::vector<Segment> segments(const Vector &v) const;

    /// The same number for an entry's node on all ranks.
    std::vector<std::int64_t>
    numbers_of(const std::vector<Entry> &ascending) const;

    /// These give each shared node the sum, or the greatest, of all ranks'
    /// values, to the same bit on each.
    void sum_shared(double *values) const;
    void max_shared(double *values) const;

    /// The ranks that share nodes with this one, ascending. Both list those in
    /// the same order.
    struct Neighbor
    {
      unsigned int       rank;
      std::vector<Entry> entries;
    };
    std::vector<Neighbor> neighbors;

    /// Sends a message to each of them, and returns theirs.
    using Messages = std::vector<std::vector<double>>;
    Messages exchange(const Messages &sent) const;

  private:
    template <typename Combine>
    void combine_shared(double        *values,
                        double         neutral,
                        const Combine &combine) const;

    /// By entity. Those that this rank lacks have none.
    static constexpr Entry none = -1;
    std::vector<Entry>     first_entries;

    std::vector<Entry> shared_entries;

    /// Of a box.
    std::array<std::vector<double>, 3> planes;
  };
} // namespace excmg::patches
