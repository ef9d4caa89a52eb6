#include <excmg/input/prm/idle_entries.h>

#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

namespace excmg
{
  namespace
  {
    void warn_of_unused_names(ParameterFile &prm, const Names &constants)
    {
      const std::map<std::string, std::size_t> counts = prm.count_words();
      std::vector<std::string>                 unused;
      for (const auto &constant : constants)
        if (constant.second.is_constant() && counts.at(constant.first) == 1 &&
            (prm.top.constants.source != Entry::Source::included_file ||
             prm.changed_constants.count(constant.first) > 0))
          unused.push_back(constant.first);
      if (!unused.empty())
        prm.warnings.push_back(fmt::format("{}: no formula uses {}.",
                                           prm.top.constants.origin(),
                                           fmt::join(unused, ", ")));
      for (const Section *section : prm.all_sections())
        if ((section->kind == sections::Data::keyword ||
             section->kind == sections::Table::keyword) &&
            counts.count(section->name) == 0 &&
            std::none_of(section->entries.begin(), section->entries.end(),
                         [](const Entry *entry) {
                           return entry->source == Entry::Source::included_file;
                         }))
          prm.warnings.push_back(
            fmt::format("{} has no effect, since no formula uses {}.",
                        section->origin(), section->name));
    }

    void warn_of_replaced_coefficients(ParameterFile &prm, const Domain &domain)
    {
      if (prm.materials.empty())
        return;
      std::vector<bool> present(domain.n_materials());
      for (std::int64_t cell = 0; cell < domain.mesh().n_cells(); ++cell)
        present[domain.material(cell)] = domain.is_live(cell);

      using sections::Material;
      for (const auto &[general, own] :
           {std::pair{&prm.equation.diffusion, &Material::diffusion},
            {&prm.equation.reaction, &Material::reaction},
            {&prm.equation.source, &Material::source},
            {&prm.equation.capacity, &Material::capacity}})
        {
          bool acts = present[0];
          for (std::size_t m = 1; m <= prm.materials.size(); ++m)
            acts =
              acts || (present[m] && !(prm.materials[m - 1].*own).is_set() &&
                       !(own == &Material::source &&
                         prm.materials[m - 1].total_source.is_set()));
          // A steady run has its own warning for Capacity.
          if (!acts && (own != &Material::capacity || prm.time.end.is_set()))
            general->warn_if_set(prm.warnings,
                                 "where every cell's Material replaces it");
        }
    }

    void warn_of_fixed_sources(ParameterFile &prm, const Problem &problem)
    {
      const std::vector<BoundaryFace> &faces = problem.domain.faces;
      for (std::size_t s = 0; s < prm.point_sources.size(); ++s)
        {
          const Location &at    = problem.equation.point_sources[s].location;
          const Shape     shape = problem.domain.mesh().cell(at.cell).shape;
          bool            fixed = false;
          for (auto face = std::partition_point(faces.begin(), faces.end(),
                                                [&](const BoundaryFace &other) {
                                                  return other.face.cell <
                                                         at.cell;
                                                });
               face != faces.end() && face->face.cell == at.cell; ++face)
            fixed =
              fixed || (problem.equation.boundaries[face->boundary].value &&
                        shape.height_above(face->face.number, at.reference) <=
                          CoarseMesh::slack);
          if (fixed)
            prm.warnings.push_back(
              prm.point_sources[s].origin() +
              " has no effect on u, since it lies on a face with a Value.");
        }
    }

    void warn_of_unused_iteration(ParameterFile &prm, const Problem &problem)
    {
      if (problem.solver.exact_levels > problem.refinements)
        for (const Entry *entry :
             {&prm.solver.iteration, &prm.solver.steps, &prm.solver.schedule})
          entry->warn_if_set(prm.warnings, "when all levels are Exact levels");
    }
  } // namespace

  void warn_of_idle_entries(ParameterFile &prm,
                            const Names   &constants,
                            const Problem &problem)
  {
    warn_of_unused_names(prm, constants);
    warn_of_replaced_coefficients(prm, problem.domain);
    warn_of_fixed_sources(prm, problem);
    warn_of_unused_iteration(prm, problem);
    if (!prm.image.file.is_set())
      for (const Entry *entry : prm.image.entries)
        entry->warn_if_set(prm.warnings, "without Image/File");
  }
} // namespace excmg
