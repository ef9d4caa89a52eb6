#pragma once

#include <excmg/input/prm/regions/selection.h>
#include <excmg/input/prm/syntax/parameter_file.h>

namespace excmg
{
  /// Whether the domain lies on both sides of one of its faces.
  bool is_inner(const Face &face, const Domain &domain);

  /// All that a name in `Faces` can stand for.
  class NamedFaces
  {
  public:
    NamedFaces(const ParameterFile &prm, const Domain &domain);

    /// The names in a list, each once. A name may have a comma of its own.
    std::set<std::string> names_in(const std::string &list) const;

    bool              has(const std::string &name) const;
    std::vector<Face> called(const std::string &name,
                             const std::string &origin) const;

    /// The faces of live cells that a section's @p list names, or else its own
    /// name. Refuses a section that gets none.
    std::vector<Face> of(const Section &section, const Entry &list) const;

  private:
    bool is_periodic(const Face &face) const;
    bool is_on_axis(const Face &face) const;

    const Domain                            &domain;
    Groups<Face>                             groups;
    std::vector<std::string>                 other_names = {"all"};
    std::multimap<std::string, unsigned int> voids;

    /// The faces that each material leaves bare, if it is a void.
    std::vector<std::vector<Face>> bare;
  };
} // namespace excmg
