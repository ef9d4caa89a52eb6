#include <excmg/base/messages.h>
#include <excmg/base/plain_text.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/prm/syntax/parameter_file.h>

#include <deal.II/base/parameter_handler.h>

#include <boost/algorithm/string.hpp>

#include <sstream>
#include <utility>

namespace excmg
{
  namespace
  {
    std::string trimmed(const std::string &text)
    {
      return boost::trim_copy(text, std::locale::classic());
    }

    struct Statement
    {
      std::string  text;
      std::string  comment;
      unsigned int line = 0;
    };

    /// A # starts a comment, unless a backslash stands before it.
    Statement split_off_comment(const std::string &line)
    {
      std::string kept;
      std::size_t at = 0;
      for (; at < line.size() && line[at] != '#'; ++at)
        kept += line[at] == '\\' && line[at + 1] == '#' ? line[++at] : line[at];
      return {trimmed(kept), trimmed(line.substr(at))};
    }

    /// The lines of a file, joined where they end in a backslash.
    std::vector<Statement> statements(const std::string &text)
    {
      std::vector<Statement> result;
      std::istringstream     lines(text);
      bool                   continued = false;
      unsigned int           number    = 0;
      for (std::string line; std::getline(lines, line);)
        {
          ++number;
          const Statement part = split_off_comment(line);
          if (!continued && part.text.empty())
            continue;
          if (!continued)
            result.push_back({"", "", number});
          continued = !part.text.empty() && part.text.back() == '\\';
          result.back().text +=
            part.text.substr(0, part.text.size() - (continued ? 1 : 0));
          result.back().comment = part.comment;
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
      const std::string name = title.substr(title.find(' ', kind.size()) + 1);
      if (name.size() > limits::section_name_bytes)
        refuse(place,
               "the name \"{:.30}...\" has more than {} bytes. Shorten it.",
               name, limits::section_name_bytes);
      if (name.back() == '\\')
        refuse(place,
               "the name \"{}\" ends in a backslash, which would continue its "
               "line. Remove that.",
               name);
      if (sections.size() == limits::sections_of_a_kind)
        refuse(place,
               "there are more than {} {} sections. Data can give each cell "
               "its own value.",
               limits::sections_of_a_kind, kind);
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

    std::string printed(const std::vector<Section *>               &sections,
                        const dealii::ParameterHandler::OutputStyle style)
    {
      dealii::ParameterHandler handler;
      declare(handler, sections);
      std::ostringstream text;
      handler.print_parameters(
        text, style | dealii::ParameterHandler::KeepDeclarationOrder);
      return boost::replace_all_copy(text.str(), hash_sign, "\\#");
    }
  } // namespace

  template <typename Visit>
  void ParameterFile::for_each_list(const Visit &visit)
  {
    std::apply([&](auto &...list) { (visit(list), ...); },
               std::tie(tables, data, materials, boundaries, contacts,
                        point_sources, wells, probes, measures, derived));
  }

  std::map<std::string, std::size_t> ParameterFile::count_words()
  {
    std::map<std::string, std::size_t> counts;
    for (const Section *section : all_sections())
      for (const Entry *entry : section->entries)
        if (section->kind != sections::Data::keyword &&
            entry->name != mesh.file.name)
          {
            std::string word;
            for (const char c : entry->text + ' ')
              if (c == '_' || std::isalnum(c, std::locale::classic()))
                word += c;
              else if (!word.empty())
                ++counts[std::exchange(word, "")];
          }
    return counts;
  }

  std::vector<Section *> ParameterFile::all_sections()
  {
    std::vector<Section *> all = {&top, &mesh, &image, &equation};
    for_each_list([&](auto &named) {
      for (Section &section : named)
        all.push_back(&section);
    });
    all.insert(all.end(), {&effective, &survey, &solver, &time, &output});
    return all;
  }

  Section &ParameterFile::open(const std::string &title,
                               const std::string &place)
  {
    for (Section *section :
         std::initializer_list<Section *>{&mesh, &image, &equation, &effective,
                                          &survey, &solver, &time, &output})
      if (same_name(title, section->kind))
        return *section;
    Section *&known = named_sections[lower_case(title)];
    if (known != nullptr)
      return *known;
    for_each_list([&](auto &named) {
      if (known == nullptr)
        known = open_named(named, title, place);
    });
    if (known != nullptr)
      return *known;

    const std::size_t space = title.rfind(' ');
    const std::string name =
      space == std::string::npos ? " NAME" : title.substr(space);
    std::vector<std::string> valid = {
      mesh.kind,   image.kind,  equation.kind, effective.kind,
      survey.kind, solver.kind, time.kind,     output.kind};
    for_each_list([&](auto &named) {
      valid.push_back(std::decay_t<decltype(named)>::value_type::keyword +
                      name);
    });
    refuse(place, "there is no section \"{}\". {}", title,
           suggest(title, valid));
  }

  void ParameterFile::assign(Section            &section,
                             const std::string  &assignment,
                             const std::string  &place,
                             const Entry::Source source)
  {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos)
      refuse(place, "\"{}\" has no \"=\". Write \"Name = value\".", assignment);
    Entry &entry = section.entry(tidy(assignment.substr(0, equals)), place);
    if (setting_files.count(&entry) > 0 &&
        std::count(open_files.begin(), open_files.end(),
                   setting_files[&entry]) > 0 &&
        warnings.size() <= limits::warnings)
      warnings.push_back(fmt::format(
        "{} has no effect, since {} sets it again.", entry.origin(), place));
    entry.place  = place;
    entry.source = source;
    if (!open_files.empty())
      setting_files[&entry] = open_files.back();

    // The empty comment keeps a final backslash from joining the next line.
    const std::string line = fmt::format(
      "set {} = {} #\n", entry.name, escaped(assignment.substr(equals + 1)));
    respelled[&section] +=
      section.kind.empty() ?
        line :
        fmt::format("subsection {} #\n{}end\n", escaped(section.title()), line);
  }

  void ParameterFile::check_comment(const Section     &section,
                                    const std::string &comment,
                                    const std::string &place)
  {
    const auto [first, is_new] = title_comments.try_emplace(&section, comment);
    const auto is_like_a_label = [](const std::string &text) {
      return text.size() > 1 && text[1] != ' ' && text[1] != '#';
    };
    const bool is_numbered =
      comment.size() > 1 && comment[1] >= '0' && comment[1] <= '9';
    const bool merges =
      first->second != comment &&
      (is_like_a_label(comment) || is_like_a_label(first->second) ||
       (!comment.empty() && !first->second.empty()));
    if (!section.name.empty() && (is_numbered || merges) &&
        warnings.size() <= limits::warnings)
      warnings.push_back(fmt::format(
        "{}: # starts a comment, so this section is called \"{}\"{}. For the "
        "sign in a name, write \\#.",
        place, section.title(),
        is_new ? "" : ", and is the same as that of " + section.place));
  }

  void ParameterFile::scan(const std::filesystem::path &path,
                           const std::string           &origin,
                           const unsigned int           depth)
  {
    if (depth > limits::include_depth)
      refuse(origin,
             "files include each other more than {} deep. Break the circle.",
             limits::include_depth);
    files.push_back(path);
    if (files.size() > limits::prm_files)
      refuse(origin, "more than {} files are included. Join them.",
             limits::prm_files);
    const std::string name = path_to_string(path);
    std::error_code   error;
    const std::size_t size = std::filesystem::file_size(path, error);
    if (size == 0)
      return;
    n_bytes_read += error ? 0 : size;
    if (n_bytes_read > limits::prm_bytes)
      refuse(origin,
             "with {} the parameters take {}, and the limit is {}. Give a .prm "
             "file, with meshes and data in files of their own.",
             name, bytes_to_string(static_cast<double>(n_bytes_read)),
             bytes_to_string(limits::prm_bytes));
    open_files.push_back(files.size());
    for (const auto &[line, comment, number] :
         statements(plain_text(read_input(path, origin))))
      {
        const std::string place   = fmt::format("{}:{}", name, number);
        const std::size_t space   = std::min(line.find(' '), line.size());
        const std::string keyword = lower_case(line.substr(0, space));
        const std::string rest    = trimmed(line.substr(space));
        if (keyword == "set")
          assign(*current, rest, place,
                 depth > 0 ? Entry::Source::included_file :
                             Entry::Source::file);
        else if (keyword == "include")
          scan(find_file(path.parent_path(), rest, place), place, depth + 1);
        else if (keyword == "subsection" && current == &top)
          {
            current = &open(tidy(rest), place);
            check_comment(*current, comment, place);
            current->place = place;
          }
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
    open_files.pop_back();
  }

  void ParameterFile::scan_override(const std::string &assignment,
                                    const std::string &file_name)
  {
    const std::string place = file_name + ", --set";
    const std::string line =
      boost::replace_all_copy(plain_text(assignment), "\n", " ");
    if (const std::size_t slash = line.find('/');
        slash != std::string::npos &&
        same_name(line.substr(0, slash), top.constants.name))
      return constant_overrides.push_back(line.substr(slash + 1));

    // A section's name may have a "=" too, and a value both that and a "/".
    const bool at_top =
      same_name(line.substr(0, line.find('=')), top.constants.name);
    const std::size_t equals = line.find('=', line.find('/'));
    const std::size_t slash  = at_top || (equals == std::string::npos &&
                                         line.find('=') != std::string::npos) ?
                                 std::string::npos :
                                 line.rfind('/', equals);
    if (slash == std::string::npos)
      assign(top, line, place, Entry::Source::command_line);
    else
      assign(open(tidy(line.substr(0, slash)), place), line.substr(slash + 1),
             place, Entry::Source::command_line);
  }

  void ParameterFile::change_constant(const std::string &definition,
                                      const std::string &place)
  {
    const auto name_in = [](const std::string &text) {
      return tidy(text.substr(0, text.find('=')));
    };
    const std::string name = name_in(definition);
    if (definition.find('=') == std::string::npos ||
        split(definition, ',').size() != 1)
      refuse(place,
             "\"Constants/{}\" does not give one constant one value. Write "
             "Constants/d=0.1, with a point for decimals.",
             definition);

    std::vector<std::string> definitions = split(top.constants.text, ',');
    std::vector<std::string> names(definitions.size());
    std::transform(definitions.begin(), definitions.end(), names.begin(),
                   name_in);
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end())
      refuse(place, "there is no constant \"{}\". {}", name,
             names.empty() ? "Add it to Constants." : suggest(name, names));
    definitions[found - names.begin()] =
      name + " = " + tidy(definition.substr(definition.find('=') + 1));
    top.constants.text = boost::join(definitions, ", ");
    changed_constants.insert(name);
  }

  std::optional<Array> ParameterFile::take_array(const Section &section)
  {
    const auto given = arrays.find(lower_case(section.title()));
    return given == arrays.end() ? std::nullopt :
                                   std::optional(std::move(given->second));
  }

  void ParameterFile::read(const std::filesystem::path    &path,
                           const std::vector<std::string> &overrides)
  {
    const std::string name = path.empty() ? "excmg" : path_to_string(path);
    for (Section *section : all_sections())
      section->place = name;
    // Raw bytes may have any name, but they need their shape.
    const bool is_raw =
      path.extension() != ".prm" &&
      std::any_of(
        overrides.begin(), overrides.end(), [](const std::string &text) {
          return same_name(text.substr(0, text.find('=')), "Image/Shape");
        });
    if (!path.empty() && (is_raw || is_image(path)))
      {
        assign(image, "File = " + path_to_string(path.filename()), name,
               Entry::Source::file);
        assign(effective, "Directions = all", name, Entry::Source::file);
      }
    else if (!path.empty())
      scan(path, "excmg", 0);
    if (current != &top)
      refuse(current->place, "{} is never closed. Add \"end\".",
             current->title());
    for (const std::string &assignment : overrides)
      scan_override(assignment, name);

    for (const auto &[section, lines] : respelled)
      {
        dealii::ParameterHandler handler;
        declare(handler, {section});
        handler.parse_input_from_string(lines);
        for_each_entry(handler, {section}, [&](Entry &entry) {
          entry.text =
            boost::replace_all_copy(handler.get(entry.name), hash_sign, "#");
        });
      }
    for (const std::string &definition : constant_overrides)
      change_constant(definition, name + ", --set or --sweep");
  }

  std::string ParameterFile::print()
  {
    std::string text =
      printed({&top, &mesh}, dealii::ParameterHandler::ShortPRM);
    for (Section *section : all_sections())
      if (section != &top && section != &mesh)
        text += printed({section}, dealii::ParameterHandler::ShortPRM);
    return text;
  }

  std::string ParameterFile::reference()
  {
    ParameterFile file;
    file.for_each_list([](auto &named) { named.emplace_back("NAME"); });
    // As comments, the named sections leave a file that can be run.
    std::istringstream lines(
      printed(file.all_sections(), dealii::ParameterHandler::PRM));
    std::string text;
    bool        is_named = false;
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
