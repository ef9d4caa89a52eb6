#include <excmg/base/text.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/formats/grdecl/deck.h>
#include <excmg/input/formats/limits.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace excmg::grdecl
{
  namespace
  {
    using Keywords = std::set<std::string>;

    /// These take one record, and those take records up to an empty one.
    const Keywords with_one_record = {"BOX", "DIMENS", "GRIDOPTS", "SPECGRID"};
    const Keywords with_records    = {"FAULTS",   "MULTFLT",  "MULTREGD",
                                      "MULTREGH", "MULTREGP", "MULTREGT",
                                      "PATHS"};

    /// These steer the reading, and take nothing.
    const Keywords commands = {"END",     "ENDBOX", "ENDFIN", "ENDINC",
                               "ENDSKIP", "SKIP",   "SKIP100"};

    /// What follows them, up to ENDFIN, is about a local grid.
    const Keywords local_grids = {"CARFIN", "RADFIN", "RADFIN4", "REFINE"};

    /// No record that we read has more items than COPYBOX.
    constexpr std::size_t most_items = 13;

    bool starts_with_letter(const std::string_view word)
    {
      return !word.empty() &&
             ((word[0] >= 'A' && word[0] <= 'Z') ||
              (word[0] >= 'a' && word[0] <= 'z') || word[0] == '_');
    }

    /// A report lists the names of arrays, which are no keywords there.
    bool is_report(const std::string &keyword)
    {
      return keyword.rfind("RPT", 0) == 0 && keyword.rfind("RPTONLY", 0) != 0 &&
             keyword != "RPTRUNSP";
    }

    bool is_structural(const std::string &keyword)
    {
      return is_operation(keyword) || is_section(keyword) ||
             keyword == "INCLUDE" || commands.count(keyword) > 0 ||
             with_one_record.count(keyword) > 0;
    }

    /// A keyword's data start on the next line, and the rest of its own is a
    /// remark. But files that people type have data there too.
    void pass_remark(Words &words)
    {
      const std::string_view rest = words.rest_of_line();
      if (!starts_as_number(rest) &&
          rest.find_first_of("/'\"") == std::string::npos)
        words.skip_line();
    }

    /// The items up to a slash. What follows that on its line is a remark.
    std::vector<std::string> read_record(Words &words)
    {
      std::vector<std::string> items;
      for (std::string_view word;
           !(word = words.next()).empty() && word != "/";)
        {
          const std::size_t star  = word.find('*');
          const double      count = star == std::string::npos ?
                                      0 :
                                      to_number(word.substr(0, star)).value_or(0);
          const std::string item =
            to_keyword(count >= 1 ? word.substr(star + 1) : word);
          for (std::size_t n = 0; (n == 0 || static_cast<double>(n) < count) &&
                                  items.size() <= most_items;
               ++n)
            items.push_back(item);
        }
      words.skip_line();
      return items;
    }

    /// A path may be unquoted, and then has slashes of its own.
    std::string read_path(Words &words)
    {
      const std::string_view first = words.next();
      if (first.empty() || unquoted(std::string(first)) != first)
        return tidy(unquoted(std::string(first)));
      std::string path(first);
      if (const std::string_view rest = words.rest_of_line();
          rest.data() == first.data() + first.size())
        path += rest.substr(0, rest.find(' '));
      return path.substr(0, path.find_last_not_of('/') + 1);
    }

    void pass_skipped(Words &words)
    {
      for (std::string_view word;
           !(word = words.next()).empty() && to_keyword(word) != "ENDSKIP";)
        words.skip_line();
      words.skip_line();
    }

    class Scanner
    {
    public:
      Scanner(Deck                           &deck,
              const Opener                   &open,
              const std::vector<std::string> &wanted)
        : deck(deck)
        , open(open)
        , wanted(wanted.begin(), wanted.end())
      {
      }

      void scan(const std::shared_ptr<const File> &file)
      {
        count_bytes(file);
        being_read.push_back(file.get());
        Words words(file->text, "--", file->origin);
        for (std::string keyword; !has_ended &&
                                  !(keyword = next_keyword(words)).empty() &&
                                  keyword != "ENDINC";)
          take(keyword, words);
        being_read.pop_back();
      }

    private:
      /// The records of most keywords are unknown to us, so a keyword is told
      /// by its place: it starts a line that is neither a record nor a
      /// sentence.
      std::string next_keyword(Words &words) const
      {
        for (std::string_view word; !(word = words.next()).empty();)
          {
            if (!starts_with_letter(word))
              {
                words.skip_line();
                continue;
              }
            std::string keyword = to_keyword(word);
            if (!words.is_first_on_line())
              {
                if (wanted.count(keyword) > 0 && starts_as_number(words.peek()))
                  return keyword;
                continue;
              }

            const std::string_view rest = words.rest_of_line();
            const bool             has_items =
              rest.size() > 1 && rest.find('/', 1) != std::string::npos;
            const bool is_sentence =
              starts_with_letter(rest) && keyword != word && !has_items;
            const bool takes_names = is_operation(keyword) ||
                                     is_report(keyword) ||
                                     keyword == "INCLUDE" || keyword == "TITLE";
            const bool is_record =
              has_items && !takes_names &&
              (commands.count(keyword) > 0 || is_section(keyword) ||
               !starts_as_number(rest));
            if (is_record)
              words.skip_line();
            else if (!is_sentence || keyword == "TITLE" || keyword == "INCLUDE")
              return keyword;
          }
        return "";
      }

      void take(const std::string &keyword, Words &words)
      {
        is_local = is_local && keyword != "ENDFIN" && !is_section(keyword);
        if (keyword == "END")
          has_ended = true;
        else if (keyword == "SKIP" || keyword == "SKIP100")
          pass_skipped(words);
        else if (keyword == "TITLE")
          pass_title(words);
        else if (keyword == "INCLUDE")
          include(words);
        else if (is_report(keyword))
          read_record(words);
        else if (is_operation(keyword) || with_records.count(keyword) > 0)
          take_records(keyword, words);
        else if (with_one_record.count(keyword) > 0)
          {
            pass_remark(words);
            std::vector<std::string> items = read_record(words);
            add({keyword, std::move(items), true, words});
          }
        else
          {
            Words block = words;
            pass_remark(block);
            add({keyword, {}, true, block});
            is_local = is_local || local_grids.count(keyword) > 0;
          }
      }

      static void pass_title(Words &words)
      {
        if (words.rest_of_line().empty())
          words.next_line();
        words.skip_line();
      }

      void take_records(const std::string &keyword, Words &words)
      {
        pass_remark(words);
        for (bool is_first = true;; is_first = false)
          {
            Words             ahead = words;
            const std::string next  = to_keyword(ahead.next());
            const bool        skips = next == "SKIP" || next == "SKIP100";
            if (!skips && is_structural(next) && ahead.rest_of_line().empty())
              return; // The closing slash was forgotten.
            if (skips)
              pass_skipped(words = ahead);
            else if (keyword == "PATHS" && !next.empty() && next != "/")
              {
                aliases['$' + next] = read_path(words = ahead);
                words.skip_line();
              }
            else if (std::vector<std::string> items = read_record(words);
                     items.empty())
              return;
            else if (items.size() > most_items && is_operation(keyword))
              refuse(
                words.place(),
                "a record of {} has more than {} items. Close each record with "
                "\"/\", and the keyword with another.",
                keyword, most_items);
            else
              add({keyword, std::move(items), is_first, words});
          }
      }

      void include(Words &words)
      {
        std::string name = read_path(words);
        words.skip_line();
        if (const std::size_t end = name.find_first_of("/\\");
            aliases.count(to_keyword(name.substr(0, end))) > 0)
          name.replace(0, end, aliases[to_keyword(name.substr(0, end))]);
        if (++n_includes > limits::deck_files)
          refuse(words.place(), "more than {} files are included. Join them.",
                 limits::deck_files);

        std::shared_ptr<const File> file;
        try
          {
            file = open(name, being_read.back()->origin + ": INCLUDE");
          }
        catch (const InputError &error)
          {
            deck.missing.emplace_back(error.what());
            return;
          }
        if (std::count(being_read.begin(), being_read.end(), file.get()) > 0)
          refuse(words.place(),
                 "it includes {}, which is already being read. Break the loop.",
                 name);
        if (being_read.size() > limits::deck_depth)
          refuse(words.place(),
                 "files include each other more than {} deep. Join them.",
                 limits::deck_depth);
        scan(file);
      }

      void count_bytes(const std::shared_ptr<const File> &file)
      {
        const auto size = static_cast<double>(file->text.size());
        if (std::count(deck.files.begin(), deck.files.end(), file) == 0)
          {
            deck.files.push_back(file);
            allowance += limits::deck_readings * size;
          }
        allowance -= size;
        if (allowance < 0)
          refuse(file->origin, "it is included too often. Use COPY instead.");
      }

      void add(Statement statement)
      {
        if (is_local)
          return;
        if (deck.statements.size() == deck.statements.capacity())
          limits::check_memory(3. * sizeof(Statement) *
                                 static_cast<double>(deck.statements.size()),
                               "its keywords", deck.origin());
        deck.statements.push_back(std::move(statement));
      }

      Deck          &deck;
      const Opener  &open;
      const Keywords wanted;

      std::map<std::string, std::string> aliases;
      std::vector<const File *>          being_read;
      std::size_t                        n_includes = 0;
      bool                               is_local   = false;
      bool                               has_ended  = false;

      /// The bytes that may still be read. Small files may come very often.
      double allowance = limits::prm_bytes;
    };
  } // namespace

  const std::string &Statement::item(const std::size_t i) const
  {
    static const std::string left_out;
    return i < items.size() ? items[i] : left_out;
  }

  double Statement::number(const std::size_t           i,
                           const std::optional<double> otherwise) const
  {
    const std::optional<double> value =
      item(i).empty() ? otherwise : to_number(item(i));
    if (!value || !std::isfinite(*value))
      refuse(words.place(),
             "item {} of {} is \"{:.30}\". Give a number there, with a point "
             "for decimals.",
             i + 1, keyword, item(i));
    return *value;
  }

  Deck::Deck(const std::shared_ptr<const File> &file,
             const Opener                      &open,
             const std::vector<std::string>    &wanted)
  {
    Scanner(*this, open, wanted).scan(file);
  }

  const Statement *Deck::find(const std::string &keyword) const
  {
    const auto found = std::find_if(
      statements.begin(), statements.end(),
      [&](const Statement &each) { return each.keyword == keyword; });
    return found != statements.end() ? &*found : nullptr;
  }

  std::string to_keyword(const std::string_view word)
  {
    std::string keyword = lower_case(tidy(unquoted(std::string(word))));
    for (char &c : keyword)
      c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    return keyword;
  }

  bool is_operation(const std::string &keyword)
  {
    static const Keywords operations = {
      "ADD",      "ADDREG",  "COPY",     "COPYBOX",  "COPYREG",
      "EQUALREG", "EQUALS",  "MAXVALUE", "MINVALUE", "MULTIPLY",
      "MULTIREG", "OPERATE", "OPERATER"};
    return operations.count(keyword) > 0;
  }

  bool is_section(const std::string &keyword)
  {
    static const Keywords sections = {"RUNSPEC", "GRID",    "EDIT",
                                      "PROPS",   "REGIONS", "SOLUTION",
                                      "SUMMARY", "SCHEDULE"};
    return sections.count(keyword) > 0;
  }
} // namespace excmg::grdecl
