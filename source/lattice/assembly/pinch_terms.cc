#include <excmg/lattice/assembly/face_rule.h>
#include <excmg/lattice/assembly/pinch_terms.h>
#include <excmg/lattice/kernels/pinch_kernel.h>

namespace excmg::lattice
{
  namespace
  {
    /// One row of a cell's matrix at a time, by the 2-point Gauss rule.
    class CellMatrix
    {
    public:
      CellMatrix(const Lattice  &lattice,
                 const Equation &equation,
                 const Vector   *u)
        : lattice(lattice)
        , equation(equation)
        , u(u)
        , n_corners(1U << lattice.dim)
        , coefficients(lattice.domain, equation.coefficients())
        , rules(face_rules(lattice.dim))
      {
        for (unsigned int q = 0; q < n_corners; ++q)
          {
            for (unsigned int d = 0; d < lattice.dim; ++d)
              gauss[q][d] = equation.quadrature_points()[q >> d & 1U];
            for (unsigned int c = 0; c < n_corners; ++c)
              {
                shapes[q][c] = shape_value(lattice.dim, c, gauss[q]);
                for (unsigned int d = 0; d < lattice.dim; ++d)
                  slopes[q][c][d] =
                    shapes[q][c] /
                    ((c >> d & 1U) != 0 ? gauss[q][d] : gauss[q][d] - 1);
              }
          }
      }

      /// Adds the terms in the row of corner @p c.
      void add_row(const Index                    &cell,
                   const unsigned int              c,
                   std::vector<PinchKernel::Term> &terms)
      {
        for (unsigned int other = 0; other < n_corners; ++other)
          entries[other] = lattice.entry_of(cell, other);
        row = {};
        add_interior(cell, c);
        for (unsigned int d = 0; d < lattice.dim; ++d)
          add_transfer(cell, c, 2 * d + (c >> d & 1U));
        for (unsigned int other = 0; other < n_corners; ++other)
          terms.push_back({entries[c], entries[other], row[other]});
      }

    private:
      /// The integrals of (K grad phi_c) . grad phi_j + reaction phi_c phi_j.
      void add_interior(const Index &cell, const unsigned int c)
      {
        points.clear();
        for (unsigned int q = 0; q < n_corners; ++q)
          {
            double value = 0;
            for (unsigned int j = 0; j < n_corners && u != nullptr; ++j)
              value += shapes[q][j] * (*u)[entries[j]];
            points.add(lattice.position(cell, gauss[q]),
                       lattice.coarse_cell(cell), value);
          }
        coefficients.sample_unchecked(points);

        Point h{};
        for (unsigned int d = 0; d < 3; ++d)
          h[d] = lattice.grid().axis(d).widths[cell[d]];
        const double weight = h[0] * h[1] * h[2] / n_corners;
        const auto   add    = [&](const unsigned int field, const double scale,
                             const auto &test, const auto &trial) {
          if (coefficients.is_zero(field))
            return;
          const double *f = coefficients[field];
          for (unsigned int q = 0; q < n_corners; ++q)
            for (unsigned int j = 0; j < n_corners; ++j)
              row[j] += scale * f[q] * test(q, c) * trial(q, j);
        };
        const auto shape = [&](const unsigned int q, const unsigned int j) {
          return shapes[q][j];
        };
        const auto slope = [&](const unsigned int d) {
          return [this, d](const unsigned int q, const unsigned int j) {
            return slopes[q][j][d];
          };
        };

        add(Equation::reaction_coefficient, weight, shape, shape);
        for (unsigned int a = 0; a < lattice.dim; ++a)
          for (unsigned int b = 0; b < lattice.dim; ++b)
            add(tensor_entry(a, b), weight / (h[a] * h[b]), slope(a), slope(b));
      }

      /// The integrals of the transfer coefficient times phi_c phi_j over a
      /// face.
      void add_transfer(const Index       &cell,
                        const unsigned int c,
                        const unsigned int face)
      {
        const std::optional<unsigned int> boundary =
          lattice.boundary_of(cell, face);
        if (!boundary || equation.boundaries[*boundary].transfer.formula.is(0))
          return;
        const FaceRule &rule = rules[face];
        Sampler        &transfer =
          transfers
            .try_emplace(*boundary, lattice.domain,
                         std::vector{equation.boundaries[*boundary].transfer})
            .first->second;
        points.clear();
        rule.add_points(lattice, cell, u, points);
        transfer.sample_unchecked(points);
        for (std::size_t q = 0; q < rule.points.size(); ++q)
          for (std::size_t j = 0; j < rule.corners.size(); ++j)
            row[rule.corners[j]] +=
              rule.weight(lattice.grid(), cell) * transfer[0][q] *
              shape_value(lattice.dim, c, rule.points[q]) * rule.shapes[q][j];
      }

      const Lattice                  &lattice;
      const Equation                 &equation;
      const Vector                   *u;
      const unsigned int              n_corners;
      Sampler                         coefficients;
      const std::vector<FaceRule>     rules;
      std::map<unsigned int, Sampler> transfers;

      /// On the unit cell, by Gauss point and corner.
      std::array<Point, 8>                 gauss{};
      std::array<std::array<double, 8>, 8> shapes{};
      std::array<std::array<Point, 8>, 8>  slopes{};

      Points                     points;
      std::array<std::size_t, 8> entries{};
      std::array<double, 8>      row{};
    };
  } // namespace

  std::unique_ptr<Kernel> separate_pinches(const Lattice          &lattice,
                                           std::unique_ptr<Kernel> joined,
                                           const Equation         &equation,
                                           const Vector           *u)
  {
    const Grid &grid = lattice.grid();
    if (grid.extra_nodes.empty())
      return joined;

    CellMatrix                     matrix(lattice, equation, u);
    std::vector<PinchKernel::Term> terms;
    std::size_t                    done = 0;
    for (const auto &[extra, own] : grid.extra_nodes)
      if (std::exchange(done, own) != own)
        for (unsigned int c = 0; c < 1U << lattice.dim; ++c)
          if (const Index cell = cell_at(lattice.node_of(own), c);
              lattice.is_live(cell) && grid.axis(1).holds_cell(cell[1]) &&
              grid.axis(2).holds_cell(cell[2]))
            matrix.add_row(cell, c, terms);
    return std::make_unique<PinchKernel>(grid, std::move(joined), terms);
  }
} // namespace excmg::lattice
