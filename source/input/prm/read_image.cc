#include <excmg/base/messages.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/npy.h>
#include <excmg/input/formats/raw.h>
#include <excmg/input/formats/signatures.h>
#include <excmg/input/formats/tiff/slices.h>
#include <excmg/input/prm/place_array.h>
#include <excmg/input/prm/read_mesh.h>

#include <fmt/ranges.h>

namespace excmg
{
  namespace
  {
    namespace fs = std::filesystem;

    Array read_raw_image(const sections::Image &section,
                         const Names           &constants,
                         const fs::path        &path,
                         const std::string     &origin)
    {
      if (!section.shape.is_set())
        {
          std::error_code ignored;
          refuse(origin,
                 "it is neither a TIFF nor a .npy array. Save it as one of "
                 "those, or if its {} bytes are raw voxels, set Image/Shape.",
                 fs::is_regular_file(path, ignored) ?
                   fs::file_size(path, ignored) :
                   0);
        }
      const std::vector<double> shape =
        section.shape.whole_numbers(constants, 1);
      if (shape.size() != 2 && shape.size() != 3)
        refuse(section.shape.origin(),
               "give two or three counts, as in 256, 256, 100.");
      const std::optional<NumberType> type =
        number_type_called(unquoted(section.type.text));
      if (!type)
        refuse(
          section.type.origin(), "\"{}\" is not a type. {}", section.type.text,
          suggest(section.type.text, {"uint8", "uint16", "uint32", "int8",
                                      "int16", "int32", "float32", "float64"}));
      return read_raw(path, shape, *type, origin);
    }

    Image read_voxels(ParameterFile     &prm,
                      const Names       &constants,
                      const fs::path    &path,
                      const std::string &origin)
    {
      const std::string start = first_bytes(path);
      std::error_code   ignored;
      const bool        is_folder = fs::is_directory(path, ignored);
      if (!is_folder && !is_npy(start) && !is_tiff(start))
        return {read_raw_image(prm.image, constants, path, origin), {}, {}};

      for (const Entry *entry : {&prm.image.shape, &prm.image.type})
        entry->warn_if_set(prm.warnings, "unless the file is raw bytes");
      if (is_npy(start))
        return {read_npy(read_input(path, origin), origin), {}, {}};
      Image image;
      if (is_folder)
        {
          const std::vector<fs::path> files =
            list_slices(path, origin, prm.warnings);
          prm.files.insert(prm.files.end(), files.begin(), files.end());
          image = read_slices(files, origin, prm.warnings);
        }
      else
        image = read_tiff(read_input(path, origin), origin, prm.warnings);
      if (image.array.shape.size() == 3 && image.array.shape[2] == 1)
        image.array.shape.pop_back();
      return image;
    }

    tif::Calibration
    calibration_of(const Image &image, const Entry &entry, Warnings &warnings)
    {
      tif::Calibration voxel =
        image.calibration.value_or(tif::Calibration{{1, 1, 1}, ""});
      if (image.on_map)
        voxel.size = {(image.on_map->second[0] - image.on_map->first[0]) /
                        static_cast<double>(image.array.shape[0]),
                      (image.on_map->second[1] - image.on_map->first[1]) /
                        static_cast<double>(image.array.shape[1]),
                      0};
      const double known =
        *std::max_element(voxel.size.begin(), voxel.size.end());
      for (unsigned int d = 0; d < image.array.shape.size(); ++d)
        if (!(voxel.size[d] > 0))
          {
            voxel.size[d] = voxel.size[0] > 0 ? voxel.size[0] :
                            known > 0         ? known :
                                                1;
            warnings.push_back(fmt::format(
              "{}: the file's calibration has no size along {}, so {:g} is "
              "taken. If that is wrong, give the sizes here.",
              entry.origin(), "xyz"[d], voxel.size[d]));
          }
      return voxel;
    }

    tif::Calibration read_voxel_size(const Entry &entry,
                                     const Names &constants,
                                     const Image &image,
                                     Warnings    &warnings)
    {
      if (!entry.is_set())
        return calibration_of(image, entry, warnings);
      const std::vector<double> given = entry.numbers(constants);
      const std::size_t         dim   = image.array.shape.size();
      if ((given.size() != 1 && given.size() != dim) ||
          *std::min_element(given.begin(), given.end()) <= 0)
        refuse(
          entry.origin(),
          "give one positive length, or one for each of the image's {} axes.{}",
          dim, decimal_comma_hint(entry.text));
      tif::Calibration voxel;
      for (std::size_t d = 0; d < dim; ++d)
        voxel.size[d] = given[d % given.size()];
      return voxel;
    }
  } // namespace

  std::pair<std::shared_ptr<const CoarseMesh>, CellData>
  read_image(ParameterFile  &prm,
             const Names    &constants,
             const fs::path &folder,
             std::string    &note)
  {
    sections::Image &section = prm.image;
    check_no_box_beside(prm, section.file);
    std::optional<Array> given = prm.take_array(section);
    const fs::path       path =
      given ? fs::path() :
                    prm.files.emplace_back(section.file.resolve_path(folder));
    const std::string origin = section.file.origin() + ": " + section.file.text;
    Image             image  = given ? Image{std::move(*given), {}, {}} :
                                       read_voxels(prm, constants, path, origin);

    const std::vector<std::int64_t> shape = image.array.shape;
    if (shape.size() < 2 || shape.size() > 3)
      refuse(origin, "the array has {}. Save it with two or three.",
             shape.size() == 1 ? "one axis" :
                                 fmt::format("{} axes", shape.size()));
    limits::check_coarse_cells(static_cast<double>(image.array.values.size()),
                               origin);
    const auto [size, unit] =
      read_voxel_size(section.voxel_size, constants, image, prm.warnings);
    std::array<Axis, 3> axes;
    for (std::size_t d = 0; d < shape.size(); ++d)
      {
        const double length = size[d] * static_cast<double>(shape[d]);
        limits::check_cells_on_axis(static_cast<double>(shape[d]), origin);
        limits::check_cell(length - size[d], length,
                           section.voxel_size.origin());
        axes[d] = Axis({0, length}, {shape[d]}, Formula::variable(0), origin);
      }
    note = fmt::format(
      "The image has {} voxels of {:g}{}{}.", fmt::join(shape, " x "),
      fmt::join(size.begin(), size.begin() + shape.size(), " x "),
      unit.empty() ? "" : " ", unit);

    const auto box = std::make_shared<Box>(axes);
    return {box, place_array({std::move(image.array), {}, {}}, Domain(box),
                             origin, prm.warnings)};
  }
} // namespace excmg
