#include <excmg/base/text.h>
#include <excmg/base/threads.h>
#include <excmg/input/read_regions.h>
#include <excmg/problem/sampler.h>

namespace excmg
{
  namespace
  {
    /// Whether a condition holds at each of @p n centres. @p add_center adds
    /// the centre with a given number to a list.
    std::vector<std::uint8_t>
    holds(const Entry                                      &condition,
          const Names                                      &names,
          const Domain                                     &domain,
          const std::size_t                                 n,
          const std::function<void(std::size_t, Points &)> &add_center)
    {
      constexpr std::size_t batch = 512;
      const Field           field(condition.formula(names), condition.origin());
      std::vector<std::uint8_t> result(n);
      Chunks(n, 8).for_each(
        [&](const std::size_t begin, const std::size_t end) {
          Sampler sampler(domain, {field});
          Points  points;
          for (std::size_t first = begin; first < end; first += batch)
            {
              points.clear();
              for (std::size_t i = first; i < std::min(first + batch, end); ++i)
                add_center(i, points);
              sampler.sample(points);
              std::transform(sampler[0], sampler[0] + points.size(),
                             &result[first],
                             [](const double value) { return value != 0; });
            }
        });
      return result;
    }

    /// The members of all groups with a name. Refuses an unknown one, with
    /// @p other_names among the offers.
    template <typename Member>
    std::vector<Member> members(const std::vector<Group<Member>> &groups,
                                const std::string                &name,
                                std::vector<std::string>          other_names,
                                const std::string                &origin,
                                const std::string                &kind)
    {
      for (const bool exact : {true, false})
        for (const Group<Member> &group : groups)
          for (const std::string &known : group.names)
            if (exact ? known == name : same_name(known, name))
              return group.members;
      for (const Group<Member> &group : groups)
        other_names.push_back(group.names.front());
      refuse(origin, "the mesh has no {} called \"{}\". {}", kind, name,
             suggest(name, other_names));
    }

    std::vector<std::uint8_t> cells_of(const sections::Material &section,
                                       const Names              &names,
                                       const Domain             &domain)
    {
      const CoarseMesh &mesh = domain.mesh();
      if (section.region.is_set())
        return holds(section.region, names, domain, mesh.n_cells(),
                     [&](const std::int64_t cell, Points &points) {
                       points.add(mesh.center(cell), cell);
                     });
      if (mesh.cell_groups().empty())
        refuse(section.origin(), "the mesh has no named cells, so it needs a "
                                 "Region, such as x < 0.5.");
      std::vector<std::uint8_t> selected(mesh.n_cells());
      for (const std::int64_t cell : members(mesh.cell_groups(), section.name,
                                             {}, section.origin(), "cells"))
        selected[cell] = 1;
      return selected;
    }

    /// Adds the faces that voids leave bare: those of one, or of all for 0.
    void add_bare_faces(const Domain      &domain,
                        const unsigned int material,
                        std::vector<Face> &faces)
    {
      const CoarseMesh &mesh = domain.mesh();
      for (std::int64_t cell = 0; cell < mesh.n_cells() && domain.has_voids();
           ++cell)
        if (!domain.is_live(cell) &&
            (material == 0 || domain.material(cell) == material))
          for (unsigned int f = 0, n = mesh.cell(cell).shape.n_faces(); f < n;
               ++f)
            if (const auto other = mesh.neighbor({cell, f});
                other && domain.is_live(other->cell))
              faces.push_back(*other);
    }

    std::vector<Face> faces_called(const std::string              &name,
                                   const ParameterFile            &prm,
                                   const Domain                   &domain,
                                   const std::vector<Group<Face>> &groups,
                                   const std::string              &origin)
    {
      std::vector<Face>        faces;
      std::vector<std::string> other_names = {"all"};
      if (same_name(name, "all"))
        {
          faces = domain.mesh().outer_faces();
          add_bare_faces(domain, 0, faces);
          return faces;
        }
      for (unsigned int m = 1; m <= prm.materials.size(); ++m)
        if (domain.is_void(m))
          {
            other_names.push_back(prm.materials[m - 1].name);
            if (same_name(name, other_names.back()))
              {
                add_bare_faces(domain, m, faces);
                return faces;
              }
          }
      // A tagged face inside the mesh counts once, from a side that is live.
      faces = members(groups, name, other_names, origin, "faces");
      for (Face &face : faces)
        if (!domain.is_live(face.cell))
          face = domain.mesh().neighbor(face).value_or(face);
      return faces;
    }

    std::vector<Face> faces_of(const sections::Boundary       &section,
                               const ParameterFile            &prm,
                               const Names                    &names,
                               const Domain                   &domain,
                               const std::vector<Group<Face>> &groups)
    {
      const bool        listed = section.faces.is_set();
      std::vector<Face> faces;
      for (const std::string &name :
           listed ? split(section.faces.text, ',') : std::vector{section.name})
        for (const Face &face :
             faces_called(name, prm, domain, groups,
                          listed ? section.faces.origin() : section.origin()))
          if (domain.is_live(face.cell))
            faces.push_back(face);
      if (faces.empty())
        refuse(section.origin(), "it selects no face, since none of those "
                                 "named touches a cell of the domain.");
      if (!section.where.is_set())
        return faces;

      const auto kept =
        holds(section.where, names, domain, faces.size(),
              [&](const std::size_t i, Points &points) {
                points.add(domain.mesh().center(faces[i]), faces[i].cell);
              });
      std::vector<Face> narrowed;
      for (std::size_t i = 0; i < faces.size(); ++i)
        if (kept[i] != 0)
          narrowed.push_back(faces[i]);
      if (narrowed.empty())
        refuse(section.where.origin(),
               "it selects no face. It is tested at the centres of the coarse "
               "faces, so add planes or cells that resolve it.");
      return narrowed;
    }

    void warn_of_hidden(const Section &section,
                        const bool     visible,
                        Warnings      &warnings)
    {
      if (!visible)
        warnings.push_back(
          section.origin() +
          " has no effect, since later sections cover all of it.");
    }
  } // namespace

  void read_materials(ParameterFile &prm, const Names &names, Domain &domain)
  {
    std::vector<std::uint16_t> by_cell(
      prm.materials.empty() ? 0 : domain.mesh().n_cells());
    std::vector<bool> is_void = {false};
    for (const sections::Material &section : prm.materials)
      {
        const std::vector<std::uint8_t> selected =
          cells_of(section, names, domain);
        if (std::find(selected.begin(), selected.end(), 1) == selected.end())
          refuse(section.region.origin(),
                 "it selects no cell. It is tested at the centres of the "
                 "coarse cells, so add planes or cells that resolve it.");
        for (std::size_t cell = 0; cell < by_cell.size(); ++cell)
          if (selected[cell] != 0)
            by_cell[cell] = is_void.size();
        is_void.push_back(
          section.is_void.choice({"false", "true", "no", "yes"}) % 2 == 1);
      }
    for (std::size_t m = 1; m < is_void.size(); ++m)
      warn_of_hidden(prm.materials[m - 1],
                     std::find(by_cell.begin(), by_cell.end(), m) !=
                       by_cell.end(),
                     prm.warnings);

    domain.set_materials(std::move(by_cell), std::move(is_void));
    if (domain.n_live_cells() == 0)
      refuse(prm.materials.back().origin(),
             "every cell is void. Narrow the Region.");
  }

  void
  read_boundary_faces(ParameterFile &prm, const Names &names, Domain &domain)
  {
    const std::vector<Group<Face>> groups = domain.mesh().face_groups();
    std::vector<BoundaryFace>     &faces  = domain.faces;
    for (unsigned int b = prm.boundaries.size(); b-- > 0;)
      for (const Face &face :
           faces_of(prm.boundaries[b], prm, names, domain, groups))
        faces.push_back({face, b});
    std::stable_sort(
      faces.begin(), faces.end(),
      [](const auto &a, const auto &b) { return a.face < b.face; });
    faces.erase(std::unique(faces.begin(), faces.end(),
                            [](const auto &a, const auto &b) {
                              return !(a.face < b.face);
                            }),
                faces.end());

    std::vector<bool> visible(prm.boundaries.size());
    for (const BoundaryFace &face : faces)
      visible[face.boundary] = true;
    for (std::size_t b = 0; b < visible.size(); ++b)
      warn_of_hidden(prm.boundaries[b], visible[b], prm.warnings);
  }
} // namespace excmg
