#include <excmg/problem/survey/padding.h>
#include <excmg/studies/survey/sensitivities.h>

#include <numeric>

namespace excmg
{
  namespace
  {
    using CellMatrix = std::array<std::array<double, 8>, 8>;

    struct FineCell
    {
      std::int64_t                 coarse_cell;
      std::array<std::uint32_t, 8> nodes;
    };

    /// The part of the matrix that scales with a cell's conductivity, by the
    /// engines' rules.
    class CellMatrices
    {
    public:
      explicit CellMatrices(const Survey &survey)
        : survey(survey)
        , domain(survey.ground.domain)
        , equation(survey.ground.equation)
        , conductivity(domain,
                       {equation.diffusion.begin(), equation.diffusion.end()})
        , transfers(domain, equation.on_boundaries(&Boundary::transfer))
        , ends(domain.mesh().bounds())
      {
        for (unsigned int q = 0; q < 8; ++q)
          for (unsigned int c = 0; c < 8; ++c)
            for (unsigned int d = 0; d < 3; ++d)
              {
                references[q][d] = equation.quadrature_points()[q >> d & 1U];
                slopes[q][c][d]  = (c >> d & 1U) != 0 ? 1 : -1;
                for (const unsigned int other : {(d + 1) % 3, (d + 2) % 3})
                  slopes[q][c][d] *=
                    equation.quadrature_points()[1 - ((c ^ q) >> other & 1U)];
              }
      }

      CellMatrix
      of(const std::int64_t coarse_cell, const Point &low, const Point &high)
      {
        cell   = coarse_cell;
        corner = low;
        h      = {high[0] - low[0], high[1] - low[1], high[2] - low[2]};
        matrix = {};
        add_interior();
        for (unsigned int side = 0; side < n_far_sides; ++side)
          if (const unsigned int d = side / 2;
              std::abs(side % 2 == 0 ? low[d] - ends.first[d] :
                                       high[d] - ends.second[d]) < h[d] / 2 &&
              domain.boundary_of({cell, side}) ==
                survey.first_far_boundary + side)
            add_far_face(side);
        return matrix;
      }

    private:
      void add_point(const Point &reference)
      {
        points.add({corner[0] + reference[0] * h[0],
                    corner[1] + reference[1] * h[1],
                    corner[2] + reference[2] * h[2]},
                   cell);
      }

      void add_interior()
      {
        points.clear();
        for (const Point &reference : references)
          add_point(reference);
        conductivity.sample_unchecked(points);
        for (unsigned int a = 0; a < 3; ++a)
          for (unsigned int b = 0; b < 3; ++b)
            for (unsigned int q = 0;
                 q < 8 && !conductivity.is_zero(tensor_entry(a, b)); ++q)
              {
                const double weight = conductivity[tensor_entry(a, b)][q] *
                                      h[0] * h[1] * h[2] / (8 * h[a] * h[b]);
                for (unsigned int i = 0; i < 8; ++i)
                  for (unsigned int j = 0; j < 8; ++j)
                    matrix[i][j] += weight * slopes[q][i][a] * slopes[q][j][b];
              }
      }

      void add_far_face(const unsigned int side)
      {
        const unsigned int d = side / 2;
        const Shape        cube{3, false};
        for (const unsigned int q : cube.face_vertices(side))
          {
            Point reference{};
            for (unsigned int e = 0; e < 3; ++e)
              reference[e] = e == d ? side % 2 : gauss_points[q >> e & 1U];
            points.clear();
            add_point(reference);
            transfers.sample_unchecked(points);
            const double weight =
              transfers[survey.first_far_boundary + side][0] * h[0] * h[1] *
              h[2] / (4 * h[d]);
            for (unsigned int i = 0; i < 8; ++i)
              for (unsigned int j = 0; j < 8; ++j)
                matrix[i][j] += weight *
                                cube.lagrange(1, cube.vertex(i), reference) *
                                cube.lagrange(1, cube.vertex(j), reference);
          }
      }

      const Survey                 &survey;
      const Domain                 &domain;
      const Equation               &equation;
      Sampler                       conductivity;
      Sampler                       transfers;
      const std::pair<Point, Point> ends;

      /// On the unit cell, by point and corner.
      std::array<Point, 8>                references{};
      std::array<std::array<Point, 8>, 8> slopes{};

      std::int64_t cell = 0;
      Point        corner{};
      Point        h{};
      Points       points;
      CellMatrix   matrix{};
    };

    /// This rank's, by the stated cell that they count toward.
    std::vector<std::vector<FineCell>> cells_of(const Survey &survey,
                                                const Level  &level)
    {
      std::vector<std::vector<FineCell>> cells(product(survey.stated_cells));
      level.for_each_cell(HUGE_VAL, [&](const LevelCell &cell) {
        const Index place =
          unflatten(cell.coarse_cell, level.domain.box()->cells(0));
        FineCell &fine =
          cells[base_cell(place, survey.offset, survey.stated_cells)]
            .emplace_back(FineCell{cell.coarse_cell, {}});
        std::copy(cell.nodes.begin(), cell.nodes.end(), fine.nodes.begin());
      });
      return cells;
    }

    /// Sums the energy that the two fields of each pair share in some cells.
    class SharedEnergies
    {
    public:
      SharedEnergies(const Survey                           &survey,
                     const Pairs                            &pairs,
                     const Level                            &level,
                     const std::vector<const Vector *>      &fields,
                     const std::vector<std::vector<double>> &ghosts)
        : pairs(pairs)
        , level(level)
        , fields(fields)
        , ghosts(ghosts)
        , matrices(survey)
        , values(fields.size())
        , loads(fields.size())
      {
      }

      std::vector<double> in(const std::vector<FineCell> &cells)
      {
        std::vector<double> sums(pairs.all.size());
        for (const FineCell &cell : cells)
          {
            take(cell);
            for (std::size_t p = 0; p < sums.size(); ++p)
              sums[p] += std::inner_product(values[pairs.all[p][0]].begin(),
                                            values[pairs.all[p][0]].end(),
                                            loads[pairs.all[p][1]].begin(), 0.);
          }
        return sums;
      }

    private:
      void take(const FineCell &cell)
      {
        const CellMatrix matrix =
          matrices.of(cell.coarse_cell, level.place(cell.nodes[0]).position,
                      level.place(cell.nodes[7]).position);
        for (std::size_t e = 0; e < fields.size(); ++e)
          if (const Vector *u = fields[e])
            {
              std::array<double, 8> load{};
              for (unsigned int i = 0; i < 8; ++i)
                {
                  const std::size_t node  = cell.nodes[i];
                  const double      value = values[e][i] =
                    node < u->size() ? (*u)[node] : ghosts[e][node - u->size()];
                  for (unsigned int j = 0; j < 8; ++j)
                    load[j] += matrix[i][j] * value;
                }
              loads[e] = load;
            }
      }

      const Pairs                            &pairs;
      const Level                            &level;
      const std::vector<const Vector *>      &fields;
      const std::vector<std::vector<double>> &ghosts;
      CellMatrices                            matrices;

      /// By electrode: u at a cell's nodes, and the cell's matrix times that.
      std::vector<std::array<double, 8>> values;
      std::vector<std::array<double, 8>> loads;
    };
  } // namespace

  std::vector<double> sensitivities(const Survey                      &survey,
                                    const Pairs                       &pairs,
                                    const Level                       &level,
                                    const std::vector<const Vector *> &fields)
  {
    const std::vector<std::vector<FineCell>> cells = cells_of(survey, level);
    std::vector<std::vector<double>>         ghosts(fields.size());
    for (std::size_t e = 0; e < fields.size(); ++e)
      if (fields[e] != nullptr)
        ghosts[e] = level.ghost_values(*fields[e]);
    std::vector<std::vector<std::pair<std::size_t, double>>> terms;
    terms.reserve(survey.file.readings.size());
    for (const Quadrupole &reading : survey.file.readings)
      terms.push_back(pairs.terms(reading));

    // A stated cell is far more work than a thread's smallest share.
    constexpr std::size_t cost_of_cell = 10000;
    std::vector<double>   result(terms.size() * cells.size());
    Chunks(cells.size(), cost_of_cell)
      .for_each([&](const std::size_t first, const std::size_t last) {
        SharedEnergies energies(survey, pairs, level, fields, ghosts);
        for (std::size_t c = first; c < last; ++c)
          {
            const std::vector<double> of_pairs = energies.in(cells[c]);
            for (std::size_t r = 0; r < terms.size(); ++r)
              for (const auto &[pair, sign] : terms[r])
                result[r + terms.size() * c] -= sign * of_pairs[pair];
          }
      });

    // MPI counts with 32 bits.
    constexpr std::size_t most_at_once = 1U << 24U;
    for (std::size_t first = 0; first < result.size(); first += most_at_once)
      level.space()->communicator.sum(
        &result[first], std::min(most_at_once, result.size() - first));
    return result;
  }
} // namespace excmg
