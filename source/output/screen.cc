#include <excmg/base/messages.h>
#include <excmg/method/quantities/quantity_kinds.h>
#include <excmg/output/effective_table.h>
#include <excmg/output/screen.h>
#include <excmg/output/survey_summary.h>

namespace excmg
{
  namespace
  {
    /// The eye follows no more, and a terminal would slow small levels down.
    constexpr double seconds_between_updates = 0.1;

    std::string with_commas(const double count)
    {
      std::string digits = fmt::format("{:.0f}", count);
      for (auto i = static_cast<long>(digits.size()) - 3; i > 0; i -= 3)
        digits.insert(i, ",");
      return digits;
    }

    std::string level_and_unknowns(const unsigned int number,
                                   const double       unknowns)
    {
      return fmt::format("{:>5} {:>13}", number, with_commas(unknowns));
    }

    /// An error, and the order at which it fell from the level before.
    std::string error_columns(const std::optional<double> error,
                              const std::optional<double> before)
    {
      const bool has_order = error > 0. && before > 0.;
      return fmt::format(
        " {:>9} {:>5}", error ? fmt::format("{:.2e}", *error) : "",
        has_order ? fmt::format("{:.2f}", std::log2(*before / *error)) : "");
    }

    std::string row_of_passed_over(const LevelResult &result)
    {
      return level_and_unknowns(result.number, result.unknowns) +
             "  too coarse for a solution, and passed over";
    }

    std::optional<double> rms(const std::optional<Norms> &norms)
    {
      return norms ? std::optional(norms->rms) : std::nullopt;
    }

    std::string progress_bar(const double share_done)
    {
      constexpr long width = 20;
      return fmt::format(
        "[{:<{}}]", std::string(std::lround(share_done * width), '='), width);
    }

    std::string duration(const double seconds)
    {
      const long s = std::lround(seconds);
      return fmt::format("{}:{:02}:{:02}", s / 3600, s / 60 % 60, s % 60);
    }
  } // namespace

  std::string describe(const Quantity &quantity)
  {
    if (!quantity.uncertainty)
      return fmt::format("{:.7g}  (no error bar: {})", quantity.value,
                         quantity.no_basis);
    return with_error_bar(quantity.best, *quantity.uncertainty) +
           (quantity.order ? fmt::format("  (order {:.1f})", *quantity.order) :
                             "");
  }

  std::string with_error_bar(const double value, const double uncertainty)
  {
    if (uncertainty <= 0)
      return fmt::format("{:g} ± 0", value);
    int    digit   = static_cast<int>(std::floor(std::log10(uncertainty))) - 1;
    double rounded = 0;
    double units   = 10;
    while (units > 9)
      {
        const double unit = std::pow(10., ++digit);
        rounded           = std::round(value / unit);
        units             = std::ceil(
                      (uncertainty + std::abs(rounded * unit - value)) / unit - 1e-9);
      }
    const int leading =
      digit + static_cast<int>(std::log10(std::max(std::abs(rounded), 1.)));
    const int  exponent = leading < -3 || leading > 6 ? leading : 0;
    const auto written  = [&](const double n) {
      return fmt::format("{:.{}f}", n * std::pow(10., digit - exponent) + 0.,
                          std::max(exponent - digit, 0));
    };
    const std::string pair = written(rounded) + " ± " + written(units);
    return exponent == 0 ? pair : fmt::format("({})e{:+03}", pair, exponent);
  }

  Screen::Screen(std::ostream &out,
                 std::ostream &warnings,
                 const bool    is_terminal)
    : out(out)
    , warnings(warnings)
    , is_terminal(is_terminal)
  {
  }

  void Screen::show_progress(const std::string &state)
  {
    if (!is_terminal)
      return;
    last_shown = level_watch.seconds();
    out << '\r' << row_start << state << "\033[K" << std::flush;
  }

  // A log gets a line after one second, and then ever fewer.
  void Screen::show_progress_in_time(const std::string &state)
  {
    constexpr double longest_silence = 600;
    if (is_terminal)
      show_progress(state);
    else if (const double now = run_watch.seconds(); now > next_log_line)
      {
        out << state << std::endl;
        next_log_line = now + std::min(2 * now, longest_silence);
      }
  }

  void Screen::clear_progress()
  {
    if (last_shown >= 0)
      out << "\r\033[K" << std::flush;
    last_shown = -1;
  }

  void Screen::level_started(const unsigned int number, const double unknowns)
  {
    row_start   = level_and_unknowns(number, unknowns);
    level_watch = Stopwatch();
    show_progress("  setting up");
  }

  void Screen::iterated(const unsigned int iterations,
                        const double       relative_residual)
  {
    if (const double now = level_watch.seconds();
        now > last_shown + seconds_between_updates)
      show_progress(fmt::format(" {:>10} {:>9.1e} {:>8.1f}  iterating",
                                iterations, relative_residual, now));
  }

  void Screen::level_solved(const LevelResult &result)
  {
    clear_progress();
    // The heading waits for the first solved level, which tells its columns.
    if (result.passed_over && !previous)
      return passed_over.push_back(result);
    if (!previous)
      out << fmt::format("level {:>13} iterations  residual  seconds {}\n",
                         "unknowns",
                         result.error ? "    error order 4th-order order" :
                         result.relative_gap ? "      gap order" :
                                               "estimated order");
    for (const LevelResult &coarser : std::exchange(passed_over, {}))
      out << row_of_passed_over(coarser) << std::endl;
    if (result.passed_over)
      {
        out << row_of_passed_over(result) << std::endl;
        previous = result;
        return;
      }
    const LevelResult before = previous.value_or(LevelResult());
    std::string       row =
      level_and_unknowns(result.number, result.unknowns) +
      fmt::format(" {:>10} {:>9.1e} {:>8.2f}", result.iterations,
                  result.relative_residual, result.seconds);
    if (result.error)
      row += error_columns(rms(result.error), rms(before.error)) +
             error_columns(rms(result.extrapolated_error),
                           rms(before.extrapolated_error));
    else if (result.relative_gap)
      row += error_columns(result.relative_gap, before.relative_gap);
    else
      row +=
        error_columns(result.estimated_error_rms, before.estimated_error_rms);
    out << row.substr(0, row.find_last_not_of(' ') + 1) << std::endl;
    previous = result;
  }

  void Screen::warned(const std::string &text)
  {
    clear_progress();
    if (shown_warnings.insert(text).second)
      warnings << "Warning: " << text << std::endl;
  }

  void Screen::steps_started(const std::size_t n_steps)
  {
    clear_progress();
    n_planned_steps = n_steps;
    n_earlier_steps = 0;
    level_watch     = Stopwatch();
  }

  void Screen::resumed(const std::size_t n_steps, const double t)
  {
    n_earlier_steps = n_steps;
    show_note(
      fmt::format("Going on from t = {:g}, after {} steps.", t, n_steps));
  }

  void Screen::stepped(const StepResult &step)
  {
    if (step.number <= n_earlier_steps)
      return;
    const double done =
      static_cast<double>(step.number) / static_cast<double>(n_planned_steps);
    const double left_over_done =
      static_cast<double>(n_planned_steps - step.number) /
      static_cast<double>(step.number - n_earlier_steps);
    if (const double now = level_watch.seconds();
        now > last_shown + seconds_between_updates)
      show_progress_in_time(
        fmt::format("{} t = {:<9.4g} step {}/{} of {:<8.3g} {} left",
                    progress_bar(done), step.time, step.number, n_planned_steps,
                    step.length, duration(now * left_over_done)));
  }

  void Screen::stepped_on_trial(const char *purpose, const double share_done)
  {
    if (level_watch.seconds() > last_shown + seconds_between_updates)
      show_progress_in_time(progress_bar(share_done) + " " + purpose);
  }

  void Screen::show_quantities(const Results &results)
  {
    std::vector<std::pair<std::string, std::string>> lines;
    if (results.time)
      lines.emplace_back("time",
                         fmt::format("{:g}, after {} step{}", *results.time,
                                     results.time_steps,
                                     results.time_steps == 1 ? "" : "s"));
    for (const QuantityKind *kind : quantity_kinds)
      for (const auto &[name, quantity] : results.*kind->in_results)
        {
          lines.emplace_back(kind->label + (" " + name), describe(quantity));
          if (quantity.misfit_rms)
            lines.emplace_back("misfit " + name,
                               fmt::format("{:.3g}", *quantity.misfit_rms));
        }
    lines.emplace_back(
      "range of u",
      fmt::format("{:.6g} to {:.6g}", results.minimum, results.maximum));
    lines.emplace_back("imbalance", fmt::format("{:.1e}", results.imbalance));

    std::size_t width = 0;
    for (const auto &line : lines)
      width = std::max(width, line.first.size());
    for (const auto &[label, text] : lines)
      out << fmt::format("{:<{}}  {}\n", label, width, text);
  }

  void Screen::show_summary(const Results                  &results,
                            const std::vector<std::string> &files)
  {
    out << '\n';
    if (results.effective)
      out << effective_table(*results.effective);
    else if (results.survey)
      out << survey_summary(*results.survey);
    else
      show_quantities(results);

    const auto plural = [](const unsigned int n, const char *noun) {
      return fmt::format("{} {}{}", n, noun, n == 1 ? "" : "s");
    };
    out << fmt::format(
      "\n{} in {:.2f} s and {} ({} engine, {}, {}).\n",
      results.converged ? "Solved" : "Stopped short", results.seconds,
      bytes_to_string(results.peak_memory_bytes), results.engine,
      plural(results.ranks, "rank"), plural(results.threads, "thread"));
    show_files(files);
  }

  void Screen::show_files(const std::vector<std::string> &files)
  {
    for (const std::string &file : files)
      out << "Wrote " << file << '\n';
    out << std::flush;
  }

  void Screen::show_planned_level(const unsigned int number,
                                  const double       unknowns,
                                  const double       bytes)
  {
    if (number == 0)
      out << fmt::format("level {:>13} {:>9}\n", "unknowns", "memory");
    out << level_and_unknowns(number, unknowns)
        << fmt::format(" {:>9}", bytes_to_string(bytes)) << std::endl;
  }
} // namespace excmg
