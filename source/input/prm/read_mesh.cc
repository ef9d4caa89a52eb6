#include <excmg/base/messages.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/formats/gmsh/gmsh.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/signatures.h>
#include <excmg/input/formats/ubc.h>
#include <excmg/input/prm/read_mesh.h>
#include <excmg/problem/mesh/box.h>

#include <cmath>
#include <numeric>

namespace excmg
{
  namespace
  {
    using Planes = std::vector<double>;

    std::vector<Planes> read_planes(const sections::Mesh &section,
                                    const Names          &constants)
    {
      std::vector<Planes> axes;
      const std::array    entries = {&section.x, &section.y, &section.z};
      for (unsigned int d = 0; d < 3; ++d)
        {
          const Entry &entry = *entries[d];
          if (!entry.is_set())
            continue;
          if (axes.size() < d)
            refuse(entry.origin(), "it needs {} as well.",
                   entries[axes.size()]->name);
          const Planes planes = entry.several_numbers(constants);
          if (planes.size() < 2 ||
              std::adjacent_find(planes.begin(), planes.end(),
                                 std::greater_equal<>()) != planes.end())
            refuse(entry.origin(),
                   "\"{}\" must be two or more increasing planes, as in 0, "
                   "0.5, 1.{}",
                   entry.text, decimal_comma_hint(entry.text));
          const std::string origin = entry.origin();
          for (std::size_t p = 0; p + 1 < planes.size(); ++p)
            limits::check_cell(planes[p], planes[p + 1], origin);
          axes.push_back(planes);
        }
      if (axes.empty())
        refuse(section.origin(), "there is no mesh. Set X (with Y and Z) for a "
                                 "box, or File, or Image/File.");
      return axes;
    }

    /// The cells in each interval of each axis, as doubles, which cannot
    /// overflow.
    std::vector<std::vector<double>> read_cells(const sections::Mesh &section,
                                                const Names          &constants,
                                                const std::vector<Planes> &axes)
    {
      const bool   by_size = section.cell_size.is_set();
      const Entry &entry   = by_size ? section.cell_size : section.cells;

      const std::vector<double> given =
        by_size ? entry.numbers(constants) : entry.whole_numbers(constants, 1);
      if (given.size() != 1 && given.size() != axes.size())
        refuse(entry.origin(),
               "it has {} numbers. Give one for all axes, or one for each of "
               "the {}.",
               given.size(), axes.size());

      std::vector<std::vector<double>> cells(axes.size());
      double                           total = 1;
      double                           most  = 1;
      for (std::size_t d = 0; d < axes.size(); ++d)
        {
          const double number = given[given.size() == 1 ? 0 : d];
          if (number <= 0)
            refuse(entry.origin(), "it must be positive, not {:g}.{}", number,
                   decimal_comma_hint(entry.text));
          // A size that was rounded to seven digits must not add a cell.
          constexpr double rounding = 1e-7;
          for (std::size_t p = 0; p + 1 < axes[d].size(); ++p)
            cells[d].push_back(
              by_size ? std::max(std::ceil((axes[d][p + 1] - axes[d][p]) /
                                           number * (1 - rounding)),
                                 1.) :
                        number);
          const double on_axis =
            std::accumulate(cells[d].begin(), cells[d].end(), 0.);
          total *= on_axis;
          most = std::max(most, on_axis);
        }
      limits::check_coarse_cells(total, entry.origin());
      limits::check_cells_on_axis(most, entry.origin());
      return cells;
    }

    std::vector<Formula> read_stretch(const Entry      &entry,
                                      const Names      &constants,
                                      const std::size_t dim)
    {
      std::vector<Formula> formulas(dim, Formula::variable(0));
      if (!entry.is_set())
        return formulas;
      const std::vector<std::string> pieces = split(entry.text, ';');
      if (pieces.size() != dim)
        refuse(entry.origin(),
               "it has {} formulas. Give one for each of the {} axes, with "
               "\";\" between them.",
               pieces.size(), dim);
      for (std::size_t d = 0; d < dim; ++d)
        {
          Names names                     = constants;
          names[std::string(1, "xyz"[d])] = Formula::variable(0);
          formulas[d] = parse(pieces[d], names, entry.origin());
        }
      return formulas;
    }

    std::array<const Entry *, 7> entries_of_shape(const sections::Mesh &section)
    {
      return {&section.x,     &section.y,         &section.z,
              &section.cells, &section.cell_size, &section.stretch,
              &section.file};
    }

    /// A file that lists the whole section, as parameters.prm does, has the
    /// default of @p entry without meaning it.
    void check_not_beside(const sections::Mesh &section,
                          const Entry          &entry,
                          const std::string    &rival,
                          Warnings             &warnings)
    {
      if (entry.text.empty())
        return;
      if (entry.is_set())
        refuse(entry.origin(),
               "it cannot stand beside {}. Remove one of the two.", rival);
      const auto is_written = [](const Entry *e) { return !e->place.empty(); };
      const std::array rivals = entries_of_shape(section);
      if (is_written(&entry) &&
          !std::all_of(rivals.begin(), rivals.end(), is_written))
        warnings.push_back(
          fmt::format("{} has no effect beside {}.", entry.origin(), rival));
    }

    double read_scale(const Entry &entry, const Names &constants)
    {
      // From femtometres to light years.
      constexpr double widest = 1e16;
      const double     scale  = entry.positive_number(constants);
      if (scale > widest || scale < 1 / widest)
        refuse(
          entry.origin(),
          "{:g} is beyond any unit of length. Keep it between {:g} and {:g}.",
          scale, 1 / widest, widest);
      return scale;
    }

    std::shared_ptr<const CoarseMesh> read_box(const sections::Mesh &section,
                                               const Names          &constants)
    {
      const std::vector<Planes>  planes = read_planes(section, constants);
      const auto                 cells = read_cells(section, constants, planes);
      const std::vector<Formula> stretch =
        read_stretch(section.stretch, constants, planes.size());
      std::array<Axis, 3> axes;
      for (std::size_t d = 0; d < planes.size(); ++d)
        {
          axes[d] = Axis(planes[d], {cells[d].begin(), cells[d].end()},
                         stretch[d], section.stretch.origin());
          const std::string          origin = axes[d].is_stretched() ?
                                                section.stretch.origin() :
                                                section.origin();
          const std::vector<double> &x      = axes[d].coarse_nodes();
          for (std::size_t i = 0; i + 1 < x.size(); ++i)
            limits::check_cell(x[i], x[i + 1], origin);
        }
      return std::make_shared<Box>(axes);
    }
  } // namespace

  Geometry read_geometry(const ParameterFile &prm)
  {
    return static_cast<Geometry>(
      prm.mesh.geometry.choice({"curved", "straight"}));
  }

  void check_no_box_beside(ParameterFile &prm, const Entry &rival)
  {
    const sections::Mesh &section = prm.mesh;
    for (const Entry *entry : entries_of_shape(section))
      if (entry != &rival)
        check_not_beside(section, *entry,
                         &rival == &section.file ? "File" : "Image/File",
                         prm.warnings);
  }

  std::shared_ptr<const CoarseMesh>
  read_mesh(ParameterFile               &prm,
            const Names                 &constants,
            const std::filesystem::path &folder)
  {
    sections::Mesh &section = prm.mesh;
    if (!section.file.is_set())
      {
        if (section.cell_size.is_set())
          check_not_beside(section, section.cells, section.cell_size.name,
                           prm.warnings);
        if (section.scale.number(constants) != 1)
          refuse(section.scale.origin(),
                 "it is for a mesh file. Write the factor into X, Y and Z, as "
                 "in 0, 50e-3.");
        return read_box(section, constants);
      }

    check_no_box_beside(prm, section.file);
    const std::filesystem::path path =
      prm.files.emplace_back(section.file.resolve_path(folder));
    const std::string bytes  = read_input(path, section.file.origin());
    const std::string origin = section.file.origin() + ": " + section.file.text;
    const double      scale  = read_scale(section.scale, constants);
    if (is_gmsh(bytes))
      return read_gmsh(bytes, origin, read_geometry(prm), prm.warnings, scale);
    if (is_npy(bytes) || is_tiff(bytes))
      refuse(origin, "it is an array or an image, not a mesh. Give it as "
                     "Image/File, or in a Data section on a box.");
    const std::string text = plain_text(bytes);
    try
      {
        return read_ubc_mesh(text, origin, scale);
      }
    catch (const InputError &)
      {
        refuse_other_mesh(text, origin);
        throw;
      }
  }
} // namespace excmg
