#include <excmg/base/machine/threads.h>
#include <excmg/input/prm/regions/selection.h>
#include <excmg/problem/mesh/unstructured_mesh.h>

namespace excmg
{
  namespace
  {
    constexpr const char *cure_for_save_all =
      "Mesh.SaveAll, or -save_all, takes the groups from a file of format 2.2. "
      "Save it without that, or as 4.1.";

    template <typename Named>
    const Named *find_group(const std::vector<Named> &groups,
                            const std::string        &name)
    {
      for (const Named &group : groups)
        for (const std::string &own : group.names)
          if (same_name(own, name))
            return &group;
      return nullptr;
    }
  } // namespace

  // A mask of labels is a condition too, but not 2, or x - 0.5.
  Field as_condition(Field field)
  {
    const Formula &value = field.formula;
    field.admissible =
      value.is_constant() ?
        Formula(value.is(0) || value.is(1) ? 1 : 0) :
        Formula(Operation::equal, {value, {Operation::floor, {value}}});
    field.requirement = "true or false. Write a condition, such as x < 0.5";
    return field;
  }

  std::vector<std::uint8_t>
  holds(const Field                                      &condition,
        const Domain                                     &domain,
        const std::size_t                                 n,
        const std::function<void(std::size_t, Points &)> &add_center)
  {
    // The evaluator is quick on rows of this many points, which stay in
    // cache.
    constexpr std::size_t batch = 512;

    std::vector<std::uint8_t> result(n);
    Chunks(n, 8).for_each([&](const std::size_t begin, const std::size_t end) {
      Sampler sampler(domain, {as_condition(condition)});
      Points  points;
      for (std::size_t first = begin; first < end; first += batch)
        {
          points.clear();
          for (std::size_t i = first; i < std::min(first + batch, end); ++i)
            add_center(i, points);
          sampler.sample(points);
          std::transform(sampler[0], sampler[0] + points.size(), &result[first],
                         [](const double value) { return value != 0; });
        }
    });
    return result;
  }

  void note_cut(const std::optional<std::string> &warning,
                Domain                           &domain,
                Warnings                         &warnings)
  {
    if (!warning)
      return;
    domain.flaw = "a Region or Where cuts through the coarse mesh";
    warnings.push_back(*warning);
  }

  void
  warn_of_hidden(const Section &section, const bool visible, Warnings &warnings)
  {
    if (!visible)
      warnings.push_back(
        section.origin() +
        " has no effect, since later sections cover all of it.");
  }

  void refuse_other_group(const CoarseMesh  &mesh,
                          const std::string &name,
                          const std::string &origin)
  {
    const auto *file = dynamic_cast<const UnstructuredMesh *>(&mesh);
    if (file == nullptr)
      return;
    if (const IdleGroup *group = find_group(file->idle_groups, name))
      {
        if (!group->position)
          refuse(origin,
                 "the mesh names \"{}\", but no element belongs to it. {}",
                 name, cure_for_save_all);
        refuse(origin,
               "\"{}\" is a physical {} at {}, which has no area. For a given "
               "inflow, "
               "use a Point source there. To fix u, mesh a small hole and name "
               "its faces.",
               name, group->dim == 0 ? "point" : "curve",
               to_string(*group->position, mesh.dim()));
      }

    // A number is no sign of a mix-up, since each dimension counts from 1.
    if (to_number(name))
      return;
    if (find_group(file->named_cells, name) != nullptr)
      refuse(origin,
             "\"{}\" is a group of cells, not of faces. Name its faces in "
             "Gmsh, or make "
             "it a Material with Void = true.",
             name);
    if (find_group(file->named_faces, name) != nullptr)
      refuse(origin,
             "\"{}\" is a group of faces, not of cells. Use it in a Boundary, "
             "or give "
             "the Material a Region.",
             name);
  }

  std::string without_groups(const CoarseMesh &mesh, const std::string &kind)
  {
    const bool is_file =
      dynamic_cast<const UnstructuredMesh *>(&mesh) != nullptr;
    return fmt::format(
      "It has no named {}, so the section needs {}, such as x < 0.5.{}{}", kind,
      kind == "cells" ? "a Region" : "Faces = all and a Where",
      is_file ? " " : "", is_file ? cure_for_save_all : "");
  }
} // namespace excmg
