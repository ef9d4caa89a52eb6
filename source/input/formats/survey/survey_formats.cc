#include <excmg/base/plain_text.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/survey/lines.h>
#include <excmg/input/formats/survey/survey_formats.h>

namespace excmg
{
  SurveyFile read_survey_file(const std::string &bytes,
                              const std::string &origin,
                              Warnings          &warnings)
  {
    // The words of a row and the reading that they make take this much for each
    // byte, at most.
    constexpr double bytes_per_byte = 30;
    limits::check_memory(bytes_per_byte * static_cast<double>(bytes.size()),
                         "readings", origin);
    const std::string        text = plain_text(bytes);
    const survey_text::Lines lines(text, origin);

    const std::optional<survey_text::Line> first =
      survey_text::Lines(lines).next();
    const bool has_type =
      first && lower_case(first->words[0]).rfind("iptype", 0) == 0;
    const std::size_t n_numbers =
      first && to_number(first->words[0]) ? first->words.size() : 0;
    if (!has_type && n_numbers != 1 && n_numbers != 5 && n_numbers != 7)
      refuse(
        first ? lines.place(*first) : origin,
        "it starts neither with the count of electrodes of the unified format, "
        "nor with a source of "
        "UBC's DCIP3D. Save it in one of those, and start titles with # or !.");
    SurveyFile file = n_numbers == 1 ?
                        survey_text::read_unified(lines, warnings) :
                        survey_text::read_ubc(lines);
    if (file.readings.empty())
      refuse(origin, "it has no readings. Add some.");
    if (file.electrodes.size() > limits::electrodes)
      refuse(origin,
             "it has {} electrodes, and the limit is {}. Split the survey.",
             file.electrodes.size(), limits::electrodes);
    return file;
  }
} // namespace excmg
