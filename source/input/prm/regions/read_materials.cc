#include <excmg/input/formats/files.h>
#include <excmg/input/prm/regions/read_regions.h>
#include <excmg/input/prm/regions/selection.h>
#include <excmg/problem/analysis/condition_search.h>
#include <excmg/problem/analysis/cuts.h>
#include <excmg/problem/mesh/unstructured_mesh.h>

namespace excmg
{
  namespace
  {
    /// The cells that the sections select.
    class CellSelection
    {
    public:
      CellSelection(const ParameterFile &prm,
                    const Names         &names,
                    const Domain        &domain)
        : names(names)
        , domain(domain)
        , groups(domain.mesh(), domain.mesh().cell_groups())
      {
        if (static_cast<std::size_t>(
              std::count_if(prm.materials.begin(), prm.materials.end(),
                            [](const sections::Material &section) {
                              return section.region.is_set();
                            })) >= many_conditions)
          search.emplace(domain);
      }

      /// Gives the cells of a section the number @p material.
      void mark(const sections::Material   &section,
                const std::uint16_t         material,
                std::vector<std::uint16_t> &by_cell) const
      {
        if (!section.region.is_set())
          {
            for (const std::int64_t cell : groups.members(
                   unquoted(section.name), {}, section.origin(), "cells"))
              by_cell[cell] = material;
            return;
          }

        const Field region(section.region.formula(names),
                           section.region.origin());
        const auto  some    = candidates(region);
        const auto  cell_at = [&](const std::size_t i) {
          return some ? (*some)[i] : static_cast<std::int64_t>(i);
        };
        const std::vector<std::uint8_t> selected =
          holds(region, domain, some ? some->size() : by_cell.size(),
                [&](const std::size_t i, Points &points) {
                  points.add(domain.mesh().center(cell_at(i)), cell_at(i));
                });
        if (std::find(selected.begin(), selected.end(), 1) == selected.end())
          refuse(region.origin(),
                 "it selects no cell. It is tested at the centres of the "
                 "coarse cells, so add planes or cells that resolve it.");
        for (std::size_t i = 0; i < selected.size(); ++i)
          if (selected[i] != 0)
            by_cell[cell_at(i)] = material;
      }

      /// The warning, if the edge of a Region runs through a cell that counts.
      std::optional<std::string>
      cut_by(const Entry &entry, const CoarseMesh::CellFilter &counts) const
      {
        const Field region(entry.formula(names), entry.origin());
        return cut_cells(region, domain, counts, candidates(region));
      }

    private:
      std::optional<std::vector<std::int64_t>>
      candidates(const Field &region) const
      {
        return search ? std::optional(search->candidates(region.formula)) :
                        std::nullopt;
      }

      const Names                   &names;
      const Domain                  &domain;
      Groups<std::int64_t>           groups;
      std::optional<ConditionSearch> search;
    };

    /// Parts that were meshed one by one touch, but pass nothing on.
    void warn_of_seams(ParameterFile &prm, Domain &domain)
    {
      const auto *mesh = dynamic_cast<const UnstructuredMesh *>(&domain.mesh());
      if (mesh == nullptr)
        prm.mesh.cracks.warn_if_set(prm.warnings, "on a box");
      if (prm.mesh.cracks.is_true() || mesh == nullptr)
        return;
      for (const auto &[face, other_cell] : mesh->seams)
        if (domain.is_live(face.cell) && domain.is_live(other_cell))
          {
            domain.flaw = "parts of the mesh touch, but are not joined";
            return prm.warnings.push_back(
              fmt::format("{}: cells touch near {} without sharing their "
                          "nodes, so nothing flows "
                          "there, and there are no error bars. In Gmsh, join "
                          "the parts with "
                          "Coherence or BooleanFragments. If it is a crack, "
                          "set Mesh/Cracks = true.",
                          prm.mesh.file.origin(),
                          to_string(mesh->center(face), mesh->dim())));
          }
    }
  } // namespace

  void read_materials(ParameterFile &prm, const Names &names, Domain &domain)
  {
    const std::vector<std::uint8_t> conducts =
      read_conducting(prm, names, domain);
    std::vector<std::uint16_t> by_cell(
      prm.materials.empty() && conducts.empty() ? 0 : domain.mesh().n_cells());
    std::vector<bool>   is_void = {false};
    const CellSelection selection(prm, names, domain);
    for (const sections::Material &section : prm.materials)
      {
        selection.mark(section, is_void.size(), by_cell);
        is_void.push_back(section.is_void.is_true());
      }
    if (!conducts.empty())
      {
        std::transform(conducts.begin(), conducts.end(), by_cell.begin(),
                       by_cell.begin(),
                       [last = is_void.size()](const std::uint8_t keeps,
                                               const std::size_t  own) {
                         return keeps != 0 ? own : last;
                       });
        is_void.push_back(true);
      }

    std::vector<bool> visible(is_void.size());
    for (std::size_t cell = 0; cell < by_cell.size() && !prm.materials.empty();
         ++cell)
      visible[by_cell[cell]] = true;
    for (std::size_t m = 1; m <= prm.materials.size(); ++m)
      warn_of_hidden(prm.materials[m - 1], visible[m], prm.warnings);

    // In a cell that a later section takes, it does not matter where an edge
    // runs.
    for (std::size_t m = 1; m <= prm.materials.size(); ++m)
      if (const Entry &region = prm.materials[m - 1].region; region.is_set())
        note_cut(selection.cut_by(region,
                                  [&](const std::int64_t cell) {
                                    return by_cell[cell] <= m &&
                                           !(is_void[m] && by_cell[cell] < m &&
                                             is_void[by_cell[cell]]);
                                  }),
                 domain, prm.warnings);

    domain.set_materials(std::move(by_cell), std::move(is_void));
    if (domain.n_live_cells() == 0)
      refuse(prm.materials.back().origin(),
             "every cell is void. Narrow the Region.");
    warn_of_seams(prm, domain);
  }
} // namespace excmg
