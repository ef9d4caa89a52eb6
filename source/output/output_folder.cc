#include <excmg/base/errors.h>
#include <excmg/output/output_folder.h>

#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <regex>

namespace excmg
{
  namespace
  {
    constexpr const char *result_names =
      R"(solution(-\d{4,})?((\.\d+)?\.vtu|\.pvtu)|solution\.pvd|u\.npy|history\.csv|results\.json)";

    /// A run that was killed may have left some.
    void remove_drafts(const std::filesystem::path &folder)
    {
      const std::regex draft(
        fmt::format(R"(\.({}|parameters\.prm)\.part)", result_names));
      std::error_code ignored;
      for (const auto &entry :
           std::filesystem::directory_iterator(folder, ignored))
        if (std::regex_match(entry.path().filename().string(), draft))
          std::filesystem::remove(entry.path(), ignored);
    }

    /// A run lists all sections, and writes no comments.
    bool is_as_used(const std::string &parameters)
    {
      const auto has = [&](const std::string &text) {
        return parameters.find(text) != std::string::npos;
      };
      return parameters.rfind("set Constants", 0) == 0 &&
             has("\nsubsection Solver\n") && has("\nsubsection Time\n") &&
             has("\nsubsection Output\n") && !has("# ");
    }

    std::runtime_error write_error(const std::filesystem::path &file)
    {
      return std::runtime_error(fmt::format(
        "Cannot write {}: {}. Make room, or choose another --output.",
        file.string(), std::strerror(errno)));
    }
  } // namespace

  OutputFolder::OutputFolder(std::filesystem::path folder,
                             const Problem        &problem,
                             const Communicator   &communicator)
    : path(std::move(folder))
    , communicator(communicator)
    , inputs(problem.inputs)
  {
    communicator.together([&] {
      if (communicator.rank() > 0)
        return;
      protect_users_files(problem);
      std::error_code error;
      std::filesystem::create_directories(path, error);
      if (error || !std::ofstream(draft("results.json")))
        refuse("--output", "cannot write to {}: {}. Choose another folder.",
               path.string(), error ? error.message() : std::strerror(errno));
      remove_drafts(path);
    });
  }

  OutputFolder::~OutputFolder()
  {
    std::error_code ignored;
    for (const std::string &name : drafts)
      std::filesystem::remove(draft(name), ignored);
  }

  void
  OutputFolder::stream(const std::string                         &name,
                       const std::ios::openmode                   mode,
                       const std::function<void(std::ostream &)> &content) const
  {
    std::ofstream file(draft(name), mode | std::ios::binary);
    content(file);
    file.close();
    if (!file)
      throw write_error(path / name);
  }

  void OutputFolder::write(const std::string                         &name,
                           const std::function<void(std::ostream &)> &content)
  {
    drafts.insert(name);
    stream(name, std::ios::trunc, content);
  }

  void
  OutputFolder::amend(const std::string                         &name,
                      const std::function<void(std::ostream &)> &content) const
  {
    stream(name, std::ios::in, content);
  }

  void OutputFolder::append(const std::string &name,
                            const std::string &text) const
  {
    const std::uintmax_t size = std::filesystem::file_size(path / name);
    std::ofstream        file(path / name, std::ios::app | std::ios::binary);
    file << text;
    file.close();
    if (file)
      return;
    const std::runtime_error error = write_error(path / name);
    std::filesystem::resize_file(path / name, size);
    throw std::runtime_error(error);
  }

  bool OutputFolder::is_input(const std::filesystem::path &file) const
  {
    return std::any_of(inputs.begin(), inputs.end(), [&](const auto &input) {
      std::error_code missing;
      return std::filesystem::equivalent(file, input, missing);
    });
  }

  void OutputFolder::protect_users_files(const Problem &problem) const
  {
    const auto has = [&](const char *name) {
      std::error_code missing;
      return std::filesystem::is_regular_file(path / name, missing);
    };
    const auto protect = [&](const char *name) {
      refuse("--output",
             "the results would replace your own {}. Rename that file, or "
             "choose another folder.",
             (path / name).string());
    };
    if (problem.output.npy && is_input(path / "u.npy"))
      protect("u.npy");
    if (!has("parameters.prm") || has("results.json") || has("history.csv"))
      return;

    // The results of an earlier run may have been moved away.
    std::ifstream     file(path / "parameters.prm", std::ios::binary);
    const std::string text(std::istreambuf_iterator<char>(file), {});
    if (is_input(path / "parameters.prm") ? text != problem.parameters :
                                            !is_as_used(text))
      protect("parameters.prm");
  }

  void OutputFolder::remove_earlier_results() const
  {
    // Every run leaves its parameters. Without them, these files are the
    // user's.
    if (!std::filesystem::exists(path / "parameters.prm"))
      return;
    const std::regex                   ours(result_names);
    std::vector<std::filesystem::path> stale;
    for (const auto &entry : std::filesystem::directory_iterator(path))
      if (entry.is_regular_file() &&
          std::regex_match(entry.path().filename().string(), ours) &&
          !is_input(entry.path()))
        stale.push_back(entry.path());
    for (const std::filesystem::path &file : stale)
      std::filesystem::remove(file);
  }

  void OutputFolder::publish()
  {
    MPI_Barrier(communicator.get());
    if (!std::exchange(has_published, true) && communicator.rank() == 0)
      remove_earlier_results();
    MPI_Barrier(communicator.get());
    for (const std::string &name : drafts)
      std::filesystem::rename(draft(name), path / name);
    drafts.clear();
    MPI_Barrier(communicator.get());
  }
} // namespace excmg
