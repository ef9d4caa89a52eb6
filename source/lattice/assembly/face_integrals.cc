#include <excmg/lattice/assembly/face_integrals.h>
#include <excmg/lattice/assembly/face_rule.h>
#include <excmg/lattice/kernels/face_kernel.h>

namespace excmg::lattice
{
  namespace
  {
    /// Calls visit(boundary, rule, cell, values) for each face of the block
    /// whose boundary's field is not zero, with its values at the rule's
    /// points.
    template <typename Visit>
    void for_each_face(const Lattice            &lattice,
                       const std::vector<Field> &fields,
                       const Vector             *u,
                       const Visit              &visit)
    {
      // The evaluator is quick on rows of this many points, which stay in
      // cache.
      constexpr std::size_t       batch_size = 512;
      const std::vector<FaceRule> rules      = face_rules(lattice.dim);
      const auto coarse_faces = lattice.domain.faces_by_boundary(fields.size());
      const auto boundary     = [&](const unsigned int b) {
        Sampler sampler(lattice.domain, {fields[b]});
        Points  points;
        std::vector<std::pair<const FaceRule *, Index>> batch;
        const auto                                      flush = [&] {
          sampler.sample(points);
          for (std::size_t f = 0; f < batch.size(); ++f)
            visit(b, *batch[f].first, batch[f].second,
                                                           sampler[0] + f * rules[0].points.size());
          batch.clear();
          points.clear();
        };
        for (const Face &coarse : coarse_faces[b])
          {
            const auto [begin, end] = lattice.cells_on(coarse);
            for_each_index(begin, end, [&](const Index &cell) {
              batch.emplace_back(&rules[coarse.number], cell);
              batch.back().first->add_points(
                    lattice, cell, sampler.needs_u() ? u : nullptr, points);
              if (points.size() >= batch_size)
                flush();
            });
          }
        flush();
      };
      lattice.grid().block().communicator.together([&] {
        for (unsigned int b = 0; b < fields.size(); ++b)
          if (!fields[b].formula.is(0))
            boundary(b);
      });
    }
  } // namespace

  std::vector<double> integrate_faces(const Lattice            &lattice,
                                      const std::vector<Field> &fields,
                                      const Vector             *u,
                                      Vector                   *load)
  {
    const Grid &grid = lattice.grid();
    // The copies of a shared row are summed below, so only one may keep its
    // load.
    for (std::size_t i = grid.space()->n_owned;
         load != nullptr && i < load->size(); ++i)
      (*load)[i] = 0;

    std::vector<double> integrals(fields.size());
    for_each_face(lattice, fields, u,
                  [&](const unsigned int b, const FaceRule &rule,
                      const Index &cell, const double *values) {
                    const double weight = rule.weight(grid, cell);
                    for (std::size_t c = 0; c < rule.corners.size(); ++c)
                      {
                        double term = 0;
                        for (std::size_t q = 0; q < rule.points.size(); ++q)
                          term += weight * values[q] * rule.shapes[q][c];
                        integrals[b] += term;
                        if (load != nullptr)
                          (*load)[lattice.entry_of(cell, rule.corners[c])] +=
                            term;
                      }
                  });
    if (load != nullptr)
      grid.sum_shared(load->data());
    grid.block().communicator.sum(integrals);
    return integrals;
  }

  std::unique_ptr<Kernel> add_transfer_terms(const Lattice            &lattice,
                                             std::unique_ptr<Kernel>   cells,
                                             const std::vector<Field> &transfer,
                                             const Vector             *u)
  {
    if (std::all_of(transfer.begin(), transfer.end(),
                    [](const Field &field) { return field.formula.is(0); }))
      return cells;
    const Grid                                &grid = lattice.grid();
    std::vector<std::vector<FaceKernel::Term>> terms(grid.space()->n_rows());
    for_each_face(lattice, transfer, u,
                  [&](unsigned int, const FaceRule &rule, const Index &cell,
                      const double *values) {
                    const double weight = rule.weight(grid, cell);
                    for (std::size_t a = 0; a < rule.corners.size(); ++a)
                      for (std::size_t b = 0; b < rule.corners.size(); ++b)
                        {
                          double term = 0;
                          for (std::size_t q = 0; q < rule.points.size(); ++q)
                            term += weight * values[q] * rule.shapes[q][a] *
                                    rule.shapes[q][b];
                          const Index from = corner(cell, rule.corners[a]);
                          const Index to   = corner(cell, rule.corners[b]);
                          const auto  step = [&](const unsigned int d) {
                            return static_cast<int>(to[d] - from[d]);
                          };
                          terms[grid.find(from[1], from[2])->slot].push_back(
                            {static_cast<std::int32_t>(from[0]),
                             neighbor(step(0), step(1), step(2)), term});
                        }
                  });
    return std::make_unique<FaceKernel>(grid, std::move(cells),
                                        std::move(terms));
  }
} // namespace excmg::lattice
