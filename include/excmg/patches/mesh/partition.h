#pragma once

#include <excmg/base/machine/communicator.h>
#include <excmg/problem/node_numbers.h>
#include <excmg/problem/problem.h>

#include <map>

namespace excmg::patches
{
  /// A rank's share of the coarse mesh: its cells, which are the patches, and
  /// their entities. It is the same on all levels.
  class Partition
  {
  public:
    Partition(const Problem &problem, const Communicator &communicator);

    const Domain      &domain;
    const Communicator communicator;
    const NodeNumbers  numbers;

    /// Cells that are near in this list are near in space.
    std::vector<std::int64_t> cells;
    bool has(const std::int64_t cell) const { return is_own[cell]; }

    /// The faces of those cells that have a condition, by boundary.
    std::vector<std::vector<Face>> faces;

    /// Of the ranks that have an entity, the lowest owns it. The owned ones
    /// come first.
    std::vector<std::uint32_t> entities;
    std::size_t                n_owned = 0;

    /// By other rank, the entities that both have, ascending.
    std::map<unsigned int, std::vector<std::uint32_t>> shared;

  private:
    void list_entities(const std::vector<std::int64_t> &ordered);

    std::vector<bool> is_own;
  };

  /// Whether a coarse cell, on every level, is the image of its reference cell
  /// under one affine map.
  bool is_affine(const Domain &domain, std::int64_t cell);
} // namespace excmg::patches
