#include <excmg/output/survey/survey_files.h>

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    std::string cell_of(const std::optional<double> &number)
    {
      return number && std::isfinite(*number) ? fmt::format(",{}", *number) :
                                                ",";
    }

    std::string cells_of(const std::optional<Quantity> &quantity)
    {
      return quantity ?
               cell_of(quantity->best) + cell_of(quantity->uncertainty) :
               ",,";
    }

    std::string position_of(const SurveyFile &file, const std::size_t electrode)
    {
      const Point &point = file.electrodes.at(electrode - 1).position;
      return fmt::format(
        "{}", fmt::join(point.begin(),
                        point.begin() + (file.has_heights ? 3 : 2), " "));
    }

    void write_unified(const Survey        &survey,
                       const SurveyResults &results,
                       std::ostream        &out)
    {
      const SurveyFile &file = survey.file;
      out << file.electrodes.size()
          << (file.has_heights ? "\n# x y z\n" : "\n# x y\n");
      for (std::size_t e = 1; e <= file.electrodes.size(); ++e)
        out << position_of(file, e) << '\n';

      const bool has_bad_ones = std::any_of(
        file.readings.begin(), file.readings.end(),
        [](const Quadrupole &reading) { return !reading.is_valid; });
      out << file.readings.size() << "\n# a b m n r k rhoa"
          << (has_bad_ones ? " valid\n" : "\n");
      for (std::size_t r = 0; r < file.readings.size(); ++r)
        {
          const Quadrupole &reading    = file.readings[r];
          const double      resistance = results.resistance[r].best;
          const double      k = survey.geometric_factor(reading).value_or(0);
          out << fmt::format("{} {} {} {}", fmt::join(reading.electrodes, " "),
                             resistance, k, k * resistance + 0.)
              << (!has_bad_ones    ? "\n" :
                  reading.is_valid ? " 1\n" :
                                     " 0\n");
        }
      out << "0\n";
    }

    void write_ubc(const SurveyFile    &file,
                   const SurveyResults &results,
                   std::ostream        &out)
    {
      const auto pair = [&](const std::size_t r, const std::size_t first) {
        const auto &electrodes = file.readings[r].electrodes;
        return position_of(file, electrodes[first]) + " " +
               position_of(
                 file,
                 electrodes[electrodes[first + 1] > 0 ? first + 1 : first]);
      };
      out << (file.has_heights ? "! general FORMAT\n" : "! surface FORMAT\n");
      for (std::size_t first = 0, last = 0; first < file.readings.size();
           first = last)
        {
          while (last < file.readings.size() && pair(last, 0) == pair(first, 0))
            ++last;
          out << pair(first, 0) << ' ' << last - first << '\n';
          for (std::size_t r = first; r < last; ++r)
            out << fmt::format("{} {}\n", pair(r, 2),
                               results.resistance[r].best);
          out << '\n';
        }
    }
  } // namespace

  void write_survey_table(const Survey        &survey,
                          const SurveyResults &results,
                          std::ostream        &out)
  {
    const bool is_charged = !results.apparent_chargeability.empty();
    out << "a,b,m,n,geometric factor,resistance,resistance "
           "uncertainty,apparent resistivity,apparent resistivity uncertainty"
        << (is_charged ?
              ",apparent chargeability,apparent chargeability uncertainty" :
              "")
        << (results.misfit_rms ? ",observed resistance\n" : "\n");
    for (std::size_t r = 0; r < results.resistance.size(); ++r)
      out << fmt::format("{}", fmt::join(results.electrodes[r], ","))
          << cell_of(survey.geometric_factor(survey.file.readings[r]))
          << cells_of(results.resistance[r])
          << cells_of(results.apparent_resistivity[r])
          << (is_charged ? cells_of(results.apparent_chargeability[r]) : "")
          << (results.misfit_rms ? cell_of(results.observed[r]) : "") << '\n';
  }

  void write_predicted(const Survey        &survey,
                       const SurveyResults &results,
                       std::ostream        &out)
  {
    survey.file.format == SurveyFile::Format::unified ?
      write_unified(survey, results, out) :
      write_ubc(survey.file, results, out);
  }
} // namespace excmg
