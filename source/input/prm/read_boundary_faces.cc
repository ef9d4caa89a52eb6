#include <excmg/input/formats/files.h>
#include <excmg/input/prm/read_regions.h>
#include <excmg/input/prm/selection.h>
#include <excmg/problem/analysis/condition_search.h>
#include <excmg/problem/analysis/cuts.h>
#include <excmg/problem/effective.h>

namespace excmg
{
  namespace
  {
    /// All that a name in `Faces` can stand for.
    class NamedFaces
    {
    public:
      NamedFaces(const ParameterFile &prm, const Domain &domain)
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

      /// The names in a list, each once. A name may have a comma of its own.
      std::set<std::string> names_in(const std::string &list) const
      {
        if (const std::string whole = tidy(unquoted(list));
            groups.has(whole) || voids.count(lower_case(whole)) > 0)
          return {whole};
        std::set<std::string> names;
        for (const std::string &name : split(list, ','))
          names.insert(unquoted(name));
        return names;
      }

      std::vector<Face> called(const std::string &name,
                               const std::string &origin) const
      {
        if (same_name(name, "all"))
          {
            std::vector<Face> faces = domain.mesh().outer_faces();
            faces.erase(std::remove_if(
                          faces.begin(), faces.end(),
                          [&](const Face &face) { return is_periodic(face); }),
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
        return faces;
      }

    private:
      bool is_periodic(const Face &face) const
      {
        return domain.is_periodic() && domain.periodic()[face.number / 2] &&
               !domain.mesh().neighbor(face);
      }

      const Domain                            &domain;
      Groups<Face>                             groups;
      std::vector<std::string>                 other_names = {"all"};
      std::multimap<std::string, unsigned int> voids;

      /// The faces that each material leaves bare, if it is a void.
      std::vector<std::vector<Face>> bare;
    };

    /// The faces that a section names, before its Where.
    std::vector<Face> named_by(const sections::Boundary &section,
                               const Domain             &domain,
                               const NamedFaces         &named)
    {
      const bool        listed = section.faces.is_set();
      std::vector<Face> faces;
      for (const std::string &name : listed ?
                                       named.names_in(section.faces.text) :
                                       std::set{unquoted(section.name)})
        for (const Face &face : named.called(
               name, listed ? section.faces.origin() : section.origin()))
          if (domain.is_live(face.cell))
            faces.push_back(face);
      if (faces.empty())
        refuse(section.origin(), "it selects no face, since none of those "
                                 "named touches a cell of the domain.");
      return faces;
    }

    /// The faces that the sections select.
    class FaceSelection
    {
    public:
      FaceSelection(const ParameterFile &prm,
                    const Names         &names,
                    const Domain        &domain)
        : names(names)
        , domain(domain)
        , named(prm, domain)
      {
        for (const sections::Boundary &section : prm.boundaries)
          if (section.where.is_set() && section.faces.is_set())
            ++lists[section.faces.text].n_conditions;
      }

      std::vector<Face> faces_of(const sections::Boundary &section)
      {
        if (!section.where.is_set())
          return named_by(section, domain, named);

        const Field where(section.where.formula(names), section.where.origin());
        const std::vector<Face> faces = candidates(section, where);
        const auto              kept =
          holds(where, domain, faces.size(),
                [&](const std::size_t i, Points &points) {
                  points.add(domain.mesh().center(faces[i]), faces[i].cell);
                });
        std::vector<Face> narrowed;
        for (std::size_t i = 0; i < faces.size(); ++i)
          if (kept[i] != 0)
            narrowed.push_back(faces[i]);
        if (narrowed.empty())
          refuse(
            where.origin(),
            "it selects no face. It is tested at the centres of the coarse "
            "faces, so add planes or cells that resolve it.");
        return narrowed;
      }

      /// The warning, if the edge of a Where runs through a face that no later
      /// section takes.
      std::optional<std::string> cut_by(const sections::Boundary &section,
                                        const unsigned int        number)
      {
        const Field where(section.where.formula(names), section.where.origin());
        std::vector<Face> open = candidates(section, where);
        open.erase(std::remove_if(open.begin(), open.end(),
                                  [&](const Face &face) {
                                    return domain.boundary_of(face) > number;
                                  }),
                   open.end());
        return cut_faces(where, domain, open);
      }

    private:
      /// The faces that a section names, as far as its Where may hold on them.
      std::vector<Face> candidates(const sections::Boundary &section,
                                   const Field              &where)
      {
        List &list = lists[section.faces.text];
        if (list.n_conditions < many_conditions)
          return named_by(section, domain, named);
        if (!list.search)
          list.search.emplace(domain,
                              list.faces = named_by(section, domain, named));
        std::vector<Face> faces;
        for (const std::int64_t place : list.search->candidates(where.formula))
          faces.push_back(list.faces[place]);
        return faces;
      }

      /// What sections with the same `Faces` share.
      struct List
      {
        std::size_t                    n_conditions = 0;
        std::vector<Face>              faces;
        std::optional<ConditionSearch> search;
      };

      const Names                &names;
      const Domain               &domain;
      NamedFaces                  named;
      std::map<std::string, List> lists;
    };
  } // namespace

  void
  read_boundary_faces(ParameterFile &prm, const Names &names, Domain &domain)
  {
    if (prm.boundaries.empty())
      return;
    FaceSelection              selection(prm, names, domain);
    std::vector<BoundaryFace> &faces = domain.faces;
    // The sections come last to first, so the first of equal faces stays.
    std::size_t n_distinct   = 0;
    const auto  drop_repeats = [&] {
      const auto before = [](const auto &a, const auto &b) {
        return a.face < b.face;
      };
      std::stable_sort(faces.begin(), faces.end(), before);
      faces.erase(std::unique(faces.begin(), faces.end(), std::not_fn(before)),
                   faces.end());
      n_distinct = faces.size();
    };
    for (unsigned int b = prm.boundaries.size(); b-- > 0;)
      {
        for (const Face &face : selection.faces_of(prm.boundaries[b]))
          faces.push_back({face, b});
        if (b == 0 || faces.size() > 4 * n_distinct)
          drop_repeats();
      }

    std::vector<bool> visible(prm.boundaries.size());
    for (const BoundaryFace &face : faces)
      visible[face.boundary] = true;
    for (std::size_t b = 0; b < visible.size(); ++b)
      warn_of_hidden(prm.boundaries[b], visible[b], prm.warnings);

    for (unsigned int b = 0; b < visible.size(); ++b)
      if (prm.boundaries[b].where.is_set())
        note_cut(selection.cut_by(prm.boundaries[b], b), domain, prm.warnings);
  }
} // namespace excmg
