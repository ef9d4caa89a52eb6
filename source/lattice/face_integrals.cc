#include <excmg/lattice/face_integrals.h>
#include <excmg/lattice/face_kernel.h>

namespace excmg::lattice
{
  namespace
  {
    /// The Gauss rule on one of the faces of the unit cell.
    struct FaceRule
    {
      FaceRule(const unsigned int dim, const unsigned int face)
        : axis(face / 2)
        , corners(Shape{dim, false}.face_vertices(face))
      {
        for (const unsigned int c : corners)
          {
            Point &point = points.emplace_back();
            for (unsigned int d = 0; d < dim; ++d)
              point[d] = d == axis ? face % 2 : gauss_points[c >> d & 1U];
            auto &row = shapes.emplace_back();
            for (const unsigned int other : corners)
              row.push_back(shape_value(dim, other, point));
          }
      }

      /// The weight of each point, on that face of a cell.
      double weight(const Grid &grid, const Index &cell) const
      {
        double area = 1;
        for (unsigned int d = 0; d < 3; ++d)
          area *= d == axis ? 1 : grid.axis(d).widths[cell[d]];
        return area / static_cast<double>(points.size());
      }

      /// Adds the points on that face of a cell to a list.
      void add_points(const Lattice &lattice,
                      const Index   &cell,
                      const Vector  *u,
                      Points        &list) const
      {
        for (std::size_t q = 0; q < points.size(); ++q)
          {
            double value = 0;
            for (std::size_t c = 0; c < corners.size() && u != nullptr; ++c)
              value +=
                shapes[q][c] * (*u)[lattice.entry_of(corner(cell, corners[c]))];
            list.add(lattice.position(cell, points[q]),
                     lattice.coarse_cell(cell), value);
          }
      }

      unsigned int                     axis;
      std::vector<unsigned int>        corners;
      std::vector<Point>               points;
      std::vector<std::vector<double>> shapes;
    };

    std::vector<FaceRule> face_rules(const unsigned int dim)
    {
      std::vector<FaceRule> rules;
      for (unsigned int face = 0; face < 2 * dim; ++face)
        rules.emplace_back(dim, face);
      return rules;
    }

    /// Calls visit(boundary, rule, cell, values) for each face of the block
    /// whose boundary's field is not zero, with its values at the rule's
    /// points.
    template <typename Visit>
    void for_each_face(const Lattice            &lattice,
                       const std::vector<Field> &fields,
                       const Vector             *u,
                       const Visit              &visit)
    {
      constexpr std::size_t       batch_size = 512;
      const std::vector<FaceRule> rules      = face_rules(lattice.dim);
      const auto                  boundary   = [&](const unsigned int b) {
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
        for (const BoundaryFace &coarse : lattice.domain.faces)
          if (coarse.boundary == b)
            {
              const auto [begin, end] = lattice.cells_on(coarse.face);
              for_each_index(begin, end, [&](const Index &cell) {
                batch.emplace_back(&rules[coarse.face.number], cell);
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

    Point gradient(const Lattice &lattice,
                   const Vector  &u,
                   const Index   &cell,
                   const Point   &point)
    {
      Point result{};
      for (unsigned int d = 0; d < lattice.dim; ++d)
        for (unsigned int c = 0; c < 1U << lattice.dim; ++c)
          {
            Point on_face = point;
            on_face[d]    = c >> d & 1U;
            result[d] += (2 * on_face[d] - 1) *
                         shape_value(lattice.dim, c, on_face) *
                         u[lattice.entry_of(corner(cell, c))] /
                         lattice.grid().axis(d).widths[cell[d]];
          }
      return result;
    }

    /// The `Value` boundary of a face of a cell, if it has one.
    std::optional<unsigned int> value_boundary(const Lattice     &lattice,
                                               const Equation    &equation,
                                               const Index       &cell,
                                               const unsigned int face)
    {
      const std::vector<BoundaryFace> &faces = lattice.domain.faces;
      const Face coarse = {lattice.coarse_cell(cell), face};
      const auto found  = std::lower_bound(
         faces.begin(), faces.end(), coarse,
         [](const BoundaryFace &a, const Face &b) { return a.face < b; });
      const bool on_it =
        (cell[face / 2] + face % 2) % (std::int64_t(1) << lattice.level) == 0;
      if (!on_it || found == faces.end() || coarse < found->face ||
          !equation.boundaries[found->boundary].value)
        return std::nullopt;
      return found->boundary;
    }

    /// The integral of (K grad u) . n times the shape function of corner @p c.
    double flux_integral(const Lattice     &lattice,
                         Sampler           &diffusion,
                         const Vector      &u,
                         const Index       &cell,
                         const FaceRule    &rule,
                         const unsigned int c)
    {
      Points points;
      rule.add_points(lattice, cell, &u, points);
      diffusion.sample_unchecked(points);
      double sum = 0;
      for (std::size_t q = 0; q < points.size(); ++q)
        {
          const Point slope = gradient(lattice, u, cell, rule.points[q]);
          for (unsigned int d = 0; d < lattice.dim; ++d)
            sum += diffusion[tensor_entry(rule.axis, d)][q] * slope[d] *
                   shape_value(lattice.dim, c, rule.points[q]);
        }
      return std::isfinite(sum) ? (2 * rule.points[0][rule.axis] - 1) *
                                    rule.weight(lattice.grid(), cell) * sum :
                                  0;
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
    for_each_face(
      lattice, fields, u,
      [&](const unsigned int b, const FaceRule &rule, const Index &cell,
          const double *values) {
        const double weight = rule.weight(grid, cell);
        for (std::size_t c = 0; c < rule.corners.size(); ++c)
          {
            double term = 0;
            for (std::size_t q = 0; q < rule.points.size(); ++q)
              term += weight * values[q] * rule.shapes[q][c];
            integrals[b] += term;
            if (load != nullptr)
              (*load)[lattice.entry_of(corner(cell, rule.corners[c]))] += term;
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

  std::vector<double> fixed_values(const Lattice  &lattice,
                                   const Equation &equation)
  {
    return sample_fixed_nodes(
      lattice.domain, equation, lattice.grid().fixed.all(),
      lattice.grid().block().communicator,
      [&](const std::size_t entry, Points &points) {
        const Index  node = lattice.node_of(entry);
        unsigned int c    = 0;
        while (!lattice.is_live(Lattice::cell_at(node, c)))
          ++c;
        points.add(lattice.position(node),
                   lattice.coarse_cell(Lattice::cell_at(node, c)));
      });
  }

  std::vector<Share>
  shares(const Lattice &lattice, const Equation &equation, const Vector &u)
  {
    const Grid                 &grid  = lattice.grid();
    const std::vector<FaceRule> rules = face_rules(lattice.dim);
    Sampler                     diffusion(lattice.domain,
                                          {equation.diffusion.begin(), equation.diffusion.end()});
    std::vector<Share>          result;
    for_each_entry(lattice.contested().all(), [&](const std::size_t entry,
                                                  std::size_t, unsigned int) {
      // Areas come from the faces of all blocks, and fluxes from this one's.
      const std::size_t first = result.size();
      double            area  = 0;
      for (unsigned int c = 0; c < 1U << lattice.dim; ++c)
        for (unsigned int d = 0; d < lattice.dim; ++d)
          {
            const Index cell = Lattice::cell_at(lattice.node_of(entry), c);
            const unsigned int face = 2 * d + (c >> d & 1U);
            if (const auto boundary =
                  lattice.is_live(cell) ?
                    value_boundary(lattice, equation, cell, face) :
                    std::nullopt)
              {
                const bool own = grid.axis(1).holds_cell(cell[1]) &&
                                 grid.axis(2).holds_cell(cell[2]);
                result.push_back({entry, *boundary,
                                  rules[face].weight(grid, cell),
                                  own ? flux_integral(lattice, diffusion, u,
                                                      cell, rules[face], c) :
                                        0});
                area += result.back().fraction;
              }
          }
      for (std::size_t s = first; s < result.size(); ++s)
        result[s].fraction /= area;
    });
    return result;
  }
} // namespace excmg::lattice
