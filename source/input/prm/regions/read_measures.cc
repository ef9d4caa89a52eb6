#include <excmg/input/formats/files.h>
#include <excmg/input/prm/regions/named_faces.h>
#include <excmg/input/prm/regions/read_regions.h>

namespace excmg
{
  namespace
  {
    template <typename Sections>
    std::optional<unsigned int> number_of(const Sections    &sections,
                                          const std::string &name)
    {
      for (unsigned int s = 0; s < sections.size(); ++s)
        if (same_name(unquoted(sections[s].name), name))
          return s;
      return std::nullopt;
    }

    /// Gives a measure the cells or faces of its `Over`.
    class Extent
    {
    public:
      Extent(const ParameterFile &prm, const Domain &domain)
        : prm(prm)
        , domain(domain)
        , named(prm, domain)
        , has_cells(domain.n_materials())
      {
        for (std::int64_t cell = 0; cell < domain.mesh().n_cells(); ++cell)
          has_cells[domain.material(cell)] = domain.is_live(cell);
      }

      void read(const Entry &entry, Measure &measure) const
      {
        measure.materials =
          entry.is_set() ? std::vector<bool>(has_cells.size()) : has_cells;
        std::set<Face> faces;
        for (const std::string &name : entry.is_set() ?
                                         named.names_in(entry.text) :
                                         std::set<std::string>())
          add(name, entry.origin(), measure.materials, faces);
        measure.faces.assign(faces.begin(), faces.end());

        const bool any_cells = std::count(measure.materials.begin(),
                                          measure.materials.end(), true) > 0;
        if (any_cells && !faces.empty())
          refuse(entry.origin(), "it names both materials and faces. Give each "
                                 "kind a Measure of its own.");
        if (!any_cells && faces.empty())
          refuse(entry.origin(),
                 "it selects nothing of the domain. Name a material or faces "
                 "that later sections do not cover.");
        for (const Face &face : faces)
          if (const std::optional<unsigned int> contact =
                domain.contact_of(face))
            refuse(entry.origin(),
                   "u has two values on the faces of {}. Measure over a "
                   "material instead.",
                   prm.contacts[*contact].title());
      }

    private:
      // A word before the name tells a material from a boundary that is called
      // alike.
      void add(std::string        name,
               const std::string &origin,
               std::vector<bool> &materials,
               std::set<Face>    &faces) const
      {
        std::optional<unsigned int> material = number_of(prm.materials, name);
        std::optional<unsigned int> boundary = number_of(prm.boundaries, name);
        const std::string           kind     = name.substr(0, name.find(' '));
        if (!material && !boundary && kind != name && !named.has(name))
          {
            const std::string rest = name.substr(kind.size() + 1);
            if (same_name(kind, sections::Material::keyword))
              material = number_of(prm.materials, rest);
            if (same_name(kind, sections::Boundary::keyword))
              boundary = number_of(prm.boundaries, name = rest);
          }
        const bool is_solid = material && !domain.is_void(*material + 1);
        if (is_solid && boundary)
          refuse(origin,
                 "\"{0}\" is both a material and a boundary. Write Material "
                 "{0}, or Boundary {0}.",
                 name);

        if (is_solid)
          materials[*material + 1] = has_cells[*material + 1];
        else if (boundary)
          {
            for (const BoundaryFace &face : domain.faces)
              if (face.boundary == *boundary)
                faces.insert(face.face);
          }
        else
          for (const Face &face : faces_called(name, origin))
            if (domain.is_live(face.cell))
              faces.insert(face);
      }

      std::vector<Face> faces_called(const std::string &name,
                                     const std::string &origin) const
      {
        if (named.has(name))
          return named.called(name, origin);
        std::vector<std::string> valid;
        valid.reserve(prm.materials.size() + prm.boundaries.size());
        for (const sections::Material &section : prm.materials)
          valid.push_back(section.name);
        for (const sections::Boundary &section : prm.boundaries)
          valid.push_back(section.name);
        for (const Group<Face> &group : domain.mesh().face_groups())
          valid.push_back(group.names.front());
        refuse(
          origin,
          "there is no Material, Boundary or group of faces called \"{}\". {}",
          name, suggest(name, valid));
      }

      const ParameterFile &prm;
      const Domain        &domain;
      NamedFaces           named;
      std::vector<bool>    has_cells;
    };
  } // namespace

  std::vector<Measure>
  read_measures(const ParameterFile &prm, Names names, const Domain &domain)
  {
    if (prm.measures.empty())
      return {};
    names["u"] = Formula::variable(variable::u);
    const Extent         extent(prm, domain);
    std::vector<Measure> measures;
    for (const sections::Measure &section : prm.measures)
      {
        Measure &measure = measures.emplace_back();
        measure.name     = section.name;
        measure.kind =
          static_cast<Measure::Kind>(section.kind_of_measure.choice(
            {"mean", "integral", "minimum", "maximum"}));
        measure.of = Field(section.of.formula(names), section.of.origin());
        extent.read(section.over, measure);
      }
    return measures;
  }
} // namespace excmg
