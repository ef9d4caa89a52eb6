#include <excmg/base/messages.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/prm/syntax/section.h>

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <locale>

namespace excmg
{
  namespace
  {
    /// The places of the commas outside parentheses.
    std::vector<std::size_t> separators(const std::string &text)
    {
      std::vector<std::size_t> places;
      int                      depth = 0;
      for (std::size_t at = 0; at < text.size(); ++at)
        {
          depth += int(text[at] == '(') - int(text[at] == ')');
          if (text[at] == ',' && depth == 0)
            places.push_back(at);
        }
      return places;
    }

    /// "0,1,5" is three numbers. But in "0, 1,5" one comma is written unlike
    /// the other, and no number of a list starts as in "0,05".
    void check_commas(const std::string &text, const std::string &origin)
    {
      const std::vector<std::size_t> commas = separators(text);
      bool spaced = text.find(';') != std::string::npos;
      for (std::size_t at = 1; at < text.size(); ++at)
        spaced =
          spaced || (text[at] == ' ' &&
                     std::isdigit(text[at - 1], std::locale::classic()) &&
                     std::isdigit(text[at + 1], std::locale::classic()));
      for (const std::size_t at : commas)
        spaced = spaced || text[at + 1] == ' ';
      for (const std::size_t at : commas)
        if (may_be_decimal_comma(text, at) &&
            (spaced || (text[at + 1] == '0' && text[at + 2] >= '0' &&
                        text[at + 2] <= '9')))
          refuse(
            origin,
            "\"{}\" may have a decimal comma. Write decimals with a point, "
            "and a comma and a space between numbers.",
            text);
    }
  } // namespace

  Entry::Entry(Section    &section,
               std::string name,
               std::string default_text,
               std::string documentation)
    : name(std::move(name))
    , default_text(std::move(default_text))
    , documentation(std::move(documentation))
    , text(this->default_text)
    , section(section)
  {
    section.entries.push_back(this);
  }

  bool Entry::is_set() const
  {
    return !same_name(text, default_text);
  }

  std::string Entry::origin() const
  {
    return fmt::format("{}: {}{}{}", place.empty() ? section.place : place,
                       section.title(), section.kind.empty() ? "" : "/", name);
  }

  void Entry::check_word(const Names                    &names,
                         const std::vector<std::string> &words) const
  {
    const bool is_word =
      std::all_of(text.begin(), text.end(), [](const char c) {
        return std::isalpha(c, std::locale::classic());
      });
    if (is_word && text.size() > 2 && names.count(text) == 0)
      refuse(origin(), "\"{}\" is neither a constant nor a choice. {}", text,
             suggest(text, words));
  }

  Formula Entry::formula(const Names &names) const
  {
    if (default_text == "automatic")
      check_word(names, {default_text});
    return parse(text, names, origin());
  }

  bool Entry::may_be_one_number() const
  {
    const std::vector<std::size_t> commas = separators(text);
    return commas.size() == 1 && may_be_decimal_comma(text, commas[0]);
  }

  void Entry::check_list() const
  {
    if (may_be_one_number())
      refuse(origin(),
             "\"{}\" may be one number or two. Write decimals with a point, "
             "and a comma and a space between numbers.",
             text);
    check_commas(text, origin());
  }

  std::vector<double> Entry::numbers(const Names &constants) const
  {
    check_list();
    return several_numbers(constants);
  }

  std::vector<double> Entry::several_numbers(const Names &constants) const
  {
    const std::string where = origin();
    check_commas(text, where);
    std::vector<double> values;
    for (const std::string &piece : split(text, ','))
      {
        if (piece.empty())
          refuse(where, "\"{}\" has a comma too many. Remove it.", text);
        values.push_back(parse(piece, constants, where).value());
        if (!std::isfinite(values.back()))
          refuse(where, "\"{}\" is not a finite number.", piece);
      }
    return values;
  }

  double Entry::number(const Names &constants) const
  {
    if (default_text == "automatic")
      check_word(constants, {default_text});
    if (!separators(text).empty())
      refuse(
        origin(),
        "\"{}\" must be one number. Write decimals with a point, not a comma.",
        text);
    const std::vector<double> values = numbers(constants);
    if (values.empty())
      refuse(origin(), "it is missing. Give a number.");
    return values[0];
  }

  double Entry::positive_number(const Names &constants) const
  {
    const double value = number(constants);
    if (value <= 0)
      refuse(origin(), "it must be positive, not {:g}.", value);
    return value;
  }

  std::vector<double> Entry::whole_numbers(const Names       &constants,
                                           const unsigned int least) const
  {
    std::vector<double> values = several_numbers(constants);
    for (double &value : values)
      {
        // A formula such as 0.3 / 0.1 is whole only to round-off.
        constexpr double round_off = 1e-9;
        if (std::abs(value - std::round(value)) > round_off ||
            std::round(value) < least)
          refuse(origin(), "it takes whole numbers from {} up, not {:g}.",
                 least, value);
        value = std::round(value);
      }
    return values;
  }

  std::vector<unsigned int> Entry::counts(const Names       &constants,
                                          const unsigned int least) const
  {
    // An unsigned int holds this.
    constexpr double          most = 1e9;
    std::vector<unsigned int> result;
    for (const double value : whole_numbers(constants, least))
      {
        if (value > most)
          refuse(origin(), "{:g} is beyond the limit of {:g}.", value, most);
        result.push_back(static_cast<unsigned int>(value));
      }
    return result;
  }

  unsigned int Entry::count(const Names       &constants,
                            const unsigned int least) const
  {
    number(constants);
    return counts(constants, least)[0];
  }

  std::size_t Entry::choice(const std::string              &word,
                            const std::vector<std::string> &choices) const
  {
    for (std::size_t i = 0; i < choices.size(); ++i)
      if (same_name(unquoted(word), choices[i]))
        return i;
    // A word that is near one choice may well mean another, so all are named.
    const std::string hint = suggest(word, choices);
    const std::string all  = suggest("", choices);
    refuse(origin(), "\"{}\" is not a choice. {}", word,
           hint == all ? all : hint + " " + all);
  }

  std::filesystem::path Entry::resolve_path(const std::filesystem::path &folder)
  {
    std::filesystem::path path = find_file(folder, text, origin());
    std::error_code       ignored;
    if (auto whole = std::filesystem::canonical(path, ignored); !whole.empty())
      path = std::move(whole);
    text = path_to_string(path);
    return path;
  }

  void Entry::warn_if_set(Warnings &warnings, const std::string &reason) const
  {
    if (is_set())
      warnings.push_back(fmt::format("{} has no effect {}.", origin(), reason));
  }

  Entry &Section::entry(const std::string &entry_name,
                        const std::string &where) const
  {
    std::vector<std::string> names;
    for (Entry *entry : entries)
      {
        if (same_name(entry->name, entry_name))
          return *entry;
        names.push_back(entry->name);
      }
    if (kind.empty())
      refuse(where,
             "there is no entry \"{}\" outside the sections, only {}. Put it "
             "in its section.",
             entry_name, fmt::join(names, ", "));
    refuse(where, "{} has no entry \"{}\". {}", title(), entry_name,
           suggest(entry_name, names));
  }
} // namespace excmg
