#pragma once

#include <excmg/base/machine/resources.h>
#include <excmg/method/linear/observer.h>

#include <ostream>
#include <set>

namespace excmg
{
  /// "18.2538 ± 0.0002": the bar rounded up to one digit, wide enough to make
  /// up for rounding the value to that digit.
  std::string with_error_bar(double value, double uncertainty);

  /// The same with its order, or its value and why it has no bar.
  std::string describe(const Quantity &quantity);

  /// The table of levels, row by row, and what follows it.
  class Screen : public Observer
  {
  public:
    /// If @p out is a terminal, a long level shows its progress there.
    Screen(std::ostream &out, std::ostream &warnings, bool is_terminal);

    void level_started(unsigned int number, double unknowns) override;
    void iterated(unsigned int iterations, double relative_residual) override;
    void level_solved(const LevelResult &result) override;
    void warned(const std::string &text) override;
    void steps_started(std::size_t n_steps) override;
    void resumed(std::size_t n_steps, double t) override;
    void stepped(const StepResult &step) override;
    void stepped_on_trial(const char *purpose, double share_done) override;

    void show_note(const std::string &text) { out << text << "\n\n"; }
    void show_summary(const Results                  &results,
                      const std::vector<std::string> &files);

    void show_files(const std::vector<std::string> &files);

    /// Takes the line of progress off the screen, before another is written.
    void clear_progress();

    /// One row of what --check prints.
    void show_planned_level(unsigned int number, double unknowns, double bytes);

  private:
    void show_progress(const std::string &state);
    void show_progress_in_time(const std::string &state);
    void show_quantities(const Results &results);

    std::ostream &out;
    std::ostream &warnings;
    const bool    is_terminal;

    std::optional<LevelResult> previous;
    std::vector<LevelResult>   passed_over;
    std::string                row_start;
    Stopwatch                  level_watch;
    Stopwatch                  run_watch;
    double                     next_log_line   = 1;
    double                     last_shown      = -1;
    std::size_t                n_planned_steps = 0;
    std::size_t                n_earlier_steps = 0;
    /// A run in time that starts again would repeat them.
    std::set<std::string> shown_warnings;
  };
} // namespace excmg
