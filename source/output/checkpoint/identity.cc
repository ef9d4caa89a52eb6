#include <excmg/output/checkpoint/chunk_file.h>
#include <excmg/output/checkpoint/identity.h>

#include <boost/algorithm/string.hpp>

#include <set>

namespace excmg
{
  namespace
  {
    std::string checksum_of_file(const std::string &path)
    {
      std::ifstream file(path, std::ios::binary);
      std::string   block(1U << 16U, '\0');
      std::uint32_t sum = 0;
      while (file.read(block.data(), static_cast<std::streamsize>(block.size()))
               .gcount() > 0)
        sum = checksum({block.data(), static_cast<std::size_t>(file.gcount())},
                       sum);
      return std::to_string(sum);
    }

    /// A deck may include other files, so its array counts as it was read.
    std::string checksum_of(const CellData &data)
    {
      return std::to_string(
        checksum({reinterpret_cast<const char *>(data.values.data()),
                  data.values.size() * sizeof(double)}));
    }
  } // namespace

  Identity::Identity(const Problem &problem)
  {
    const std::set<std::string> steps    = {"Time/End", "Time/Step",
                                            "Time/Tolerance", "Time/Output times"};
    const std::set<std::string> harmless = {"Solver/Engine",
                                            "Solver/Maximum iterations"};
    auto                        data     = problem.domain.data.begin();
    for (const auto &[name, text] : problem.entries)
      {
        const bool is_file = boost::ends_with(name, "/File");
        const bool is_data = is_file && (boost::starts_with(name, "Data ") ||
                                         name == "Image/File");
        if (steps.count(name) > 0)
          of_steps.emplace_back(name, text);
        else if (harmless.count(name) == 0 &&
                 !boost::starts_with(name, "Output/"))
          of_problem.emplace_back(name,
                                  is_data && data != problem.domain.data.end() ?
                                    checksum_of(*data++) :
                                  is_file ? checksum_of_file(text) :
                                            boost::erase_all_copy(text, " "));
      }

    // Each engine numbers the nodes in its own way.
    of_problem.emplace_back("Solver/Engine", name_of(problem.solver.engine));
  }

  std::optional<std::string>
  Identity::difference_from(const Identity &other) const
  {
    if (of_problem == other.of_problem)
      return std::nullopt;
    for (const auto &[one, another] : {std::pair{this, &other}, {&other, this}})
      {
        const std::set known(another->of_problem.begin(),
                             another->of_problem.end());
        for (const auto &entry : one->of_problem)
          if (known.count(entry) == 0)
            return entry.first;
      }
    return "the order of its sections";
  }
} // namespace excmg
