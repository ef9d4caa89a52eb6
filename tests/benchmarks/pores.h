#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace benchmark
{
  /**
   * Q1 elements on the pores of a cubic image that join its two faces across x.
   * As in excmg, voxels that touch only at an edge or a corner have separate
   * nodes there, and the unknown is what u adds to x, which is zero on those
   * faces.
   */
  class Pores
  {
  public:
    /// @p labels has n^3 bytes, indexed [x, y, z], of which pores are 0.
    Pores(const std::vector<std::uint8_t> &labels, int n);

    struct Row
    {
      std::vector<int>    columns;
      std::vector<double> values;
      double              load = 0;
    };

    /// Rows are numbered with z slowest. This is the first one in a plane of
    /// nodes, or after the last.
    int first_row(const int plane) const { return firsts[point(0, 0, plane)]; }

    /// The rows of the one or more nodes at a point.
    std::vector<Row> rows_at(int i, int j, int k) const;

    const int n;
    double    n_cells = 0;

    /// With the fixed ones.
    double n_nodes = 0;

  private:
    void keep_paths();

    /// Cells count from -1, since a layer of solid lies around the image.
    std::size_t cell(const int i, const int j, const int k) const
    {
      return i + 1 +
             (n + std::size_t(2)) * (j + 1 + (n + std::size_t(2)) * (k + 1));
    }
    std::size_t point(const int i, const int j, const int k) const
    {
      return i + (n + std::size_t(1)) * (j + (n + std::size_t(1)) * k);
    }

    /// For the eight cells around a point: which of its nodes each has, or -1.
    /// The last is the number of nodes.
    using Sides = std::array<int, 9>;
    static Sides sides_of(unsigned int star);

    std::vector<std::uint8_t> is_open;
    std::array<Sides, 256>    sides{};

    /// By point: a bit for each open cell around it, and its first row.
    std::vector<std::uint8_t> stars;
    std::vector<int>          firsts;
  };
} // namespace benchmark
