#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace excmg
{
  /// The words of a text file of numbers, in turn. A copy reads on by itself.
  class Words
  {
  public:
    /// @p comment starts a comment, which runs to the end of its line. All
    /// three must outlive this.
    Words(std::string_view text,
          std::string_view comment,
          std::string_view origin);

    /// Empty at the end. A slash is a word of its own, and so is all that
    /// stands in quotes on one line, with the quotes.
    std::string_view next();
    std::string_view peek() const { return Words(*this).next(); }

    /// Of the last word.
    bool is_first_on_line() const { return starts_line; }

    /// What is left of the line, without its comment and outer spaces.
    std::string_view rest_of_line() const;
    void             skip_line();

    /// Goes to the start of the next line that is no comment. It may be empty.
    void next_line();

    /// The origin, with the line of the last word.
    std::string place() const;

    /// What "3*0.25" stands for. "3*" has no value.
    struct Run
    {
      double                count;
      std::optional<double> value;
    };

    /// Refuses a word that is no such run, nor a finite number.
    Run run_of(std::string_view word, bool needs_value) const;

    /// Adds the numbers that a word stands for to a list. Past @p most entries
    /// it only counts them. Returns how many they are.
    double append(std::string_view     word,
                  std::vector<double> &values,
                  std::size_t          most) const;

  private:
    bool at_comment() const;

    std::string_view text;
    std::string_view comment;
    std::string_view origin;
    std::size_t      at          = 0;
    bool             starts_line = false;
  };

  bool starts_as_number(std::string_view word);
} // namespace excmg
