#include <excmg/base/resources.h>
#include <excmg/base/text.h>
#include <excmg/input/gmsh.h>
#include <excmg/input/read_mesh.h>
#include <excmg/input/ubc.h>
#include <excmg/problem/box.h>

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
          const Planes planes = entry.numbers(constants);
          if (planes.size() < 2 ||
              std::adjacent_find(planes.begin(), planes.end(),
                                 std::greater_equal<>()) != planes.end())
            refuse(
              entry.origin(),
              "\"{}\" must be two or more increasing planes, as in 0, 0.5, 1.",
              entry.text);
          axes.push_back(planes);
        }
      if (axes.empty())
        refuse(section.origin(),
               "there is no mesh. Set X (with Y and Z) for a box, or File.");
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
      if (by_size && section.cells.is_set())
        refuse(entry.origin(),
               "it cannot stand beside Cells. Remove one of the two.");
      const std::vector<double> given =
        by_size ? entry.numbers(constants) : entry.whole_numbers(constants, 1);
      if (given.size() != 1 && given.size() != axes.size())
        refuse(entry.origin(),
               "it has {} numbers. Give one for all axes, or one for each of "
               "the {}.",
               given.size(), axes.size());

      std::vector<std::vector<double>> cells(axes.size());
      double                           total = 1;
      for (std::size_t d = 0; d < axes.size(); ++d)
        {
          const double number = given[given.size() == 1 ? 0 : d];
          if (number <= 0)
            refuse(entry.origin(),
                   "it must be positive, not {:g}. Write decimals with a "
                   "point, not a comma.",
                   number);
          for (std::size_t p = 0; p + 1 < axes[d].size(); ++p)
            cells[d].push_back(
              by_size ?
                std::ceil((axes[d][p + 1] - axes[d][p]) / number * (1 - 1e-7)) :
                number);
          total *= std::accumulate(cells[d].begin(), cells[d].end(), 0.);
        }

      // Every rank holds the coarse mesh. The engines' needs are checked later.
      constexpr double bytes_per_cell = 40;
      if (total * bytes_per_cell > available_memory())
        refuse(entry.origin(),
               "{:.3g} coarse cells need at least {} of memory, and {} is "
               "available. Use fewer cells.",
               total, bytes_to_string(total * bytes_per_cell),
               bytes_to_string(available_memory()));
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

    std::shared_ptr<const CoarseMesh> read_box(const sections::Mesh &section,
                                               const Names          &constants)
    {
      const std::vector<Planes>  planes = read_planes(section, constants);
      const auto                 cells = read_cells(section, constants, planes);
      const std::vector<Formula> stretch =
        read_stretch(section.stretch, constants, planes.size());
      std::array<Axis, 3> axes;
      for (std::size_t d = 0; d < planes.size(); ++d)
        axes[d] = Axis(planes[d], {cells[d].begin(), cells[d].end()},
                       stretch[d], section.stretch.origin());
      return std::make_shared<Box>(axes);
    }
  } // namespace

  std::shared_ptr<const CoarseMesh>
  read_mesh(ParameterFile               &prm,
            const Names                 &constants,
            const std::filesystem::path &folder)
  {
    sections::Mesh &section = prm.mesh;
    if (!section.file.is_set())
      return read_box(section, constants);

    for (const Entry *entry :
         {&section.x, &section.y, &section.z, &section.cells,
          &section.cell_size, &section.stretch})
      if (entry->is_set())
        refuse(entry->origin(), "it describes a box, and cannot stand beside "
                                "File. Remove one of the two.");
    const std::filesystem::path path  = section.file.resolve_path(folder);
    const std::string           bytes = read_file(path, section.file.origin());
    const std::string origin = section.file.origin() + ": " + path.string();
    return is_gmsh(bytes) ? read_gmsh(bytes, origin, prm.warnings) :
                            read_ubc_mesh(bytes, origin);
  }
} // namespace excmg
