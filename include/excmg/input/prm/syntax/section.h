#pragma once

#include <excmg/base/errors.h>
#include <excmg/formula/parser.h>

#include <deque>
#include <filesystem>

namespace excmg
{
  class Section;

  /// One `set` line: its declaration, and after reading, its text.
  class Entry
  {
  public:
    /// Joins @p section, which must outlive it.
    Entry(Section    &section,
          std::string name,
          std::string default_text,
          std::string documentation);
    Entry(const Entry &)            = delete;
    Entry &operator=(const Entry &) = delete;

    const std::string name;
    const std::string default_text;
    const std::string documentation;
    std::string       text;

    /// The file and line that set it.
    std::string place;

    /// An included file may serve several problems, so what one of them leaves
    /// unused or overrides is no mistake.
    enum class Source
    {
      file,
      included_file,
      command_line
    } source = Source::file;

    /// Whether it differs from its default.
    bool is_set() const;

    /// "wall.prm:14: Equation/Diffusion".
    std::string origin() const;

    Formula formula(const Names &names) const;

    /// Refuses a lone word that is none of @p names, as a slip for one of the
    /// @p words that the entry takes instead of a number.
    void check_word(const Names                    &names,
                    const std::vector<std::string> &words) const;

    /// Refuses a list with a comma that may be a decimal one.
    void check_list() const;

    // Every number may be a formula in the constants.
    std::vector<double> numbers(const Names &constants) const;
    /// For a list that cannot be one fraction, so that "1,5" is two numbers.
    std::vector<double>       several_numbers(const Names &constants) const;
    double                    number(const Names &constants) const;
    double                    positive_number(const Names &constants) const;
    std::vector<double>       whole_numbers(const Names &constants,
                                            unsigned int least) const;
    std::vector<unsigned int> counts(const Names &constants,
                                     unsigned int least) const;
    unsigned int count(const Names &constants, unsigned int least) const;

    /// The position of the text among the choices, in any letter case.
    std::size_t choice(const std::vector<std::string> &choices) const
    {
      return choice(text, choices);
    }
    std::size_t choice(const std::string              &word,
                       const std::vector<std::string> &choices) const;

    bool is_true() const
    {
      return choice({"false", "true", "no", "yes"}) % 2 == 1;
    }

    /// The file that it names. Makes the text absolute, so that the parameters
    /// as used repeat the run from any folder.
    std::filesystem::path resolve_path(const std::filesystem::path &folder);

    /// Whether the whole text could be one number with a decimal comma.
    bool may_be_one_number() const;

    /// Adds a warning if it is set, although @p reason keeps it from acting.
    void warn_if_set(Warnings &warnings, const std::string &reason) const;

  private:
    const Section &section;
  };

  /// A `subsection`. Derived classes declare their entries as members.
  class Section
  {
  public:
    explicit Section(std::string kind, std::string name = "")
      : kind(std::move(kind))
      , name(std::move(name))
    {
    }
    Section(const Section &)            = delete;
    Section &operator=(const Section &) = delete;

    /// "Boundary" and "top". The top level has neither.
    const std::string kind;
    const std::string name;

    /// The file and line that opened it.
    std::string place;

    std::vector<Entry *> entries;

    std::string title() const
    {
      return name.empty() ? kind : kind + " " + name;
    }
    std::string origin() const { return place + ": " + title(); }

    /// The entry of that name, in any letter case. Refuses any other name.
    Entry &entry(const std::string &entry_name, const std::string &where) const;
  };
} // namespace excmg
