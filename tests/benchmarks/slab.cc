#include "slab.h"

#include <HYPRE_utilities.h>

namespace benchmark
{
  namespace
  {
    int bit(const int corner, const int d)
    {
      return corner >> d & 1;
    }

    Block share_of(Block nodes)
    {
      const int first = nodes.first[1];
      const int n     = nodes.length(1);
      nodes.first[1]  = first + n * rank() / n_ranks();
      nodes.last[1]   = first + n * (rank() + 1) / n_ranks() - 1;
      return nodes;
    }

    /// Q1 with the 2-point Gauss rule, on a cell with given sides.
    class Element
    {
    public:
      struct Integrals
      {
        std::array<double, 64> matrix{};
        std::array<double, 8>  load{};
      };

      explicit Element(const Point &sides)
        : weight(sides[0] * sides[1] * sides[2] / 8)
      {
        const double near = 0.5 + std::sqrt(3.) / 6;
        for (int q = 0; q < 8; ++q)
          {
            std::array<Point, 8> gradient{};
            for (int i = 0; i < 8; ++i)
              {
                Point factor{};
                for (int d = 0; d < 3; ++d)
                  factor[d] = bit(i, d) == bit(q, d) ? near : 1 - near;
                shape[q][i] = factor[0] * factor[1] * factor[2];
                for (int d = 0; d < 3; ++d)
                  gradient[i][d] =
                    shape[q][i] / factor[d] * (2 * bit(i, d) - 1) / sides[d];
              }
            for (int d = 0; d < 3; ++d)
              offset[q][d] = sides[d] * (bit(q, d) == 1 ? near : 1 - near);
            for (int n = 0; n < 64; ++n)
              {
                mass[n] += weight * shape[q][n / 8] * shape[q][n % 8];
                for (int d = 0; d < 3; ++d)
                  stiffness[q][d][n] =
                    weight * gradient[n / 8][d] * gradient[n % 8][d];
              }
          }
      }

      Integrals integrate(const Equation &equation, const Point &corner) const
      {
        Integrals sums;
        for (int n = 0; n < 64; ++n)
          sums.matrix[n] = equation.reaction * mass[n];
        for (int q = 0; q < 8; ++q)
          {
            const Point p = {corner[0] + offset[q][0], corner[1] + offset[q][1],
                             corner[2] + offset[q][2]};
            const Point k = equation.diffusion(p);
            const double f = weight * equation.source(p);
            for (int d = 0; d < 3; ++d)
              for (int n = 0; n < 64; ++n)
                sums.matrix[n] += k[d] * stiffness[q][d][n];
            for (int i = 0; i < 8; ++i)
              sums.load[i] += f * shape[q][i];
          }
        return sums;
      }

    private:
      template <typename T>
      using PerPoint = std::array<T, 8>;
      using Matrix   = std::array<double, 64>;

      double                          weight;
      PerPoint<Point>                 offset{};
      PerPoint<std::array<double, 8>> shape{};
      PerPoint<std::array<Matrix, 3>> stiffness{};
      Matrix                          mass{};
    };
  } // namespace

  Slab::Slab(const Index &cells, const Point &extent, const Block &free)
    : cells(cells)
    , spacing{extent[0] / cells[0], extent[1] / cells[1], extent[2] / cells[2]}
    , free(free)
    , owned(share_of(free))
  {
  }

  Point Slab::position(const Index &node) const
  {
    return {node[0] * spacing[0], node[1] * spacing[1], node[2] * spacing[2]};
  }

  void Slab::assemble(const Equation &equation, const Receiver &receive) const
  {
    const Element    element(spacing);
    const auto       plane_size = owned.length(0) * owned.length(2);
    std::vector<Row> behind(plane_size);
    std::vector<Row> ahead(plane_size);

    const auto add_cell = [&](const Index &cell) {
      const auto sums   = element.integrate(equation, position(cell));
      const auto corner = [&](const int c) {
        return Index{cell[0] + bit(c, 0), cell[1] + bit(c, 1),
                     cell[2] + bit(c, 2)};
      };
      const bool inner = free.holds(corner(0)) && free.holds(corner(7));
      for (int i = 0; i < 8; ++i)
        if (const Index node = corner(i); owned.holds(node))
          {
            Row &row = (bit(i, 1) == 1 ?
                          ahead :
                          behind)[node[0] - owned.first[0] +
                                  (node[2] - owned.first[2]) * owned.length(0)];
            row.load += sums.load[i];
            for (int j = 0; j < 8; ++j)
              if (inner || free.holds(corner(j)))
                row.stencil[13 + bit(j, 0) - bit(i, 0) +
                            3 * (bit(j, 1) - bit(i, 1)) +
                            9 * (bit(j, 2) - bit(i, 2))] +=
                  sums.matrix[8 * i + j];
              else
                row.load -= sums.matrix[8 * i + j] *
                            equation.fixed_value(position(corner(j)));
          }
    };

    for (int j = owned.first[1] - 1; j <= owned.last[1]; ++j)
      {
        Block{{0, j, 0}, {cells[0] - 1, j, cells[2] - 1}}.for_each(add_cell);
        Block plane    = owned;
        plane.first[1] = plane.last[1] = j;
        if (j >= owned.first[1])
          receive(plane, behind);
        behind.swap(ahead);
        ahead.assign(plane_size, Row());
      }
  }

  int report_with_hypre(Figures (*run)(const Arguments &),
                        int    argc,
                        char **argv)
  {
    MPI_Init(&argc, &argv);
    HYPRE_Init();
    const int status = report(run, argc, argv);
    HYPRE_Finalize();
    MPI_Finalize();
    return status;
  }
} // namespace benchmark
