#include <excmg/input/formats/files.h>
#include <excmg/input/prm/regions/named_faces.h>
#include <excmg/input/prm/regions/read_regions.h>

namespace excmg
{
  namespace
  {
    /// Those of a material, or else of a group of the mesh.
    std::vector<bool> cells_called(const std::string   &name,
                                   const ParameterFile &prm,
                                   const Domain        &domain,
                                   const std::string   &origin)
    {
      const CoarseMesh        &mesh = domain.mesh();
      std::vector<bool>        has(mesh.n_cells());
      std::vector<std::string> offered;
      for (unsigned int m = 1; m <= prm.materials.size(); ++m)
        if (same_name(offered.emplace_back(unquoted(prm.materials[m - 1].name)),
                      name))
          {
            for (std::int64_t cell = 0; cell < mesh.n_cells(); ++cell)
              has[cell] = domain.material(cell) == m;
            return has;
          }
      const Groups<std::int64_t> groups(mesh, mesh.cell_groups());
      if (!groups.has(name))
        refuse(origin, "there is no Material \"{}\". {}", name,
               offered.empty() ? "Give each side a Material section." :
                                 suggest(name, offered));
      for (const std::int64_t cell :
           groups.members(name, offered, origin, "cells"))
        has[cell] = true;
      return has;
    }

    std::vector<Face> faces_between(const Entry         &entry,
                                    const ParameterFile &prm,
                                    const Domain        &domain)
    {
      const std::vector<std::string> names = split(entry.text, ',');
      if (names.size() != 2 || same_name(names[0], names[1]))
        refuse(entry.origin(),
               "it takes two different materials, with a comma between them.");
      const std::vector<bool> first =
        cells_called(unquoted(names[0]), prm, domain, entry.origin());
      const std::vector<bool> second =
        cells_called(unquoted(names[1]), prm, domain, entry.origin());
      std::vector<Face> faces;
      for (std::int64_t cell = 0; cell < domain.mesh().n_cells(); ++cell)
        if (first[cell] && !second[cell] && domain.is_live(cell))
          for (unsigned int f = 0, n = domain.mesh().cell(cell).shape.n_faces();
               f < n; ++f)
            if (const std::optional<Face> other = domain.neighbor({cell, f});
                other && second[other->cell] && domain.is_live(other->cell))
              faces.push_back({cell, f});
      if (faces.empty())
        refuse(entry.origin(),
               "{} and {} share no face. Name two materials that touch, and "
               "that are no voids.",
               names[0], names[1]);
      return faces;
    }

    std::vector<Face> faces_of(const sections::Contact &section,
                               const ParameterFile     &prm,
                               const Domain            &domain)
    {
      if (section.between.is_set() && section.faces.is_set())
        refuse(section.faces.origin(),
               "it cannot stand beside Between. Remove one of the two.");
      if (section.between.is_set())
        return faces_between(section.between, prm, domain);
      if (!section.faces.is_set() && domain.box() != nullptr)
        refuse(section.between.origin(),
               "it is missing. Name the two materials that touch.");

      std::vector<Face> faces =
        NamedFaces(prm, domain).of(section, section.faces);
      for (const Face &face : faces)
        if (!is_inner(face, domain))
          refuse(section.faces.origin(),
                 "the face at {} has the domain on one side only. Name inner "
                 "faces, or use a Boundary with a Transfer coefficient.",
                 to_string(domain.mesh().center(face), domain.dim()));
      return faces;
    }
  } // namespace

  void read_contact_faces(ParameterFile &prm, Domain &domain)
  {
    if (prm.contacts.empty())
      return;

    // Where two overlap, the later one wins.
    std::set<Face>                 taken;
    std::vector<std::vector<Face>> by_contact(prm.contacts.size());
    for (std::size_t c = by_contact.size(); c-- > 0;)
      {
        for (const Face &face : faces_of(prm.contacts[c], prm, domain))
          if (taken.insert(std::min(face, domain.neighbor(face).value()))
                .second)
            by_contact[c].push_back(face);
        if (by_contact[c].empty())
          refuse(prm.contacts[c].origin(),
                 "later contacts take all of its faces. Remove it, or add up "
                 "the resistances in one.");
      }
    domain.set_contacts(std::move(by_contact));
  }
} // namespace excmg
