#include <excmg/input/formats/files.h>
#include <excmg/input/prm/regions/named_faces.h>
#include <excmg/input/prm/regions/read_regions.h>
#include <excmg/problem/effective.h>

namespace excmg
{
  bool is_inner(const Face &face, const Domain &domain)
  {
    const std::optional<Face> other = domain.neighbor(face);
    return other && domain.is_live(other->cell);
  }

  NamedFaces::NamedFaces(const ParameterFile &prm, const Domain &domain)
    : domain(domain)
    , groups(domain.mesh(), domain.mesh().face_groups())
  {
    for (unsigned int m = 1; m < domain.n_materials(); ++m)
      if (domain.is_void(m))
        {
          other_names.push_back(m > prm.materials.size() ?
                                  solid :
                                  unquoted(prm.materials[m - 1].name));
          voids.emplace(lower_case(other_names.back()), m);
        }
    bare.resize(domain.n_materials());
    const CoarseMesh &mesh = domain.mesh();
    for (std::int64_t cell = 0; cell < mesh.n_cells() && domain.has_voids();
         ++cell)
      if (!domain.is_live(cell))
        for (unsigned int f = 0, n = mesh.cell(cell).shape.n_faces(); f < n;
             ++f)
          if (const auto other = domain.neighbor({cell, f});
              other && domain.is_live(other->cell))
            bare[domain.material(cell)].push_back(*other);
  }

  std::set<std::string> NamedFaces::names_in(const std::string &list) const
  {
    if (const std::string whole = tidy(unquoted(list)); has(whole))
      return {whole};
    std::set<std::string> names;
    for (const std::string &name : split(list, ','))
      names.insert(unquoted(name));
    return names;
  }

  bool NamedFaces::has(const std::string &name) const
  {
    return same_name(name, "all") || groups.has(name) ||
           voids.count(lower_case(name)) > 0;
  }

  std::vector<Face> NamedFaces::called(const std::string &name,
                                       const std::string &origin) const
  {
    if (same_name(name, "all"))
      {
        std::vector<Face> faces = domain.mesh().outer_faces();
        faces.erase(std::remove_if(faces.begin(), faces.end(),
                                   [&](const Face &face) {
                                     return is_periodic(face) ||
                                            is_on_axis(face);
                                   }),
                    faces.end());
        for (const std::vector<Face> &of_void : bare)
          faces.insert(faces.end(), of_void.begin(), of_void.end());
        return faces;
      }
    if (const auto [first, end] = voids.equal_range(lower_case(name));
        first != end)
      {
        std::vector<Face> faces;
        for (auto found = first; found != end; ++found)
          faces.insert(faces.end(), bare[found->second].begin(),
                       bare[found->second].end());
        return faces;
      }
    // A tagged face inside the mesh counts once, from a side that is live.
    std::vector<Face> faces =
      groups.members(name, other_names, origin, "faces");
    for (Face &face : faces)
      if (is_periodic(face))
        refuse(origin,
               "\"{}\" has faces across {}, which Mesh/Periodic joins. "
               "Remove that axis there, or name other faces.",
               name, name_of_axis(face.number / 2));
      else if (!domain.is_live(face.cell))
        face = domain.mesh().neighbor(face).value_or(face);

    const auto off_axis =
      std::remove_if(faces.begin(), faces.end(),
                     [&](const Face &face) { return is_on_axis(face); });
    if (off_axis == faces.begin() && !faces.empty())
      refuse(origin,
             "\"{}\" lies on the axis, which Mesh/Axisymmetric makes no face "
             "of the body. Remove it.",
             name);
    faces.erase(off_axis, faces.end());
    return faces;
  }

  bool NamedFaces::is_periodic(const Face &face) const
  {
    return domain.is_periodic() && domain.periodic()[face.number / 2] &&
           !domain.mesh().neighbor(face);
  }

  bool NamedFaces::is_on_axis(const Face &face) const
  {
    if (!domain.is_axisymmetric)
      return false;
    const std::vector<Point> corners = domain.mesh().corners(face);
    return std::all_of(
      corners.begin(), corners.end(),
      [&, inside = domain.mesh().center(face.cell)[0]](const Point &corner) {
        return corner[0] <= CoarseMesh::slack * inside;
      });
  }

  std::vector<Face> NamedFaces::of(const Section &section,
                                   const Entry   &list) const
  {
    const bool        listed = list.is_set();
    std::vector<Face> faces;
    for (const std::string &name :
         listed ? names_in(list.text) : std::set{unquoted(section.name)})
      for (const Face &face :
           called(name, listed ? list.origin() : section.origin()))
        if (domain.is_live(face.cell))
          faces.push_back(face);
    if (faces.empty())
      refuse(section.origin(), "it selects no face, since none of those "
                               "named touches a cell of the domain.");
    return faces;
  }
} // namespace excmg
