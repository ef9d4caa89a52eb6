#include <excmg/patches/batch_values.h>
#include <excmg/patches/integrals.h>

#include <utility>

namespace excmg::patches
{
  namespace
  {
    LanePoint cross(const LanePoint &a, const LanePoint &b)
    {
      return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2],
              a[0] * b[1] - a[1] * b[0]};
    }

    /// Calls body(i) for each i below n, as a constant. Only then do the small
    /// arrays of an element live in registers.
    template <typename Body, unsigned int... i>
    void unrolled(const Body &body, std::integer_sequence<unsigned int, i...>)
    {
      (body(std::integral_constant<unsigned int, i>()), ...);
    }
    template <unsigned int n, typename Body>
    void for_each(const Body &body)
    {
      unrolled(body, std::make_integer_sequence<unsigned int, n>());
    }

    /// One cell of each block of a batch. It has as many quadrature points as
    /// vertices, and a simplex has one Jacobian for all.
    template <unsigned int dim, bool simplex>
    class Element
    {
    public:
      static constexpr unsigned int n       = simplex ? dim + 1 : 1U << dim;
      static constexpr unsigned int n_pairs = n * (n - 1) / 2;

      // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init)
      Element(const BatchValues &values, const std::size_t cell)
        : values(values)
        , pattern(values.blocks.pattern)
        , cell(cell)
      {
        const std::array<Pattern::Number, 8> &nodes = pattern.cells[cell];
        for_each<dim>([&](const auto d) {
          for_each<n_edges>([&](const auto k) {
            const LanePoint &from = values.position(nodes[start(d, k)]);
            const LanePoint &to   = values.position(nodes[end(d, k)]);
            edges[d][k] = {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
          });
        });
      }

      /// Moves to a quadrature point.
      void reinit(const unsigned int q)
      {
        for_each<dim>([&](const auto d) {
          for_each<3>([&](const auto e) {
            Lanes sum{};
            for_each<n_edges>(
              [&](const auto k) { sum += slope(q, d, k) * edges[d][k][e]; });
            columns[d][e] = simplex ? edges[d][0][e] : sum;
          });
        });

        // The length, area or volume that the columns span.
        measure = Lanes{1, 1, 1, 1};
        if constexpr (dim > 0)
          {
            const LanePoint span =
              dim == 1 ? columns[0] :
                         cross(columns[0], columns[dim == 1 ? 0 : 1]);
            const LanePoint &other = dim == 3 ? columns[2] : span;
            const Lanes      size =
              span[0] * other[0] + span[1] * other[1] + span[2] * other[2];
            measure = size < 0 ? -size : size;
            if constexpr (dim < 3)
              measure = Lanes{std::sqrt(size[0]), std::sqrt(size[1]),
                              std::sqrt(size[2]), std::sqrt(size[3])};
          }
        weight = measure * values.mask() * (Shape{dim, simplex}.volume() / n);
      }

      /// Adds f phi_i at a quadrature point, and in a matrix also f phi_i
      /// phi_j.
      template <bool is_matrix>
      void add_mass(const unsigned int field,
                    const unsigned int q,
                    Lanes             *sums,
                    Lanes             *pairs) const
      {
        Lanes f{};
        values.read(field, cell, q, f);
        f *= weight;
        for_each<n>([&](const auto i) {
          const Lanes term = f * pattern.values[q][i];
          sums[i] += term;
          for_each<is_matrix ? i : 0>([&](const auto j) {
            pairs[i * (i - 1) / 2 + j] += term * pattern.values[q][j];
          });
        });
      }

      /// Adds (K grad phi_i) . grad phi_j. The gradient of a reference
      /// coordinate is the normal of the other columns over the determinant. In
      /// a simplex, the first point stands for all.
      template <bool is_diagonal>
      void add_stiffness(const unsigned int q, Lanes *pairs) const
      {
        std::array<LanePoint, 3> normals; // NOLINT(*-member-init)
        if constexpr (dim == 1)
          normals[0][0] = Lanes{1, 1, 1, 1};
        else if constexpr (dim == 2)
          normals = {
            {{columns[1][1], -columns[1][0]}, {-columns[0][1], columns[0][0]}}};
        else
          normals = {cross(columns[1], columns[2]),
                     cross(columns[2], columns[0]),
                     cross(columns[0], columns[1])};

        std::array<LanePoint, n> gradients; // NOLINT(*-member-init)
        for_each<n>([&](const auto v) {
          for_each<dim>([&](const auto e) {
            Lanes sum{};
            for_each<dim>([&](const auto d) {
              sum += pattern.gradients[q][v][d] * normals[d][e];
            });
            gradients[v][e] = simplex && v > 0 ? normals[(v + 2) % 3][e] : sum;
          });
        });

        const Lanes factor =
          values.mask() * (Shape{dim, simplex}.volume() / n) / measure;
        std::array<Lanes, 6> k; // NOLINT(*-member-init)
        for_each<6>([&](const auto entry) {
          Lanes sum{};
          for_each<(is_diagonal && entry >= 3 ? 0 :
                    simplex                   ? n :
                                                1)>([&](const auto more) {
            Lanes value{};
            values.read(entry, cell, q + more, value);
            sum += value;
          });
          k[entry] = factor * sum;
        });

        for_each<n>([&](const auto i) {
          LanePoint flux; // NOLINT(*-member-init)
          for_each<dim>([&](const auto a) {
            flux[a] = k[a] * gradients[i][a];
            for_each<is_diagonal ? 0 : dim>([&](const auto b) {
              if (a != b)
                flux[a] += k[tensor_entry(a, b)] * gradients[i][b];
            });
          });
          for_each<i>([&](const auto j) {
            for_each<dim>([&](const auto e) {
              pairs[i * (i - 1) / 2 + j] += flux[e] * gradients[j][e];
            });
          });
        });
      }

    private:
      /// Along each axis, a cube has several edges, and a simplex one. These
      /// are the ends of edge k.
      static constexpr unsigned int n_edges = simplex || dim == 0 ? 1 : n / 2;
      static constexpr unsigned int start(const unsigned int d,
                                          const unsigned int k)
      {
        return (k >> d << (d + 1)) | (k & ((1U << d) - 1));
      }
      static constexpr unsigned int end(const unsigned int d,
                                        const unsigned int k)
      {
        return simplex ? d + 1 : start(d, k) | 1U << d;
      }

      /// That edge's share of a column of the Jacobian.
      double slope(const unsigned int q,
                   const unsigned int d,
                   const unsigned int k) const
      {
        return pattern.gradients[q][end(d, k)][d];
      }

      const BatchValues &values;
      const Pattern     &pattern;
      std::size_t        cell;

      std::array<std::array<LanePoint, n_edges>, 3> edges;
      std::array<LanePoint, 3>                      columns;
      Lanes                                         measure;
      Lanes                                         weight;
    };

    /// What is integrated: a mass term with one of the fields, a stiffness term
    /// with the first six, or both.
    struct Terms
    {
      std::optional<unsigned int> mass;
      bool                        has_stiffness = false;
      bool                        is_diagonal   = true;
    };

    /// Adds the integrals of some cells to the sums of their nodes, and in a
    /// matrix to their couplings.
    template <unsigned int dim, bool simplex, bool is_matrix>
    void add_cells(const BatchValues &values,
                   const Terms       &terms,
                   const std::size_t  first,
                   const std::size_t  last,
                   Lanes             *row_sums,
                   Lanes             *couplings)
    {
      using Kind                     = Element<dim, simplex>;
      constexpr unsigned int n_pairs = is_matrix ? Kind::n_pairs : 0;
      vectorized([&values, terms, first, last, row_sums, couplings] {
        const Pattern &pattern = values.blocks.pattern;
        for (std::size_t cell = first; cell < last; ++cell)
          {
            Kind                           element(values, cell);
            std::array<Lanes, Kind::n>     sums;  // NOLINT(*-member-init)
            std::array<Lanes, n_pairs + 1> pairs; // NOLINT(*-member-init)
            for_each<Kind::n>([&](const auto v) { sums[v] = Lanes{}; });
            for_each<n_pairs>([&](const auto pair) { pairs[pair] = Lanes{}; });
            for (unsigned int q = 0; q < (simplex ? 1 : Kind::n); ++q)
              {
                element.reinit(q);
                if (terms.mass)
                  for_each<simplex ? Kind::n : 1>([&](const auto more) {
                    element.template add_mass<is_matrix>(
                      *terms.mass, q + more, sums.data(), pairs.data());
                  });
                if constexpr (n_pairs > 0)
                  if (terms.has_stiffness)
                    terms.is_diagonal ?
                      element.template add_stiffness<true>(q, pairs.data()) :
                      element.template add_stiffness<false>(q, pairs.data());
              }
            if (terms.mass)
              for_each<Kind::n>([&](const auto v) {
                row_sums[pattern.cells[cell][v]] += sums[v];
              });
            for_each<n_pairs>([&, own = pattern.couplings_of_cells.data() +
                                        cell * n_pairs](const auto pair) {
              couplings[own[pair]] += pairs[pair];
            });
          }
      });
    }

    template <bool is_matrix>
    auto add_cells_of(const Shape &shape)
    {
      constexpr std::array by_shape = {
        add_cells<0, false, is_matrix>, add_cells<1, false, is_matrix>,
        add_cells<2, false, is_matrix>, add_cells<3, false, is_matrix>,
        add_cells<2, true, is_matrix>,  add_cells<3, true, is_matrix>};
      return by_shape[shape.dim + (shape.simplex ? 2 : 0)];
    }

    template <bool is_matrix>
    void add_batch(BatchValues      &values,
                   const Terms      &terms,
                   const std::size_t batch,
                   Lanes            *row_sums,
                   Lanes            *couplings)
    {
      values.for_cells(batch,
                       [&](const std::size_t first, const std::size_t last) {
                         add_cells_of<is_matrix>(values.blocks.pattern.shape)(
                           values, terms, first, last, row_sums, couplings);
                       });
    }

    BlockMatrix assemble(const Blocks             &blocks,
                         const std::vector<Field> &fields,
                         const Terms              &terms,
                         const Vector             *u)
    {
      blocks.prepare_positions();
      BlockMatrix matrix(blocks, terms.mass.has_value());
      blocks.chunks().for_each(
        [&](const std::size_t first, const std::size_t last) {
          BatchValues values(blocks, fields, u);
          for (std::size_t batch = first; batch < last; ++batch)
            add_batch<true>(values, terms, batch, matrix.row_sums(batch),
                            matrix.couplings(batch));
        });
      return matrix;
    }

    /// Integrates only the cells around the pattern's samples.
    BlockMatrix assemble_stencils(const Blocks             &blocks,
                                  const std::vector<Field> &fields,
                                  const Terms              &terms)
    {
      const Pattern &pattern = blocks.pattern;
      blocks.prepare_positions();
      BlockMatrix matrix(blocks, false, true);
      blocks.chunks().for_each([&](const std::size_t first,
                                   const std::size_t last) {
        BatchValues values(blocks, fields, nullptr);
        LanesArray  all(pattern.partners.size());
        for (std::size_t batch = first; batch < last; ++batch)
          {
            values.for_cells(batch, [&](std::size_t, std::size_t) {
              for (const std::size_t cell : pattern.cells_of_samples)
                add_cells_of<true>(pattern.shape)(values, terms, cell, cell + 1,
                                                  nullptr, all.data());
            });
            for (std::size_t kind = 0; kind < pattern.samples.size(); ++kind)
              {
                matrix.couplings(batch)[kind] = all[pattern.samples[kind]];
                all[pattern.samples[kind]]    = Lanes{};
              }
          }
      });
      return matrix;
    }
  } // namespace

  // A shallower block has hardly two couplings of a kind.
  bool has_stencils(const Domain             &domain,
                    const std::vector<Field> &coefficients,
                    const unsigned int        depth)
  {
    return depth > 1 && !domain.is_axisymmetric &&
           coefficients[Equation::reaction_coefficient].formula.is(0) &&
           are_constant_in_patches(domain, coefficients);
  }

  BlockMatrix assemble_cells(const Blocks             &cells,
                             const std::vector<Field> &coefficients,
                             const Vector             *u)
  {
    const auto is_zero = [](const Field &field) { return field.formula.is(0); };
    const Field *k     = coefficients.data();
    const Terms  terms = {is_zero(k[Equation::reaction_coefficient]) ?
                            std::nullopt :
                            std::optional(Equation::reaction_coefficient),
                         !std::all_of(k, k + 6, is_zero),
                         std::all_of(k + 3, k + 6, is_zero)};
    const Domain &domain = cells.nodes.domain;
    return has_stencils(domain, coefficients, cells.pattern.depth) &&
               is_affine(domain, cells.block(0).cell) ?
             assemble_stencils(cells, coefficients, terms) :
             assemble(cells, coefficients, terms, u);
  }

  BlockMatrix
  assemble_mass(const Blocks &blocks, const Field &field, const Vector *u)
  {
    return assemble(blocks, {field}, {0}, u);
  }

  double integrate(const Blocks &blocks,
                   const Field  &field,
                   const Vector *u,
                   double       *load)
  {
    blocks.prepare_positions();
    return blocks.sum_apart(
      [&](const std::size_t first, const std::size_t last) {
        BatchValues values(blocks, {field}, u);
        LanesArray  sums(blocks.pattern.nodes.size());
        double      total = 0;
        for (std::size_t batch = first; batch < last; ++batch)
          {
            std::fill_n(sums.data(), sums.size(), Lanes{});
            add_batch<false>(values, {0}, batch, sums.data(), nullptr);
            total += vector_sum<std::size_t>(
              0, sums.size() * n_lanes,
              [terms = reinterpret_cast<const double *>(sums.data())](
                const long i) { return terms[i]; });
            if (load != nullptr)
              blocks.scatter_add(batch, sums.data(), load);
          }
        return total;
      });
  }
} // namespace excmg::patches
