#include <excmg/base/messages.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/prm/quantities/read_derived.h>

#include <algorithm>

namespace excmg
{
  namespace
  {
    /// The names of the quantities, by kind.
    using Offer = std::map<std::string, std::vector<std::string>>;

    Offer quantities_of(const Problem &problem)
    {
      Offer offer = {{"probe", {}},
                     {"inflow", {}},
                     {"well", {}},
                     {"measure", {}},
                     {"derived", {}}};
      for (const Probe &probe : problem.probes)
        offer["probe"].push_back(probe.name);
      for (const Boundary &boundary : problem.equation.boundaries)
        offer["inflow"].push_back(boundary.name);
      for (const Contact &contact : problem.equation.contacts)
        if (contact.has_direction)
          offer["inflow"].push_back(contact.name);
      for (const PointSource &source : problem.equation.point_sources)
        if (source.well)
          offer["well"].push_back(source.well->name);
      for (const Measure &measure : problem.measures)
        offer["measure"].push_back(measure.name);
      return offer;
    }

    /// The position of the parenthesis that closes the one at @p open.
    std::size_t closing(const std::string &text,
                        const std::size_t  open,
                        const std::string &origin)
    {
      int depth = 0;
      for (std::size_t at = open; at < text.size(); ++at)
        {
          depth += text[at] == '(' ? 1 : text[at] == ')' ? -1 : 0;
          if (depth == 0)
            return at;
        }
      refuse(origin, "a parenthesis is never closed in \"{}\". Add it.", text);
    }

    /// The name of a quantity may be any text, so the parser gets a word in the
    /// place of each call.
    Derived
    read(const sections::Derived &section, Names names, const Offer &offer)
    {
      const std::string  origin = section.formula.origin();
      const std::string &text   = section.formula.text;
      Derived            derived{section.name, 0, {}};
      std::string        rewritten;
      for (std::size_t at = 0; at < text.size();)
        {
          const std::size_t end = std::max<std::size_t>(
            std::find_if_not(text.data() + at, text.data() + text.size(),
                             is_name_letter) -
              text.data(),
            at + 1);
          const std::string word     = text.substr(at, end - at);
          const std::size_t open     = text.find_first_not_of(' ', end);
          const auto        kind     = offer.find(lower_case(word));
          const bool        is_table = names.count(word) > 0 &&
                                names.at(word).depends_on(variable::argument);
          if (kind == offer.end() || is_table || open == std::string::npos ||
              text[open] != '(')
            {
              rewritten += word;
              at = end;
              continue;
            }

          at = closing(text, open, origin) + 1;
          const std::string wanted =
            unquoted(tidy(text.substr(open + 1, at - open - 2)));
          const auto found =
            std::find_if(kind->second.begin(), kind->second.end(),
                         [&](const std::string &name) {
                           return same_name(unquoted(name), wanted);
                         });
          if (found == kind->second.end())
            refuse(origin, "there is no {} \"{}\"{}. {}", kind->first, wanted,
                   kind->first == "derived" ? " before this one" : "",
                   suggest(wanted, kind->second));

          auto             &operands = derived.operands;
          const std::pair   operand(kind->first, *found);
          const std::size_t number =
            std::find(operands.begin(), operands.end(), operand) -
            operands.begin();
          if (number == operands.size())
            operands.push_back(operand);
          const std::string stand_in =
            fmt::format("{}__{}", kind->first, number);
          names[stand_in] = Formula::variable(variable::first_data + number);
          rewritten += " " + stand_in + " ";
        }
      if (derived.operands.empty())
        refuse(origin, "it uses no quantity. Write one as probe(NAME), "
                       "inflow(NAME), measure(NAME) or well(NAME).");
      derived.formula = parse(tidy(rewritten), names, origin);
      return derived;
    }
  } // namespace

  void read_derived(const ParameterFile &prm,
                    const Names         &constants,
                    Problem             &problem)
  {
    Names names = constants;
    if (problem.time)
      names["t"] = Formula::variable(variable::t);
    Offer offer = quantities_of(problem);
    for (const sections::Derived &section : prm.derived)
      {
        problem.derived.push_back(read(section, names, offer));
        offer["derived"].push_back(section.name);
      }
  }
} // namespace excmg
