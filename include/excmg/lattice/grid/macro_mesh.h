#pragma once

#include <excmg/lattice/grid/block.h>
#include <excmg/problem/mesh/box.h>

namespace excmg::lattice
{
  /**
   * Cuts a box along y and z into at most one block per rank. The blocks are
   * the cells of a p4est mesh, which deals them out and names their neighbours.
   *
   * Quadratic interpolation needs whole cells of two levels below. So if the
   * cuts run through coarse cells, the first few levels, which are small, are
   * not cut: the first rank has them whole, and the others have empty blocks.
   * Were each to solve them alone, unlike processors could stop at different
   * iterations, and go different ways.
   */
  class MacroMesh
  {
  public:
    MacroMesh(const Box          &box,
              unsigned int        finest,
              const Communicator &communicator);

    bool  is_cut(unsigned int level) const;
    Block block(unsigned int level) const;

    /// All of a level, for a rank by itself.
    Block whole(unsigned int level) const;

  private:
    void choose_cuts(unsigned int finest);
    void deal_out_blocks();

    const Box   &box;
    Communicator communicator;

    /// The cuts lie on planes of this level.
    unsigned int cut_level = 0;
    Index        n_blocks  = {1, 1, 1};

    std::optional<Index>              own_block;
    std::array<std::array<int, 2>, 3> neighbors = {
      {{-1, -1}, {-1, -1}, {-1, -1}}};
  };
} // namespace excmg::lattice
