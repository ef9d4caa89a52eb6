#pragma once

#include <excmg/base/errors.h>
#include <excmg/input/formats/words.h>

#include <functional>
#include <memory>

/// Eclipse decks and grid files.
namespace excmg::grdecl
{
  /// The plain text of one file.
  struct File
  {
    /// For messages, and the same for all ways to name one file.
    std::string origin;
    std::string text;
  };

  /// Gives the file that an INCLUDE names, or throws an InputError.
  using Opener = std::function<std::shared_ptr<const File>(
    const std::string &name, const std::string &origin)>;

  /// A keyword with one of its records, or with the numbers that follow it.
  struct Statement
  {
    /// In capitals, as are the items. An item that is left out is empty.
    std::string              keyword;
    std::vector<std::string> items;
    bool                     is_first_record = true;

    /// Just past the keyword, or past the record.
    Words words;

    const std::string &item(std::size_t i) const;

    /// Refuses an item that is no number, or is left out and has no default.
    double number(std::size_t           i,
                  std::optional<double> otherwise = std::nullopt) const;
  };

  /**
   * The statements of a deck in their order, with all that it includes, and
   * without titles, reports, local grids and what it skips. Blocks of numbers
   * are not read yet, since most of them will not be needed.
   */
  struct Deck
  {
    /// @p wanted lists keywords that count even in the middle of a line.
    Deck(const std::shared_ptr<const File> &file,
         const Opener                      &open,
         const std::vector<std::string>    &wanted);

    const std::string     &origin() const { return files.front()->origin; }
    const Statement       *find(const std::string &keyword) const;
    std::vector<Statement> statements;

    /// Why each include that could not be read was not.
    Warnings missing;

    /// The statements point into these.
    std::vector<std::shared_ptr<const File>> files;
  };

  /// The spelling in which keywords are compared: in capitals, without quotes.
  std::string to_keyword(std::string_view word);

  /// Whether it is EQUALS, COPY or one of their kin.
  bool is_operation(const std::string &keyword);

  /// Whether it is GRID, EDIT or another keyword that starts a section.
  bool is_section(const std::string &keyword);
} // namespace excmg::grdecl
