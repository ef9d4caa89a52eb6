#pragma once

#include <excmg/base/errors.h>
#include <excmg/problem/survey/survey_file.h>

namespace excmg::survey_text
{
  /// A line that is not blank.
  struct Line
  {
    std::size_t number = 0;

    /// Before the sign of a comment, and behind it.
    std::vector<std::string_view> words;
    std::string_view              comment;
  };

  /// Goes through the lines of a plain text, which must outlive it.
  class Lines
  {
  public:
    Lines(std::string_view text, std::string origin)
      : origin(std::move(origin))
      , rest(text)
    {
    }

    const std::string origin;
    std::string       place(const Line &line) const
    {
      return fmt::format("{}:{}", origin, line.number);
    }

    /// The next one that has words. Those before it that are only comments are
    /// kept.
    std::optional<Line> next();
    std::vector<Line>   comments;

    /// One of the rows that the line with a count has promised.
    Line promised(const Line &count_line,
                  std::size_t count,
                  std::size_t n_so_far,
                  const char *what);

    /// Each refuses a word that is no such thing.
    double      number(const Line &line, std::size_t word) const;
    double      coordinate(const Line &line, std::size_t word) const;
    std::size_t count(const Line &line, std::size_t word) const;

    /// A number, unless the word stands for a missing one.
    std::optional<double> datum(const Line &line, std::size_t word) const;

  private:
    std::string_view rest;
    std::size_t      n_read = 0;
  };

  std::vector<std::string_view> words_of(std::string_view text);

  SurveyFile read_unified(Lines lines, Warnings &warnings);
  SurveyFile read_ubc(Lines lines);
} // namespace excmg::survey_text
