#include <excmg/input/formats/grdecl/arrays.h>
#include <excmg/input/formats/limits.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace excmg::grdecl
{
  namespace
  {
    using Values = std::map<std::string, std::vector<double>>;

    Index shifted(const Index &a, const Index &b)
    {
      return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
    }

    /// Blocks of sizes and depths may end after the top layer.
    bool may_end_early(const std::string &keyword)
    {
      return keyword == "DX" || keyword == "DY" || keyword == "DZ" ||
             keyword == "TOPS";
    }

    void apply_block(const Change        &block,
                     const Index         &n_cells,
                     std::vector<double> &values)
    {
      const Index  size     = block.range.size();
      const bool   is_whole = size == n_cells;
      const auto   n        = static_cast<double>(product(size));
      const double count    = for_each_number(
           *block.statement, product(size),
           [&](const std::int64_t i, const double x) {
          double &value =
            values[is_whole ?
                        i :
                        flatten(shifted(block.range.begin, unflatten(i, size)),
                                n_cells)];
          value = block.rule(value, x, 0, 0);
        });
      if (count > n || (count < n && !may_end_early(block.target)))
        refuse(block.statement->words.place(),
               "{} has {:.0f} values, but {} {:.0f} cells. {}", block.target,
               count, is_whole ? "the coarse mesh has" : "its BOX has", n,
               is_whole ? "Set Mesh/Cells to the grid's size." :
                          "Mend the BOX, or close it with ENDBOX.");
    }

    void
    apply_operation(const Change &change, const Index &n_cells, Values &arrays)
    {
      std::vector<double>      &values = arrays.at(change.target);
      const std::vector<double> moving =
        change.source_begin != change.range.begin ? values :
                                                    std::vector<double>();
      const std::vector<double> &source =
        !moving.empty()       ? moving :
        change.source.empty() ? values :
                                arrays.at(change.source);
      const double *regions =
        change.regions.empty() ? nullptr : arrays.at(change.regions).data();

      const Index size = change.range.size();
      for (std::int64_t row = 0; row < size[1] * size[2]; ++row)
        {
          const Index        step = {0, row % size[1], row / size[1]};
          const std::int64_t to =
            flatten(shifted(change.range.begin, step), n_cells);
          const std::int64_t from =
            flatten(shifted(change.source_begin, step), n_cells);
          for (std::int64_t i = 0; i < size[0]; ++i)
            if (regions == nullptr || regions[to + i] == change.region)
              values[to + i] = change.rule(values[to + i], source[from + i],
                                           change.a, change.b);
        }
    }
  } // namespace

  Arrays::Arrays(const Deck &deck, const Index &n_cells)
    : deck(deck)
    , n_cells(n_cells)
    , changes(changes_of(deck, n_cells))
  {
  }

  std::vector<std::string> Arrays::names() const
  {
    std::vector<std::string> all;
    std::set<std::string>    seen;
    for (const Change &change : changes)
      if ((!change.is_block() ||
           starts_as_number(change.statement->words.peek())) &&
          seen.insert(change.target).second)
        all.push_back(change.target);
    return all;
  }

  bool Arrays::has(const std::string &keyword) const
  {
    return std::any_of(
      changes.begin(), changes.end(),
      [&](const Change &change) { return change.target == keyword; });
  }

  std::vector<double> Arrays::values(const std::string &keyword,
                                     Warnings          &warnings) const
  {
    // From the last change back, each that matters names the arrays it reads.
    Values                      arrays = {{keyword, {}}};
    std::vector<const Change *> needed;
    double                      n_visits = 0;
    for (auto change = changes.rbegin(); change != changes.rend(); ++change)
      if (arrays.count(change->target) > 0)
        {
          needed.push_back(&*change);
          for (const std::string &other : {change->source, change->regions})
            if (!other.empty())
              arrays[other];
          n_visits += static_cast<double>(product(change->range.size()));
        }

    // Any grid may have so many, which take about two seconds.
    constexpr double always_allowed = 1e9;
    const auto       n              = static_cast<double>(product(n_cells));
    if (n_visits > std::max(always_allowed, limits::deck_passes * n))
      refuse(deck.origin(),
             "its operations for {} change {:.3g} values, which takes too "
             "long. Export the final array.",
             keyword, n_visits);
    limits::check_array_size(static_cast<double>(arrays.size() + 1) * n,
                             deck.origin());

    for (auto &[name, values] : arrays)
      values.assign(product(n_cells), starts_as_one(name) ? 1 : NAN);
    for (auto place = needed.rbegin(); place != needed.rend(); ++place)
      {
        const Change &change = **place;
        if (!change.fault.empty())
          throw InputError(change.fault);
        if (!change.regions.empty() && !has(change.regions))
          refuse(change.statement->words.place(),
                 "{} needs the regions in {:.20}, which the deck lacks. "
                 "Include them.",
                 change.statement->keyword, change.regions);
        if (change.is_ambiguous && warnings.size() < limits::warnings)
          warnings.push_back(fmt::format(
            "{}: this record of {} leaves out some of its limits. They are "
            "taken as the "
            "grid's, as OPM does, where Eclipse keeps the earlier ones. Write "
            "all six.",
            change.statement->words.place(), change.statement->keyword));
        if (change.is_block())
          apply_block(change, n_cells, arrays.at(change.target));
        else
          apply_operation(change, n_cells, arrays);
      }
    return std::move(arrays.at(keyword));
  }

  bool starts_as_one(const std::string &keyword)
  {
    return keyword == "ACTNUM" || keyword == "MULTNUM" ||
           is_multiplier(keyword);
  }

  double for_each_number(const Statement                                 &block,
                         const std::int64_t                               most,
                         const std::function<void(std::int64_t, double)> &visit)
  {
    Words  words = block.words;
    double count = 0;
    for (std::string_view word; (word = words.next()) != "/";)
      {
        if (word.empty())
          refuse(words.place(),
                 "the file ends inside {}, after {:.0f} values. Close the "
                 "block with \"/\".",
                 block.keyword, count);
        const Words::Run run   = words.run_of(word, false);
        const auto       place = [most](const double n) {
          return static_cast<std::int64_t>(
            std::min(n, static_cast<double>(most)));
        };
        for (std::int64_t i = place(count), end = place(count + run.count);
             i < end && run.value; ++i)
          visit(i, *run.value);
        count += run.count;
      }
    return count;
  }
} // namespace excmg::grdecl
