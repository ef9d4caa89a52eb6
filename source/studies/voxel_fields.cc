#include <excmg/studies/voxel_fields.h>

namespace excmg
{
  namespace
  {
    using voxels::Elements;
    using voxels::Number;

    class EmptyFields : public Fields
    {
    public:
      EmptyFields(const Problem &problem, const unsigned int solved)
        : written(written_level(
            problem, std::min(solved, problem.output.level.value_or(solved))))
      {
      }

      unsigned int         level() const override { return written; }
      std::vector<Segment> segments() const override { return {}; }
      std::pair<Piece, std::vector<Description>> piece() const override
      {
        Piece piece;
        piece.values.resize(4);
        return {piece, {{"u", 1}, {"flux", 3}}};
      }

    private:
      const unsigned int written;
    };

    /// Every so many planes of a level, and its last.
    struct Thinning
    {
      Thinning(const Box         &box,
               const unsigned int level,
               const std::int64_t stride)
        : n_fine(box.cells(level))
        , stride(stride)
      {
        for (unsigned int d = 0; d < 3; ++d)
          {
            planes[d]       = box.axis(d).nodes(level);
            const auto last = static_cast<std::int64_t>(planes[d].size()) - 1;
            for (std::int64_t i = 0; i <= last; ++i)
              numbers[d].push_back(i % stride == 0 || i == last ? n_kept[d]++ :
                                                                  -1);
          }
      }

      /// Of a node of the level, or a negative number if it is not kept.
      std::int64_t number_of(const Index &i) const
      {
        const Index kept = {numbers[0][i[0]], numbers[1][i[1]],
                            numbers[2][i[2]]};
        return (kept[0] | kept[1] | kept[2]) < 0 ? -1 : flatten(kept, n_kept);
      }

      /// A block of cells between kept planes is drawn as its first one.
      bool stands_for_block(const Index &i) const { return number_of(i) >= 0; }

      Point position(const Index &i) const
      {
        return {planes[0][i[0]], planes[1][i[1]], planes[2][i[2]]};
      }

      Index corner_of_block(const Index &i, const unsigned int c) const
      {
        Index node = i;
        for (unsigned int d = 0; d < 3; ++d)
          node[d] =
            (c >> d & 1U) != 0 ? std::min(i[d] + stride, n_fine[d]) : i[d];
        return node;
      }

      Index                                    n_fine;
      std::int64_t                             stride;
      Index                                    n_kept{};
      std::array<std::vector<double>, 3>       planes;
      std::array<std::vector<std::int64_t>, 3> numbers;
    };

    /// Fills in the points of a piece, with u and the mean flux of the cells
    /// around each.
    class PointValues
    {
    public:
      PointValues(const std::int64_t n_places, Piece &piece)
        : piece(piece)
        , first_at(n_places, -1)
      {
      }

      /// Corners at one place share a point if they are on the same side of any
      /// pinch there.
      void add_corner(const std::int64_t place,
                      const Number       side,
                      const Point       &position,
                      const double       u,
                      const Point       &flux)
      {
        std::int32_t point = first_at[place];
        while (point >= 0 && known[point].side != side)
          point = known[point].next;
        if (point < 0)
          {
            point = static_cast<std::int32_t>(known.size());
            known.push_back({side, std::exchange(first_at[place], point), 0});
            piece.points.push_back(position);
            for (unsigned int v = 0; v < 4; ++v)
              piece.values[v].push_back(v == 0 ? u : 0);
          }
        piece.connectivity.push_back(point);
        ++known[point].n_cells;
        for (unsigned int d = 0; d < 3; ++d)
          piece.values[1 + d][point] += flux[d];
      }

      void average_fluxes()
      {
        for (unsigned int d = 0; d < 3; ++d)
          for (std::size_t point = 0; point < known.size(); ++point)
            piece.values[1 + d][point] /= known[point].n_cells;
      }

    private:
      struct Known
      {
        Number       side;
        std::int32_t next;
        unsigned int n_cells;
      };

      Piece                    &piece;
      std::vector<std::int32_t> first_at;
      std::vector<Known>        known;
    };

    class VoxelFields : public EmptyFields
    {
    public:
      VoxelFields(const Problem                  &problem,
                  std::shared_ptr<const Elements> given,
                  const unsigned int              axis,
                  const Vector                   &w)
        : EmptyFields(problem, given->cells->level)
        , is_thinned(!problem.output.level)
        , elements(std::move(given))
        , cells(*elements->cells)
        , box(*problem.domain.box())
        , axis(axis)
        , w(w)
      {
      }

      std::vector<Segment> segments() const override
      {
        values = at_kept_nodes(Thinning(
          box, cells.level, std::int64_t(1) << (cells.level - level())));
        return {{0, values.size(), values.data()}};
      }

      std::pair<Piece, std::vector<Description>> piece() const override
      {
        const Thinning            thinning(box, cells.level, stride());
        const bool                is_whole = thinning.stride == 1;
        const std::vector<double> kept =
          is_whole ? std::vector<double>() : at_kept_nodes(thinning);

        auto        result = EmptyFields::piece();
        Piece      &piece  = result.first;
        PointValues points(product(thinning.n_kept), piece);
        elements->for_each_cell([&](const Number cell, const Index &i,
                                    const Elements::Corners &corners) {
          if (!thinning.stands_for_block(i))
            return;
          piece.shapes.push_back({box.dim(), false});
          piece.materials.push_back(static_cast<std::int32_t>(
            cells.domain.material(cells.coarse_cell(i))));
          const Point flux = mean_flux(cell, i, corners);
          for (unsigned int c = 0; c < 1U << box.dim(); ++c)
            {
              // A block's corner that lies in a void takes the value at the
              // cell's own.
              const Index        node   = thinning.corner_of_block(i, c);
              const std::int64_t number = thinning.number_of(node);
              const double       value  = is_whole || std::isnan(kept[number]) ?
                                            u(thinning, corner(i, c), corners[c]) :
                                            kept[number];
              points.add_corner(number, is_whole ? corners[c] : 0,
                                thinning.position(node), value, flux);
            }
        });
        points.average_fluxes();
        return result;
      }

    private:
      std::int64_t stride() const
      {
        const double n_nodes = cells.domain.n_nodes(level());
        const double more =
          is_thinned ?
            std::ceil(std::pow(n_nodes / most_nodes, 1. / box.dim())) :
            1;
        return static_cast<std::int64_t>(more) << (cells.level - level());
      }

      double
      u(const Thinning &thinning, const Index &i, const Number node) const
      {
        return thinning.planes[axis][i[axis]] - thinning.planes[axis][0] +
               w[node];
      }

      /// It is NaN off the paths.
      std::vector<double> at_kept_nodes(const Thinning &thinning) const
      {
        std::vector<double> result(product(thinning.n_kept), NAN);
        elements->for_each_cell(
          [&](Number, const Index &i, const Elements::Corners &corners) {
            for (unsigned int c = 0; c < 1U << cells.mask.dim; ++c)
              if (const std::int64_t number = thinning.number_of(corner(i, c));
                  number >= 0)
                result[number] = u(thinning, corner(i, c), corners[c]);
          });
        return result;
      }

      Point mean_flux(const Number             cell,
                      const Index             &i,
                      const Elements::Corners &corners) const
      {
        const Point h = {cells.widths[0][i[0]], cells.widths[1][i[1]],
                         cells.widths[2][i[2]]};
        Point       flux{};
        for (unsigned int d = 0; d < cells.mask.dim; ++d)
          {
            double rise = d == axis ? h[d] : 0;
            for (unsigned int c = 0; c < 8; ++c)
              rise += ((c >> d & 1U) != 0 ? 0.25 : -0.25) * w[corners[c]];
            flux[d] = -unit * cells.conductance(cell, d) * rise /
                      (h[(d + 1) % 3] * h[(d + 2) % 3]);
          }
        return flux;
      }

      const bool                            is_thinned;
      const std::shared_ptr<const Elements> elements;
      const voxels::PathCells              &cells;
      const Box                            &box;
      const double       unit = cells.energy_scale() * box.whole_volume();
      const unsigned int axis;
      const Vector      &w;
      mutable std::vector<double> values;
    };
  } // namespace

  std::unique_ptr<Fields> voxel_fields(const Problem                  &problem,
                                       std::shared_ptr<const Elements> elements,
                                       const unsigned int              axis,
                                       const Vector                   &w)
  {
    return std::make_unique<VoxelFields>(problem, std::move(elements), axis, w);
  }

  std::unique_ptr<Fields> empty_fields(const Problem     &problem,
                                       const unsigned int solved)
  {
    return std::make_unique<EmptyFields>(problem, solved);
  }
} // namespace excmg
