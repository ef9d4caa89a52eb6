#pragma once

#include <excmg/voxels/path_cells.h>

#include <cstring>

/// The product of a cell's Q1 matrix with the values at its corners.
namespace excmg::voxels
{
  /// The nodes of a cell, in the order of corner(). Those that the problem
  /// lacks repeat the others.
  using Corners = std::array<Number, 8>;

  /// At the corners of a cell, or of its modes. Mode m takes the difference
  /// along the axes that are bits of m, and the sum along the others. They
  /// diagonalize the cell's matrix.
  using Values = std::array<double, 8>;

  /// From corners to modes with @p sign = 1, and the transpose with -1.
  template <int sign, typename Value>
  void transform(std::array<Value, 8> &v)
  {
#pragma GCC unroll 3
    for (unsigned int d = 0; d < 3; ++d)
#pragma GCC unroll 8
      for (unsigned int c = 0; c < 8; ++c)
        if ((c >> d & 1U) == 0)
          {
            const Value low  = v[c];
            const Value high = v[c | 1U << d];
            v[c]             = sign > 0 ? low + high : low - high;
            v[c | 1U << d]   = sign > 0 ? high - low : high + low;
          }
  }

  template <typename Value>
  Values modes_of(const Value *x, const Corners &corners)
  {
    Values v; // NOLINT(*-member-init)
#pragma GCC unroll 8
    for (unsigned int c = 0; c < 8; ++c)
      v[c] = x[corners[c]];
    transform<1>(v);
    return v;
  }

  /// Adds a multiple of a cell's forces, and returns its energy.
  template <typename Value>
  double add_forces(const Values  &stiffness,
                    Values         modes,
                    const double   factor,
                    const Corners &corners,
                    Value         *dst)
  {
    double energy = 0;
    modes[0]      = 0;
#pragma GCC unroll 7
    for (unsigned int m = 1; m < 8; ++m)
      {
        const double force = stiffness[m] * modes[m];
        energy += force * modes[m];
        modes[m] = force;
      }
    transform<-1>(modes);
#pragma GCC unroll 8
    for (unsigned int c = 0; c < 8; ++c)
      dst[corners[c]] += factor * modes[c];
    return energy;
  }

  template <typename Value>
  struct Register;
  template <>
  struct Register<double>
  {
    using Type [[gnu::vector_size(32)]] = double;
  };
  template <>
  struct Register<float>
  {
    using Type [[gnu::vector_size(32)]] = float;
  };

  /// The cells of a run that fill a vector register, side by side.
  template <typename Value>
  struct Lanes
  {
    static constexpr Number count = 32 / sizeof(Value);
    using Type                    = typename Register<Value>::Type;

    /// Moves @p now one lane up into @p moved, after the last lane of @p
    /// before.
    static void shift(const Type &before, const Type &now, Type &moved)
    {
      if constexpr (count == 4)
        moved = __builtin_shufflevector(before, now, 3, 4, 5, 6);
      else
        moved =
          __builtin_shufflevector(before, now, 7, 8, 9, 10, 11, 12, 13, 14);
    }
  };

  /**
   * add_forces() for a run of cells with one stiffness. Along each of its four
   * edges, the nodes after the first lie together. Runs are short, so the last
   * lanes reach past the end and add zeros: the caller must own Lanes::count
   * more nodes there, and one before.
   */
  template <typename Value>
  double add_forces_of_run(const std::array<Value, 8> &stiffness,
                           const Value                *x,
                           const Value                 factor,
                           const Corners              &first,
                           const Number                length,
                           Value                      *dst)
  {
    using Several            = typename Lanes<Value>::Type;
    constexpr Number n_lanes = Lanes<Value>::count;
    Several          places{};
    for (Number lane = 0; lane < n_lanes; ++lane)
      places[lane] = static_cast<Value>(lane);

    Several                energy{};
    std::array<Several, 4> values_before{};
    std::array<Several, 4> forces_before{};
    for (unsigned int c = 0; c < 8; c += 2)
      values_before[c / 2] += x[first[c]];
    for (Number cell = 0; cell <= length; cell += n_lanes)
      {
        std::array<Several, 8> v; // NOLINT(*-member-init)
#pragma GCC unroll 4
        for (unsigned int c = 0; c < 8; c += 2)
          {
            std::memcpy(&v[c + 1], x + first[c + 1] + cell, sizeof(Several));
            Lanes<Value>::shift(values_before[c / 2], v[c + 1], v[c]);
            values_before[c / 2] = v[c + 1];
          }
        transform<1>(v);
        const auto is_inside = places < static_cast<Value>(length - cell);
        v[0]                 = Several{};
#pragma GCC unroll 7
        for (unsigned int m = 1; m < 8; ++m)
          {
            const Several force = is_inside ? stiffness[m] * v[m] : v[0];
            energy += force * v[m];
            v[m] = force;
          }
        transform<-1>(v);

        // Each lane completes the node on its left.
#pragma GCC unroll 4
        for (unsigned int c = 0; c < 8; c += 2)
          {
            Several sum;
            Lanes<Value>::shift(forces_before[c / 2], v[c + 1], sum);
            sum += v[c];
            forces_before[c / 2] = v[c + 1];
            if (cell == 0 && first[c] + 1 != first[c + 1])
              {
                dst[first[c]] += factor * sum[0];
                sum[0] = 0;
              }
            Value  *out = dst + first[c + 1] + cell - 1;
            Several old;
            std::memcpy(&old, out, sizeof(Several));
            old += factor * sum;
            std::memcpy(out, &old, sizeof(Several));
          }
      }
    // Only CG asks for the energy, and does so in doubles.
    return n_lanes == 4 ? (energy[0] + energy[1]) + (energy[2] + energy[3]) : 0;
  }
} // namespace excmg::voxels
