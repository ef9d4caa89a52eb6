#include <excmg/base/machine/threads.h>
#include <excmg/base/messages.h>
#include <excmg/input/prm/regions/read_regions.h>
#include <excmg/input/prm/regions/selection.h>
#include <excmg/problem/analysis/cell_centers.h>

#include <fmt/ranges.h>

namespace excmg
{
  namespace
  {
    /// A sentence that lists an image's labels with their shares.
    std::string shares_of(const std::vector<double> &labels)
    {
      // An image with more is not segmented.
      constexpr std::size_t         most_listed = 16;
      std::map<double, std::size_t> counts;
      for (auto label = labels.begin();
           label != labels.end() && counts.size() <= most_listed; ++label)
        ++counts[*label];
      if (const auto [least, greatest] =
            std::minmax_element(labels.begin(), labels.end());
          counts.size() > most_listed)
        return fmt::format(
          "The image has more than {} labels, from {:g} to {:g}. For grey "
          "values, give a threshold, such as label < {:g}.",
          most_listed, *least, *greatest, (*least + *greatest) / 2);
      std::vector<std::string> shares;
      shares.reserve(counts.size());
      for (const auto &[label, count] : counts)
        shares.push_back(fmt::format("{:.10g} ({:.3g}%)", label,
                                     100 * static_cast<double>(count) /
                                       static_cast<double>(labels.size())));
      return fmt::format("The image has the labels {}.",
                         fmt::join(shares, ", "));
    }

    std::vector<std::uint8_t> among(const std::vector<double> &listed,
                                    const Entry               &entry,
                                    const std::vector<double> &labels,
                                    Warnings                  &warnings)
    {
      std::vector<std::uint8_t> conducts(labels.size());
      for (const double wanted : listed)
        {
          // An image of floats holds 0.1 to seven digits.
          const double as_float =
            wanted == std::floor(wanted) ? wanted : static_cast<float>(wanted);
          const double n_found =
            Chunks(labels.size())
              .sum([&](const std::size_t begin, const std::size_t end) {
                std::size_t count = 0;
                for (std::size_t i = begin; i < end; ++i)
                  {
                    const std::uint8_t is_it =
                      labels[i] == wanted || labels[i] == as_float ? 1 : 0;
                    conducts[i] |= is_it;
                    count += is_it;
                  }
                return static_cast<double>(count);
              });
          if (n_found == 0)
            warnings.push_back(fmt::format("{}: no voxel has the label {:g}.",
                                           entry.origin(), wanted));
        }
      return conducts;
    }

    std::vector<std::uint8_t> where(const Field  &condition,
                                    const Domain &domain)
    {
      const std::int64_t        nx = domain.box()->cells(0)[0];
      std::vector<std::uint8_t> conducts(domain.mesh().n_cells());
      sample_cell_centers(domain, 0, {as_condition(condition)},
                          [&](const std::int64_t row, Sampler &sampler) {
                            std::transform(
                              sampler[0], sampler[0] + nx, &conducts[row * nx],
                              [](const double value) { return value != 0; });
                          });
      return conducts;
    }
  } // namespace

  std::vector<std::uint8_t>
  read_conducting(ParameterFile &prm, const Names &names, const Domain &domain)
  {
    if (!prm.image.file.is_set())
      return {};
    const Entry               &entry  = prm.image.conducting;
    const std::vector<double> &labels = domain.data.front().values;
    if (!entry.is_set() || entry.text.empty())
      {
        if (prm.count_words().count("label") == 0)
          refuse(entry.origin(),
                 "nothing uses the labels. List those that conduct here, or "
                 "use label in Diffusion. {}",
                 shares_of(labels));
        return {};
      }

    const bool is_list =
      split(entry.text, ',').size() > 1 || entry.formula(names).is_constant();
    Names constants;
    std::copy_if(names.begin(), names.end(),
                 std::inserter(constants, constants.end()),
                 [](const auto &name) { return name.second.is_constant(); });
    std::vector<std::uint8_t> conducts =
      is_list ?
        among(entry.several_numbers(constants), entry, labels, prm.warnings) :
        where(Field(entry.formula(names), entry.origin()), domain);
    if (std::find(conducts.begin(), conducts.end(), 1) == conducts.end())
      refuse(entry.origin(), "\"{}\" selects no voxel. {}", entry.text,
             shares_of(labels));
    return conducts;
  }
} // namespace excmg
