#pragma once

#include <excmg/problem/domain.h>

namespace excmg
{
  /**
   * Every node of a level lies inside one vertex, edge, face or cell of the
   * coarse mesh: its entity. So it is known by that entity and an index in it,
   * alike from every cell and on any number of ranks. Each side of a pinch is
   * an entity of its own.
   */
  class NodeNumbers
  {
  public:
    /// It leaves out the entities that have no node up to level @p finest.
    NodeNumbers(const Domain &domain, unsigned int finest);

    struct Entity
    {
      /// The live cell with the highest number that has it.
      std::uint32_t cell;
      std::uint8_t  dim;
      bool          simplex;

      std::int64_t n_nodes(unsigned int level) const;
    };
    const std::vector<Entity> &entities() const { return all; }

    /// Those of a live cell.
    std::pair<const std::uint32_t *, const std::uint32_t *>
    entities_of(std::int64_t cell) const;

    /// A node of a cell, as subdivision.h gives it.
    struct Place
    {
      std::int64_t cell;
      Index        node;
    };

    /// Its entity, and its index there.
    std::pair<std::uint32_t, std::int64_t>
    find(const Cell &cell, const Place &place, unsigned int level) const;

    /// The same node in the cell of its entity.
    Place in_own_cell(const Place &place, unsigned int level) const;

    /// The number of each entity's first node, and at the end the count of all.
    std::vector<std::int64_t> first_numbers(unsigned int level) const;

  private:
    /// Which entities a shape has. Each is a set of its vertices, as bits.
    struct Slots
    {
      std::vector<std::pair<unsigned int, Entity>> kinds;
      std::array<std::uint8_t, 256>                of_vertices{};
    };
    Slots slots_of(const Shape &shape) const;

    const Domain      &domain;
    const unsigned int finest;

    /// For cubes and for simplices.
    std::array<Slots, 2>       slots;
    std::size_t                stride = 0;
    std::vector<std::uint32_t> by_cell;
    std::vector<Entity>        all;
  };
} // namespace excmg
