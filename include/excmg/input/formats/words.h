#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace excmg
{
  /// The words of a text file of numbers, in turn.
  class Words
  {
  public:
    /// @p comment starts a comment, which runs to the end of its line.
    Words(std::string_view text, std::string_view comment, std::string origin);

    /// Empty at the end. A slash is a word of its own.
    std::string_view next();
    void             skip_line();

    /// The origin, with the line of the last word.
    std::string place() const;

    /// Adds the numbers that a word stands for, which may be "3*0.25", to a
    /// list. Past @p most entries it only counts them. Returns how many they
    /// are.
    double append(std::string_view     word,
                  std::vector<double> &values,
                  std::size_t          most) const;

  private:
    std::string_view text;
    std::string_view comment;
    std::string      origin;
    std::size_t      at = 0;
  };
} // namespace excmg
