#include <excmg/output/checkpoint/stored_vectors.h>

#include <algorithm>

namespace excmg
{
  namespace
  {
    /// A chunk of so many nodes stays in the cache while it is summed and
    /// written.
    constexpr std::int64_t most_nodes = 16384;

    /// Consecutive entries whose nodes have consecutive numbers.
    struct Run
    {
      std::int64_t number = 0;
      std::int64_t length = 0;
      std::int64_t entry  = 0;

      void exchange(Archive &archive) { archive(number, length); }
    };

    std::vector<Run> runs_of(const Level &level, const std::size_t n_entries)
    {
      const std::vector<std::int64_t> numbers = level.node_numbers();
      std::vector<Run>                runs;
      for (std::int64_t i = 0; i < static_cast<std::int64_t>(n_entries); ++i)
        if (numbers[i] > 0 && i > 0 && numbers[i] == numbers[i - 1] + 1 &&
            runs.back().length < most_nodes)
          ++runs.back().length;
        else if (numbers[i] >= 0)
          runs.push_back({numbers[i], 1, i});
      return runs;
    }

    /// The level and the runs, and then each run's values, vector by vector.
    std::string chunk_of(const LevelVectors &level, std::vector<Run> runs)
    {
      Archive      head;
      unsigned int number = level.level.number;
      head(number, runs);
      std::string bytes = std::move(head.bytes);
      bytes.reserve(bytes.size() +
                    2 * most_nodes * level.vectors.size() * sizeof(double));
      for (const Run &run : runs)
        for (const Vector *vector : level.vectors)
          bytes.append(
            reinterpret_cast<const char *>(vector->data() + run.entry),
            run.length * sizeof(double));
      return bytes;
    }
  } // namespace

  void write_vectors(const std::vector<LevelVectors> &levels, std::ostream &out)
  {
    for (const LevelVectors &level : levels)
      {
        const std::vector<Run> runs =
          runs_of(level.level, level.level.space()->n_owned);
        for (auto first = runs.begin(), last = first; first != runs.end();
             first = last)
          {
            for (std::int64_t n = 0; last != runs.end() && n < most_nodes;
                 ++last)
              n += last->length;
            write_chunk(out, chunk_of(level, {first, last}));
          }
      }
  }

  void read_vectors(ChunkReader &file, const std::vector<LevelVectors> &levels)
  {
    std::vector<std::vector<Run>> wanted;
    std::int64_t                  n_missing = 0;
    for (const LevelVectors &level : levels)
      {
        std::vector<Run> &runs =
          wanted.emplace_back(runs_of(level.level, level.level.space()->size));
        std::sort(runs.begin(), runs.end(), [](const Run &a, const Run &b) {
          return a.number < b.number;
        });
        for (const Run &run : runs)
          n_missing += run.length;
      }

    for (std::string bytes = file.next(); !bytes.empty(); bytes = file.next())
      {
        Archive          chunk(std::move(bytes));
        unsigned int     l = 0;
        std::vector<Run> stored;
        chunk(l, stored);
        for (const Run &from : stored)
          for (Vector *vector : levels.at(l).vectors)
            {
              const std::string_view values =
                chunk.take(from.length * sizeof(double));
              for (auto to = std::partition_point(
                     wanted[l].begin(), wanted[l].end(),
                     [&](const Run &run) {
                       return run.number + run.length <= from.number;
                     });
                   to != wanted[l].end() &&
                   to->number < from.number + from.length;
                   ++to)
                {
                  const std::int64_t first = std::max(from.number, to->number);
                  const std::int64_t n     = std::min(from.number + from.length,
                                                      to->number + to->length) -
                                         first;
                  values.copy(
                    reinterpret_cast<char *>(vector->data() + to->entry +
                                             (first - to->number)),
                    n * sizeof(double), (first - from.number) * sizeof(double));
                  n_missing -= vector == levels[l].vectors.front() ? n : 0;
                }
            }
      }
    if (n_missing != 0)
      file.refuse_as_damaged();
  }
} // namespace excmg
