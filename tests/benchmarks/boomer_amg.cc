// hypre's CG with BoomerAMG, on the problem of reservoir.prm or on the pores of
// a cubic image. Assembly is not timed. The first file holds kx and then kz as
// doubles, and the second a byte a voxel. All are indexed [x, y, z].
//
//   mpirun -n 2 boomer_amg permeability.raw 60 220 85
//   mpirun -n 2 boomer_amg labels.raw 256

#include <fstream>

#include "hypre_system.h"
#include "pores.h"
#include "slab.h"

namespace
{
  using namespace benchmark;

  constexpr Point cell_sides = {20, 10, 2};

  template <typename Number>
  std::vector<Number> read(const std::string &path, const std::size_t n)
  {
    std::vector<Number> numbers(n);
    if (!std::ifstream(path, std::ios::binary)
           .read(reinterpret_cast<char *>(numbers.data()),
                 static_cast<std::streamsize>(n * sizeof(Number))))
      throw std::invalid_argument(path + " is too short for so many cells.");
    return numbers;
  }

  Equation read_equation(const std::string &path, const Index &cells)
  {
    const int  n_cells = cells[0] * cells[1] * cells[2];
    const auto diffusion =
      [=, k = read<double>(path, std::size_t(2) * n_cells)](const Point &p) {
        int cell = 0;
        for (int d = 0; d < 3; ++d)
          cell = cell * cells[d] + static_cast<int>(p[d] / cell_sides[d]);
        return Point{k[cell], k[cell], k[n_cells + cell]};
      };
    return {diffusion, 0, [](const Point &) { return 0.; },
            [](const Point &p) { return p[1] == 0 ? 1. : 0.; }};
  }

  /// A node's row. Those of a slab follow one another.
  int number(const Slab &slab, const Index &node)
  {
    return ((node[1] - 1) * slab.free.length(0) + node[0]) *
             slab.free.length(2) +
           node[2];
  }

  System assemble(const Slab &slab, const Equation &equation)
  {
    const System system(number(slab, slab.owned.first),
                        number(slab, slab.owned.last));
    slab.assemble(equation, [&](const Block &plane, const auto &rows) {
      const Row *row = rows.data();
      plane.for_each([&](const Index &node) {
        std::array<int, 27>    columns{};
        std::array<double, 27> values{};
        int                    n = 0;
        for (int entry = 0; entry < 27; ++entry)
          if (const Index other = neighbor(node, entry); slab.free.holds(other))
            {
              columns[n]  = number(slab, other);
              values[n++] = row->stencil[entry];
            }
        system.set_row(number(slab, node), n, columns.data(), values.data(),
                       row->load);
        ++row;
      });
    });
    return system;
  }

  System assemble(const Pores &pores)
  {
    // Each rank takes whole planes, with about as many rows as the others.
    const auto start = [&](const int r) {
      int plane = 0;
      while (double(pores.first_row(plane)) * n_ranks() <
             double(pores.first_row(pores.n + 1)) * r)
        ++plane;
      return plane;
    };
    int          next = pores.first_row(start(rank()));
    const int    end  = start(rank() + 1);
    const System system(next, pores.first_row(end) - 1);
    for (int k = start(rank()); k < end; ++k)
      for (int j = 0; j <= pores.n; ++j)
        for (int i = 0; i <= pores.n; ++i)
          for (const auto &[columns, values, load] : pores.rows_at(i, j, k))
            system.set_row(next++, static_cast<int>(columns.size()),
                           columns.data(), values.data(), load);
    return system;
  }

  Figures solve_pores(const Arguments &words)
  {
    const int    n      = std::stoi(words[1]);
    const double volume = std::pow(n, 3);
    const Pores  pores(read<std::uint8_t>(words[0], std::lround(volume)), n);
    Figures      figures = solve(assemble(pores), 0.5);
    figures["unknowns"]  = pores.n_nodes;
    // u = x has the energy 1 in each cell, and the solution's is lower by the
    // load's work.
    figures["effective"] = (pores.n_cells - figures["work"]) / volume;
    return figures;
  }

  Figures solve_reservoir(const Arguments &words)
  {
    const int  nx = std::stoi(words[1]);
    const int  ny = std::stoi(words[2]);
    const int  nz = std::stoi(words[3]);
    const Slab slab(
      {nx, ny, nz},
      {nx * cell_sides[0], ny * cell_sides[1], nz * cell_sides[2]},
      {{0, 1, 0}, {nx, ny - 1, nz}});
    const System system  = assemble(slab, read_equation(words[0], slab.cells));
    Figures      figures = solve(system, 0.8);

    double probe = 0;
    if (const Index middle = {nx / 2, ny / 2, nz / 2}; slab.owned.holds(middle))
      {
        const int i = number(slab, middle);
        HYPRE_IJVectorGetValues(system.u, 1, &i, &probe);
      }
    figures["unknowns"] = slab.n_nodes();
    figures["probe"]    = sum_over_ranks(probe);
    return figures;
  }

  Figures run(const Arguments &words)
  {
    if (words.size() != 2 && words.size() != 4)
      throw std::invalid_argument(
        "Give \"FILE NX NY NZ\" for a reservoir, or \"FILE N\" for an image.");
    return words.size() == 2 ? solve_pores(words) : solve_reservoir(words);
  }
} // namespace

int main(int argc, char **argv)
{
  return report_with_hypre(run, argc, argv);
}
