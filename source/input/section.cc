#include <excmg/base/text.h>
#include <excmg/input/section.h>

#include <cmath>

namespace excmg
{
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

  std::vector<double> Entry::numbers(const Names &constants) const
  {
    std::vector<double> values;
    for (const std::string &piece : split(text, ','))
      {
        values.push_back(parse(piece, constants, origin()).value());
        if (!std::isfinite(values.back()))
          refuse(origin(), "\"{}\" is not a finite number.", piece);
      }
    return values;
  }

  double Entry::number(const Names &constants) const
  {
    const std::vector<double> values = numbers(constants);
    if (values.empty())
      refuse(origin(), "it is missing. Give a number.");
    if (values.size() > 1)
      refuse(
        origin(),
        "\"{}\" must be one number. Write decimals with a point, not a comma.",
        text);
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
    std::vector<double> values = numbers(constants);
    for (double &value : values)
      {
        if (std::abs(value - std::round(value)) > 1e-9 ||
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
      if (same_name(word, choices[i]))
        return i;
    refuse(origin(), "\"{}\" is not a choice. {}", word,
           suggest(word, choices));
  }

  std::filesystem::path Entry::resolve_path(const std::filesystem::path &folder)
  {
    if (text.size() >= 2 && text.front() == '"' && text.back() == '"')
      text = text.substr(1, text.size() - 2);
    if (text.empty())
      refuse(origin(), "it is missing. Give the path of a file.");
    std::error_code ignored;
    text = std::filesystem::absolute(folder / text).string();
    if (const auto plain = std::filesystem::canonical(text, ignored);
        !plain.empty())
      text = plain.string();
    return text;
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
