#include <excmg/base/messages.h>
#include <excmg/input/prm/place_array.h>

#include <fmt/ranges.h>

#include <cmath>

namespace excmg
{
  namespace
  {
    using Counts = std::vector<std::int64_t>;

    Counts without_ones(Counts shape)
    {
      shape.erase(std::remove(shape.begin(), shape.end(), 1), shape.end());
      return shape;
    }

    /// What an array that is stretched over the mesh may be instead, and the
    /// cure.
    std::string other_meaning(const Counts &shape, const Domain &domain)
    {
      const Box *box = domain.box();
      if (box == nullptr)
        return without_ones(shape) == Counts{domain.mesh().n_vertices()} ?
                 "that of a list of the mesh's nodes, but it is taken as cells "
                 "that divide "
                 "the bounding box. Give one value for each cell." :
                 "";

      const auto of_box = [&](const Index &n) {
        return Counts(n.begin(), n.begin() + box->dim());
      };
      const Counts cells = of_box(box->cells(0));
      for (unsigned int level = 0; box->nodes(level)[0] <= shape[0]; ++level)
        if (shape == of_box(box->nodes(level)))
          return fmt::format("that of the nodes of level {}, but its values "
                             "are taken as cells that "
                             "divide the box evenly. For a field such as "
                             "u.npy, first average the "
                             "corners of each cell.",
                             level);
      if (std::is_permutation(shape.begin(), shape.end(), cells.begin()))
        return "that of the coarse mesh with its axes in another order, and it "
               "is stretched over "
               "the box. If it is not indexed [x, y, z], transpose it.";
      if (without_ones(shape) == Counts{box->n_cells()})
        return fmt::format("that of a list of all coarse cells, but it is "
                           "stretched over the box "
                           "as layers. Reshape it to ({}).",
                           fmt::join(cells, ", "));
      return "";
    }

    void check_calibration(const tif::Calibration &calibration,
                           const CellData         &data,
                           const unsigned int      dim,
                           const std::string      &origin,
                           Warnings               &warnings)
    {
      std::vector<double> given;
      std::vector<double> taken;
      std::vector<double> ratios;
      for (unsigned int d = 0; d < dim; ++d)
        if (calibration.size[d] > 0 && (d < 2 || data.shape[d] > 1))
          {
            given.push_back(calibration.size[d]);
            taken.push_back((data.upper[d] - data.lower[d]) /
                            static_cast<double>(data.shape[d]));
            ratios.push_back(taken.back() / given.back());
          }

      // People copy sizes with three digits.
      constexpr double same = 1.005;
      if (const auto [least, greatest] =
            std::minmax_element(ratios.begin(), ratios.end());
          !ratios.empty() && *greatest > same * *least)
        warnings.push_back(fmt::format(
          "{}: its calibration gives voxels of {:g}{}{}, but on this mesh they "
          "are {:g}. Give "
          "the mesh those proportions.",
          origin, fmt::join(given, " x "), calibration.unit.empty() ? "" : " ",
          calibration.unit, fmt::join(taken, " x ")));
    }

    /// A box of the map's size, far from it, is the same in local coordinates.
    void check_map(const std::pair<Point, Point> &map,
                   const CellData                &data,
                   const std::string             &origin,
                   Warnings                      &warnings)
    {
      bool has_size  = true;
      bool has_place = true;
      bool overlaps  = true;
      for (unsigned int d = 0; d < 2; ++d)
        {
          const double size  = map.second[d] - map.first[d];
          const double slack = 0.01 * size / static_cast<double>(data.shape[d]);
          has_size =
            has_size && std::abs(data.upper[d] - data.lower[d] - size) < slack;
          has_place =
            has_place && std::abs(data.lower[d] - map.first[d]) < slack;
          overlaps = overlaps && data.lower[d] < map.second[d] &&
                     map.first[d] < data.upper[d];
        }
      if (!has_size || (overlaps && !has_place))
        warnings.push_back(
          fmt::format("{}: the map reaches from {} to {}, but it is stretched "
                      "over the mesh, from {} to {}. "
                      "Give the mesh that extent, or crop the map.",
                      origin, to_string(map.first, 2), to_string(map.second, 2),
                      to_string(data.lower, 2), to_string(data.upper, 2)));
    }

    void refuse_gaps(const CellData    &data,
                     const std::size_t  n_axes,
                     const std::string &origin)
    {
      const auto bad = std::find_if_not(
        data.values.begin(), data.values.end(),
        [](const double value) { return std::isfinite(value); });
      if (bad == data.values.end())
        return;
      const Index i = unflatten(bad - data.values.begin(), data.shape);
      refuse(origin,
             "the value at [{}] is {}. Replace it with a finite one, which the "
             "Region of "
             "a void can select.",
             fmt::join(i.data(), i.data() + n_axes, ", "), *bad);
    }
  } // namespace

  CellData place_array(Image              image,
                       const Domain      &domain,
                       const std::string &origin,
                       Warnings          &warnings)
  {
    CellData data;
    data.values  = std::move(image.array.values);
    Counts shape = image.array.shape;
    if (domain.box() == nullptr &&
        without_ones(shape) == without_ones({domain.mesh().n_cells()}))
      {
        data.shape[0] = domain.mesh().n_cells();
        refuse_gaps(data, 1, origin);
        return data;
      }

    while (shape.size() > domain.dim() &&
           (shape.back() == 1 || (domain.dim() == 1 && shape[0] == 1)))
      shape.erase(shape.back() == 1 ? shape.end() - 1 : shape.begin());
    if (shape.size() != domain.dim())
      refuse(origin,
             "the array has the shape ({}), but a {}D problem needs one with "
             "{} axes{}.",
             fmt::join(image.array.shape, ", "), domain.dim(), domain.dim(),
             domain.box() != nullptr ?
               "" :
               fmt::format(", or a value for each of its {} cells",
                           domain.mesh().n_cells()));
    std::copy(shape.begin(), shape.end(), data.shape.begin());
    data.per_coarse_cell =
      domain.box() != nullptr && data.shape == domain.box()->cells(0);
    std::tie(data.lower, data.upper) = domain.mesh().bounds();
    refuse_gaps(data, shape.size(), origin);

    if (const std::string meaning =
          data.per_coarse_cell ? "" : other_meaning(shape, domain);
        !meaning.empty())
      warnings.push_back(fmt::format("{}: its shape ({}) is {}", origin,
                                     fmt::join(shape, ", "), meaning));
    if (image.calibration)
      check_calibration(*image.calibration, data, domain.dim(), origin,
                        warnings);
    if (image.on_map && domain.dim() > 1)
      check_map(*image.on_map, data, origin, warnings);
    return data;
  }
} // namespace excmg
