#include <excmg/base/text.h>
#include <excmg/input/parameter_file.h>

#include <deal.II/base/parameter_handler.h>

#include <boost/algorithm/string.hpp>

#include <sstream>

namespace excmg
{
  namespace
  {
    constexpr std::size_t  most_sections_of_a_kind = 10000;
    constexpr unsigned int deepest_include         = 8;

    /// The lines of a file without comments, joined where they end in a
    /// backslash, each with its number.
    std::vector<std::pair<std::string, unsigned int>>
    statements(const std::string &text)
    {
      std::vector<std::pair<std::string, unsigned int>> result;
      std::istringstream                                lines(text);
      bool                                              continued = false;
      unsigned int                                      number    = 0;
      for (std::string line; std::getline(lines, line);)
        {
          ++number;
          std::size_t comment = line.find('#');
          while (comment != std::string::npos && comment > 0 &&
                 line[comment - 1] == '\\')
            comment = line.erase(comment - 1, 1).find('#', comment);
          line = boost::trim_copy(line.substr(0, comment));
          if (!continued && line.empty())
            continue;
          if (!continued)
            result.emplace_back("", number);
          continued = !line.empty() && line.back() == '\\';
          result.back().first +=
            continued ? line.substr(0, line.size() - 1) : line;
        }
      return result;
    }

    /// ParameterHandler takes every # for the start of a comment, so it gets a
    /// control character in its place.
    constexpr const char *hash_sign = "\x01";

    std::string escaped(const std::string &text)
    {
      return boost::replace_all_copy(text, "#", hash_sign);
    }

    template <typename Named>
    Section *open_named(std::deque<Named> &sections,
                        const std::string &title,
                        const std::string &place)
    {
      const std::string kind = Named::keyword;
      if (same_name(title, kind))
        refuse(place, "a {0} section needs a name, as in \"{0} A\".", kind);
      if (!boost::starts_with(lower_case(title), lower_case(kind) + " "))
        return nullptr;
      const std::string name  = title.substr(kind.size() + 1);
      const std::string lower = lower_case(name);
      for (Named &section : sections)
        if (section.name.size() == name.size() &&
            lower_case(section.name) == lower)
          return &section;
      if (sections.size() == most_sections_of_a_kind)
        refuse(place, "there are more than {} {} sections.",
               most_sections_of_a_kind, kind);
      sections.emplace_back(name).place = place;
      return &sections.back();
    }

    /// Calls @p visit for each entry, with the handler inside its section.
    void for_each_entry(dealii::ParameterHandler           &handler,
                        const std::vector<Section *>       &sections,
                        const std::function<void(Entry &)> &visit)
    {
      for (Section *section : sections)
        {
          if (!section->kind.empty())
            handler.enter_subsection(escaped(section->title()));
          for (Entry *entry : section->entries)
            visit(*entry);
          if (!section->kind.empty())
            handler.leave_subsection();
        }
    }

    void declare(dealii::ParameterHandler     &handler,
                 const std::vector<Section *> &sections)
    {
      for_each_entry(handler, sections, [&](const Entry &entry) {
        handler.declare_entry(entry.name, escaped(entry.text),
                              dealii::Patterns::Anything(),
                              entry.documentation);
      });
    }
  } // namespace

  std::vector<Section *> ParameterFile::all_sections()
  {
    std::vector<Section *> all = {&top, &mesh, &equation};
    const auto             add = [&](auto &named) {
      for (Section &section : named)
        all.push_back(&section);
    };
    add(data);
    add(materials);
    add(boundaries);
    add(point_sources);
    add(probes);
    all.insert(all.end(), {&solver, &time, &output});
    return all;
  }

  Section &ParameterFile::open(const std::string &title,
                               const std::string &place)
  {
    for (Section *section : std::initializer_list<Section *>{
           &mesh, &equation, &solver, &time, &output})
      if (same_name(title, section->kind))
        return *section;
    for (Section *section :
         {open_named(data, title, place), open_named(materials, title, place),
          open_named(boundaries, title, place),
          open_named(point_sources, title, place),
          open_named(probes, title, place)})
      if (section != nullptr)
        return *section;

    const std::size_t space = title.rfind(' ');
    const std::string name =
      space == std::string::npos ? " NAME" : title.substr(space);
    std::vector<std::string> valid = {mesh.kind, equation.kind, solver.kind,
                                      time.kind, output.kind};
    for (const char *kind :
         {sections::Data::keyword, sections::Material::keyword,
          sections::Boundary::keyword, sections::PointSource::keyword,
          sections::Probe::keyword})
      valid.push_back(kind + name);
    refuse(place, "there is no section \"{}\". {}", title,
           suggest(title, valid));
  }

  void ParameterFile::assign(Section           &section,
                             const std::string &assignment,
                             const std::string &place,
                             const bool         overrides)
  {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos)
      refuse(place, "\"{}\" has no \"=\". Write \"Name = value\".", assignment);
    Entry &entry = section.entry(tidy(assignment.substr(0, equals)), place);
    if (!overrides && !entry.place.empty())
      warnings.push_back(fmt::format(
        "{} has no effect, since {} sets it again.", entry.origin(), place));
    entry.place = place;

    // The empty comment keeps a final backslash from joining the next line.
    const std::string line = fmt::format(
      "set {} = {} #\n", entry.name, escaped(assignment.substr(equals + 1)));
    respelled +=
      section.kind.empty() ?
        line :
        fmt::format("subsection {} #\n{}end\n", escaped(section.title()), line);
  }

  void ParameterFile::scan(const std::filesystem::path &path,
                           const std::string           &origin,
                           const unsigned int           depth)
  {
    if (depth > deepest_include)
      refuse(origin,
             "files include each other more than {} deep. Break the circle.",
             deepest_include);
    for (const auto &[line, number] :
         statements(plain_text(read_file(path, origin))))
      {
        const std::string place   = fmt::format("{}:{}", path.string(), number);
        const std::size_t space   = std::min(line.find(' '), line.size());
        const std::string keyword = lower_case(line.substr(0, space));
        const std::string rest    = boost::trim_copy(line.substr(space));
        if (keyword == "set")
          assign(*current, rest, place, false);
        else if (keyword == "include")
          scan(path.parent_path() / rest, place, depth + 1);
        else if (keyword == "subsection" && current == &top)
          current = &open(tidy(rest), place);
        else if (keyword == "subsection")
          refuse(place,
                 "{} is still open. Close it with \"end\" before this line.",
                 current->title());
        else if (keyword == "end" && rest.empty() && current != &top)
          current = &top;
        else if (keyword == "end" && rest.empty())
          refuse(place, "this \"end\" closes no section. Remove it.");
        else
          refuse(place,
                 "cannot read \"{:.60}\". A line is \"set Name = value\", "
                 "\"subsection Name\" or \"end\".",
                 line);
      }
  }

  void ParameterFile::scan_override(const std::string &assignment,
                                    const std::string &file_name)
  {
    const std::string place = file_name + ", --set";
    const std::string line =
      boost::replace_all_copy(plain_text(assignment), "\n", " ");
    const std::size_t slash = line.rfind('/', line.find('='));
    if (slash == std::string::npos)
      assign(top, line, place, true);
    else
      assign(open(tidy(line.substr(0, slash)), place), line.substr(slash + 1),
             place, true);
  }

  void ParameterFile::read(const std::filesystem::path    &path,
                           const std::vector<std::string> &overrides)
  {
    for (Section *section : all_sections())
      section->place = path.string();
    scan(path, "excmg", 0);
    if (current != &top)
      refuse(path.string(), "{} is never closed. Add \"end\".",
             current->title());
    for (const std::string &assignment : overrides)
      scan_override(assignment, path.string());

    dealii::ParameterHandler handler;
    declare(handler, all_sections());
    handler.parse_input_from_string(respelled);
    for_each_entry(handler, all_sections(), [&](Entry &entry) {
      entry.text =
        boost::replace_all_copy(handler.get(entry.name), hash_sign, "#");
    });
  }

  std::string ParameterFile::print(const bool with_documentation)
  {
    using Handler = dealii::ParameterHandler;
    Handler handler;
    declare(handler, all_sections());
    std::ostringstream text;
    // Later sections win over earlier ones, so their order must be kept.
    handler.print_parameters(
      text, (with_documentation ? Handler::PRM : Handler::ShortPRM) |
              Handler::KeepDeclarationOrder);
    return boost::replace_all_copy(text.str(), hash_sign, "\\#");
  }

  std::string ParameterFile::reference()
  {
    ParameterFile file;
    file.data.emplace_back("NAME");
    file.materials.emplace_back("NAME");
    file.boundaries.emplace_back("NAME");
    file.point_sources.emplace_back("NAME");
    file.probes.emplace_back("NAME");
    // As comments, the named sections leave a file that can be run.
    std::istringstream lines(file.print(true));
    std::string        text;
    bool               is_named = false;
    for (std::string line; std::getline(lines, line);)
      {
        is_named = is_named || boost::ends_with(line, " NAME");
        text += (is_named ? boost::trim_right_copy("# " + line) :
                            boost::trim_right_copy(line)) +
                '\n';
        is_named = is_named && line != "end";
      }
    return text;
  }
} // namespace excmg
