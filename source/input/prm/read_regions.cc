#include <excmg/base/messages.h>
#include <excmg/base/text.h>
#include <excmg/base/threads.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/prm/read_regions.h>
#include <excmg/problem/analysis/cuts.h>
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
      // The evaluator is quick on rows of this many points, which stay in
      // cache.
      constexpr std::size_t batch = 512;
      Field                 field(condition.formula(names), condition.origin());
      // A mask of labels is a condition too, but not 2, or x - 0.5.
      const Formula &value = field.formula;
      field.admissible =
        value.is_constant() ?
          Formula(value.is(0) || value.is(1) ? 1 : 0) :
          Formula(Operation::equal, {value, {Operation::floor, {value}}});
      field.requirement = "true or false. Write a condition, such as x < 0.5";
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

    /// The mesh's groups of cells or of faces, by name.
    template <typename Member>
    class Groups
    {
    public:
      explicit Groups(std::vector<Group<Member>> given)
        : groups(std::move(given))
      {
        for (std::size_t g = 0; g < groups.size(); ++g)
          for (const std::string &name : groups[g].names)
            by_name[lower_case(name)].push_back(g);
      }

      bool empty() const { return groups.empty(); }
      bool has(const std::string &name) const
      {
        return by_name.count(lower_case(name)) > 0;
      }

      /// Those of all groups with that name. An exact spelling comes first, and
      /// a name before another group's number. Refuses an unknown name, with
      /// @p other_names among the offers.
      std::vector<Member> members(const std::string              &name,
                                  const std::vector<std::string> &other_names,
                                  const std::string              &origin,
                                  const std::string              &kind) const
      {
        if (!has(name))
          {
            std::vector<std::string> valid = other_names;
            for (const Group<Member> &group : groups)
              valid.push_back(group.names.front());
            refuse(origin, "the mesh has no {} called \"{}\". {}", kind, name,
                   suggest(name, valid));
          }
        const std::vector<std::size_t> &alike    = by_name.at(lower_case(name));
        const auto                      is_exact = [&](const std::size_t g) {
          return groups[g].names.front() == name;
        };
        const bool any_exact =
          std::any_of(alike.begin(), alike.end(), is_exact);
        std::vector<Member> all;
        for (const std::size_t g : alike)
          if (!any_exact || is_exact(g))
            all.insert(all.end(), groups[g].members.begin(),
                       groups[g].members.end());
        return all;
      }

    private:
      std::vector<Group<Member>>                      groups;
      std::map<std::string, std::vector<std::size_t>> by_name;
    };

    /// Gives the cells that a section selects the number @p material.
    void mark_cells(const sections::Material   &section,
                    const std::uint16_t         material,
                    const Names                &names,
                    const Domain               &domain,
                    const Groups<std::int64_t> &groups,
                    std::vector<std::uint16_t> &by_cell)
    {
      if (!section.region.is_set())
        {
          if (groups.empty())
            refuse(section.origin(),
                   "the mesh has no named cells, so it needs a "
                   "Region, such as x < 0.5.");
          for (const std::int64_t cell : groups.members(
                 unquoted(section.name), {}, section.origin(), "cells"))
            by_cell[cell] = material;
          return;
        }
      const std::vector<std::uint8_t> selected =
        holds(section.region, names, domain, by_cell.size(),
              [&](const std::int64_t cell, Points &points) {
                points.add(domain.mesh().center(cell), cell);
              });
      if (std::find(selected.begin(), selected.end(), 1) == selected.end())
        refuse(section.region.origin(),
               "it selects no cell. It is tested at the centres of the "
               "coarse cells, so add planes or cells that resolve it.");
      for (std::size_t cell = 0; cell < by_cell.size(); ++cell)
        if (selected[cell] != 0)
          by_cell[cell] = material;
    }

    /// All that a name in `Faces` can stand for.
    class NamedFaces
    {
    public:
      NamedFaces(const ParameterFile &prm, const Domain &domain)
        : domain(domain)
        , groups(domain.mesh().face_groups())
      {
        for (unsigned int m = 1; m <= prm.materials.size(); ++m)
          if (domain.is_void(m))
            {
              other_names.push_back(unquoted(prm.materials[m - 1].name));
              voids[lower_case(other_names.back())] = m;
            }
        bare.resize(prm.materials.size() + 1);
        const CoarseMesh &mesh = domain.mesh();
        for (std::int64_t cell = 0; cell < mesh.n_cells() && domain.has_voids();
             ++cell)
          if (!domain.is_live(cell))
            for (unsigned int f = 0, n = mesh.cell(cell).shape.n_faces(); f < n;
                 ++f)
              if (const auto other = mesh.neighbor({cell, f});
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
            for (const std::vector<Face> &of_void : bare)
              faces.insert(faces.end(), of_void.begin(), of_void.end());
            return faces;
          }
        if (const auto found = voids.find(lower_case(name));
            found != voids.end())
          return bare[found->second];
        // A tagged face inside the mesh counts once, from a side that is live.
        std::vector<Face> faces =
          groups.members(name, other_names, origin, "faces");
        for (Face &face : faces)
          if (!domain.is_live(face.cell))
            face = domain.mesh().neighbor(face).value_or(face);
        return faces;
      }

    private:
      const Domain                       &domain;
      Groups<Face>                        groups;
      std::vector<std::string>            other_names = {"all"};
      std::map<std::string, unsigned int> voids;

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

    std::vector<Face> faces_of(const sections::Boundary &section,
                               const Names              &names,
                               const Domain             &domain,
                               const NamedFaces         &named)
    {
      std::vector<Face> faces = named_by(section, domain, named);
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

    void note_cut(const std::optional<std::string> &warning,
                  Domain                           &domain,
                  Warnings                         &warnings)
    {
      if (!warning)
        return;
      domain.is_cut = true;
      warnings.push_back(*warning);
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
    std::vector<bool>          is_void = {false};
    const Groups<std::int64_t> groups(domain.mesh().cell_groups());
    for (const sections::Material &section : prm.materials)
      {
        mark_cells(section, is_void.size(), names, domain, groups, by_cell);
        is_void.push_back(
          section.is_void.choice({"false", "true", "no", "yes"}) % 2 == 1);
      }
    std::vector<bool> visible(is_void.size());
    for (const std::uint16_t material : by_cell)
      visible[material] = true;
    for (std::size_t m = 1; m < visible.size(); ++m)
      warn_of_hidden(prm.materials[m - 1], visible[m], prm.warnings);

    // In a cell that a later section takes, it does not matter where an edge
    // runs.
    for (std::size_t m = 1; m < visible.size(); ++m)
      if (const Entry &region = prm.materials[m - 1].region; region.is_set())
        note_cut(cut_cells({region.formula(names), region.origin()}, domain,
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
  }

  void
  read_boundary_faces(ParameterFile &prm, const Names &names, Domain &domain)
  {
    if (prm.boundaries.empty())
      return;
    const NamedFaces           named(prm, domain);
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
        for (const Face &face :
             faces_of(prm.boundaries[b], names, domain, named))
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
      if (const Entry &where = prm.boundaries[b].where; where.is_set())
        {
          std::vector<Face> open = named_by(prm.boundaries[b], domain, named);
          open.erase(std::remove_if(open.begin(), open.end(),
                                    [&](const Face &face) {
                                      return domain.boundary_of(face) > b;
                                    }),
                     open.end());
          note_cut(
            cut_faces({where.formula(names), where.origin()}, domain, open),
            domain, prm.warnings);
        }
  }
} // namespace excmg
