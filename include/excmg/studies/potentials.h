#pragma once

#include <excmg/method/linear/level_solver.h>
#include <excmg/output/fields.h>
#include <excmg/voxels/lower_bound.h>

namespace excmg
{
  /// What the finite element potentials of some directions give on one level,
  /// in their rows and columns.
  struct Energies
  {
    /// The means of grad u_i . K grad u_j over the box.
    Matrix3 products{};

    /// An estimate of what iteration has left in the diagonal, and the mean of
    /// Diffusion. A level with bounds needs neither.
    Point excess{};
    Point mean_diffusion{};

    /// Of the last direction.
    LevelResult           row;
    std::array<double, 2> range{};
  };

  /// The potential of a direction is the distance from the box's low end, plus
  /// a part w that vanishes at both ends or repeats. An engine finds it, level
  /// by level.
  class Potentials
  {
  public:
    virtual ~Potentials() = default;

    /// What the first rank knows of a level that has bounds.
    struct Below
    {
      std::shared_ptr<const voxels::PathCells> cells;
      voxels::LowerBound                       bound;
    };

    /// Solves for directions that share a matrix. The results count on the
    /// first rank. Collective.
    virtual Energies solve(unsigned int level,
                           const Axes  &axes,
                           const Below &below,
                           std::string &shortfall) = 0;

    /// They refer to this object. Collective.
    virtual std::unique_ptr<Fields> fields(unsigned int axis) = 0;
  };

  /// Directions as loads of the cascade, on the lattice or the assembled
  /// engine.
  std::unique_ptr<Potentials>
  cascadic_potentials(const Problem      &problem,
                      const Communicator &communicator,
                      Observer           &observer);

  /// On the cells of paths alone, and on the first rank.
  std::unique_ptr<Potentials> voxel_potentials(const Problem &problem,
                                               Observer      &observer);
} // namespace excmg
