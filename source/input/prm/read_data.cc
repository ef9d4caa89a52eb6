#include <excmg/base/plain_text.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/formats/grdecl.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/npy.h>
#include <excmg/input/formats/tiff.h>
#include <excmg/input/formats/ubc.h>
#include <excmg/input/prm/read_data.h>

#include <cmath>

namespace excmg
{
  namespace
  {
    /// Lays an array over the mesh.
    CellData place(Array              array,
                   const Domain      &domain,
                   const std::string &origin,
                   Warnings          &warnings)
    {
      CellData data;
      data.values = std::move(array.values);
      if (domain.box() == nullptr &&
          array.shape == std::vector{domain.mesh().n_cells()})
        {
          data.shape[0] = array.shape[0];
          return data;
        }
      std::vector<std::int64_t> shape = array.shape;
      while (shape.size() > domain.dim() && shape.back() == 1)
        shape.pop_back();
      if (shape.size() != domain.dim() || data.values.empty())
        refuse(origin,
               "the array has the shape ({}), but a {}D problem needs one with "
               "{} axes{}.",
               fmt::join(array.shape, ", "), domain.dim(), domain.dim(),
               domain.box() != nullptr ?
                 "" :
                 fmt::format(", or a value for each of its {} cells",
                             domain.mesh().n_cells()));
      std::copy(shape.begin(), shape.end(), data.shape.begin());
      data.per_coarse_cell =
        domain.box() != nullptr && data.shape == domain.box()->cells(0);
      if (domain.box() != nullptr && !data.per_coarse_cell &&
          std::equal(shape.rbegin(), shape.rend(),
                     domain.box()->cells(0).begin()))
        warnings.push_back(fmt::format(
          "{}: its shape ({}) is that of the coarse mesh in reverse, and it is "
          "stretched over the box. If it is not indexed [x, y, z], transpose "
          "it.",
          origin, fmt::join(shape, ", ")));
      std::tie(data.lower, data.upper) = domain.mesh().bounds();
      return data;
    }

    Array read_text(const std::string    &text,
                    const sections::Data &section,
                    const Domain         &domain,
                    const std::string    &origin,
                    Warnings             &warnings)
    {
      if (domain.box() == nullptr)
        refuse(origin, "it is neither .npy nor TIFF, and GRDECL and UBC data "
                       "need a box or a UBC mesh.");
      const Index cells = domain.box()->cells(0);
      Array       array;
      array.shape.assign(cells.begin(), cells.begin() + domain.dim());
      limits::check_array_size(2 * static_cast<double>(product(cells)), origin);
      if (is_ubc_model(text))
        {
          section.block.warn_if_set(warnings, "unless the file is GRDECL");
          array.values = read_ubc_model(text, *domain.box(), origin);
        }
      else
        array.values = read_grdecl(
          text,
          section.block.is_set() ? unquoted(section.block.text) : section.name,
          *domain.box(), origin, warnings);
      return array;
    }
  } // namespace

  CellData read_data(sections::Data              &section,
                     const Domain                &domain,
                     const std::filesystem::path &folder,
                     Warnings                    &warnings)
  {
    const std::filesystem::path path  = section.file.resolve_path(folder);
    const std::string           bytes = read_input(path, section.file.origin());
    const std::string origin = section.file.origin() + ": " + section.file.text;

    Array array;
    if (is_npy(bytes) || is_tiff(bytes))
      {
        section.block.warn_if_set(warnings, "unless the file is GRDECL");
        array =
          is_npy(bytes) ? read_npy(bytes, origin) : read_tiff(bytes, origin);
      }
    else
      array = read_text(plain_text(bytes), section, domain, origin, warnings);

    CellData   data = place(std::move(array), domain, origin, warnings);
    const auto bad =
      std::find_if_not(data.values.begin(), data.values.end(),
                       [](const double value) { return std::isfinite(value); });
    if (bad != data.values.end())
      {
        const Index i       = unflatten(bad - data.values.begin(), data.shape);
        const bool  is_list = domain.box() == nullptr && data.per_coarse_cell;
        refuse(
          origin, "the value at [{}] is {}. Replace it with a finite one.",
          fmt::join(i.begin(), i.begin() + (is_list ? 1 : domain.dim()), ", "),
          *bad);
      }
    return data;
  }
} // namespace excmg
