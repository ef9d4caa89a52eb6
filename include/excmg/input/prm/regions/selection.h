#pragma once

#include <excmg/base/messages.h>
#include <excmg/base/text.h>
#include <excmg/input/prm/syntax/section.h>
#include <excmg/problem/sampler.h>

/// How `Material` and `Boundary` sections select their cells and faces.
namespace excmg
{
  /// From so many conditions on one list of places, a ConditionSearch repays
  /// its making.
  constexpr std::size_t many_conditions = 16;

  /// The same field, which is refused where it is no truth value.
  Field as_condition(Field field);

  /// Whether a condition holds at each of @p n centres. @p add_center adds the
  /// centre with a given number to a list.
  std::vector<std::uint8_t>
  holds(const Field                                      &condition,
        const Domain                                     &domain,
        std::size_t                                       n,
        const std::function<void(std::size_t, Points &)> &add_center);

  /// Takes the error bars, if there is a warning that a condition cuts cells.
  void note_cut(const std::optional<std::string> &warning,
                Domain                           &domain,
                Warnings                         &warnings);

  void warn_of_hidden(const Section &section, bool visible, Warnings &warnings);

  /// Refuses a name that the mesh does have, but for another kind of group.
  void refuse_other_group(const CoarseMesh  &mesh,
                          const std::string &name,
                          const std::string &origin);

  /// What to do on a mesh that has no groups of "cells", or of "faces".
  std::string without_groups(const CoarseMesh &mesh, const std::string &kind);

  /// The mesh's groups of cells or of faces, by name.
  template <typename Member>
  class Groups
  {
  public:
    Groups(const CoarseMesh &mesh, std::vector<Group<Member>> given)
      : mesh(mesh)
      , groups(std::move(given))
    {
      for (std::size_t g = 0; g < groups.size(); ++g)
        for (const std::string &name : groups[g].names)
          by_name[lower_case(name)].push_back(g);
    }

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
          refuse_other_group(mesh, name, origin);
          std::vector<std::string> valid = other_names;
          for (const Group<Member> &group : groups)
            valid.push_back(group.names.front());
          refuse(origin, "the mesh has no {} called \"{}\". {}", kind, name,
                 groups.empty() ? without_groups(mesh, kind) :
                                  suggest(name, valid));
        }
      const std::vector<std::size_t> &alike    = by_name.at(lower_case(name));
      const auto                      is_exact = [&](const std::size_t g) {
        return groups[g].names.front() == name;
      };
      const bool any_exact = std::any_of(alike.begin(), alike.end(), is_exact);
      std::vector<Member> all;
      for (const std::size_t g : alike)
        if (!any_exact || is_exact(g))
          all.insert(all.end(), groups[g].members.begin(),
                     groups[g].members.end());
      return all;
    }

  private:
    const CoarseMesh                               &mesh;
    std::vector<Group<Member>>                      groups;
    std::map<std::string, std::vector<std::size_t>> by_name;
  };

} // namespace excmg
