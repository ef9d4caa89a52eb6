#include <excmg/input/prm/regions/named_faces.h>
#include <excmg/input/prm/regions/read_regions.h>
#include <excmg/problem/analysis/condition_search.h>
#include <excmg/problem/analysis/cuts.h>

namespace excmg
{
  namespace
  {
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
          return named.of(section, section.faces);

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
          return named.of(section, section.faces);
        if (!list.search)
          list.search.emplace(domain,
                              list.faces = named.of(section, section.faces));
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

    void check_inner_faces(ParameterFile &prm, const Domain &domain)
    {
      std::set<unsigned int> sinks;
      for (const auto &[face, number] : domain.faces)
        {
          const sections::Boundary &section = prm.boundaries[number];
          if (const std::optional<unsigned int> contact =
                domain.contact_of(face))
            refuse(section.origin(),
                   "it has faces of {}, where u has two values. Name other "
                   "faces, or use a thin Material.",
                   prm.contacts[*contact].title());
          if (section.transfer.is_set() && !section.ambient.is_set() &&
              is_inner(face, domain) && sinks.insert(number).second)
            prm.warnings.push_back(
              fmt::format("{} acts on inner faces, where it draws u toward an "
                          "Ambient of 0. For a resistance between two parts, "
                          "use a Contact. If a sink is meant, set Ambient.",
                          section.transfer.origin()));
        }
    }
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

    check_inner_faces(prm, domain);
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
