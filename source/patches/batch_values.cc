#include <excmg/patches/batch_values.h>

namespace excmg::patches
{
  bool are_constant_in_patches(const Domain             &domain,
                               const std::vector<Field> &fields)
  {
    const auto varies = [&](const Formula &formula) {
      return std::any_of(
        formula.variables().begin(), formula.variables().end(),
        [&](const unsigned int v) {
          return v < 3 || v == variable::u ||
                 (v >= variable::first_data &&
                  !domain.data[v - variable::first_data].per_coarse_cell);
        });
    };
    return std::none_of(fields.begin(), fields.end(), [&](const Field &field) {
      return varies(field.formula) || varies(field.admissible);
    });
  }

  BatchValues::BatchValues(const Blocks             &blocks,
                           const std::vector<Field> &fields,
                           const Vector             *u)
    : blocks(blocks)
    , u(u)
    , n_points(blocks.pattern.shape.n_vertices())
    , sampler(blocks.nodes.domain, fields)
    , values(fields.size())
    , positions(blocks.pattern.nodes.size() + 1)
    , local_u(blocks.pattern.nodes.size())
  {
    EXCMG_ASSERT(!sampler.needs_u() ||
                   (u != nullptr && u->space() == blocks.nodes.space),
                 "A formula in u is given its values.");
    step = are_constant_in_patches(blocks.nodes.domain, fields) ? 0 : n_lanes;
  }

  void BatchValues::sample(const std::size_t  batch,
                           const std::size_t  first,
                           const std::size_t  last,
                           const unsigned int n_each)
  {
    const Pattern    &pattern = blocks.pattern;
    const std::size_t n       = (last - first) * n_each * n_lanes;
    points.positions.resize(n);
    points.cells.resize(n);
    points.u.resize(n);
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      for (std::size_t i    = lane,
                       cell = blocks.block(batch * n_lanes + lane).cell;
           i < n; i += n_lanes)
        points.cells[i] = static_cast<std::int64_t>(cell);

    vectorized([&, needs_u = sampler.needs_u(),
                origins = &positions[pattern.nodes.size()]] {
      Point  *out   = points.positions.data();
      double *out_u = points.u.data();
      for (std::size_t cell = first; cell < last; ++cell)
        for (unsigned int q = 0; q < n_each; ++q, out_u += n_lanes)
          {
            const std::array<Pattern::Number, 8> &nodes = pattern.cells[cell];
            LanePoint                             sum{};
            Lanes                                 value{};
            for (unsigned int v = 0; v < n_points; ++v)
              for (unsigned int d = 0; d < 3; ++d)
                sum[d] += pattern.values[q][v] * positions[nodes[v]][d];
            for (unsigned int v = 0; v < n_points && needs_u; ++v)
              value += pattern.values[q][v] * local_u[nodes[v]];
            for (unsigned int d = 0; d < 3; ++d)
              sum[d] += (*origins)[d];
            for (std::size_t lane = 0; lane < n_lanes; ++lane)
              *out++ = {sum[0][lane], sum[1][lane], sum[2][lane]};
            std::memcpy(out_u, &value, sizeof(value));
          }
    });
    sampler.sample(points);
    for (unsigned int f = 0; f < values.size(); ++f)
      values[f] = sampler[f];
    first_cell = first;
  }

  void BatchValues::for_cells(
    const std::size_t                                    batch,
    const std::function<void(std::size_t, std::size_t)> &work)
  {
    const std::size_t n_cells = blocks.pattern.cells.size();
    blocks.positions(batch, positions.data(),
                     positions[blocks.pattern.nodes.size()]);
    if (sampler.needs_u())
      blocks.gather(batch, u->data(), local_u.data());
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      is_block[0][lane] = batch * n_lanes + lane < blocks.size() ? 1 : 0;

    // So many points and their formulas' subexpressions stay in cache.
    constexpr std::size_t points_at_once = 512;
    const std::size_t     cells_at_once =
      step == 0 ? n_cells : points_at_once / (n_points * n_lanes);
    for (std::size_t first = 0; first < n_cells; first += cells_at_once)
      {
        const std::size_t last = std::min(first + cells_at_once, n_cells);
        step == 0 ? sample(batch, 0, 1, 1) :
                    sample(batch, first, last, n_points);
        work(first, last);
      }
  }
} // namespace excmg::patches
