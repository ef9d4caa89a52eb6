#include <excmg/base/errors.h>
#include <excmg/output/output_folder.h>

#include <unistd.h>

#include <cstring>
#include <fstream>
#include <regex>

namespace excmg
{
  OutputFolder::OutputFolder(std::filesystem::path folder,
                             const Communicator   &communicator)
    : path(std::move(folder))
    , communicator(communicator)
  {
    communicator.together([&] {
      if (communicator.rank() > 0)
        return;
      std::error_code error;
      std::filesystem::create_directories(path, error);
      if (error || !std::ofstream(draft("results.json")))
        refuse("--output", "cannot write to {}: {}. Choose another folder.",
               path.string(), error ? error.message() : std::strerror(errno));
      std::filesystem::remove(draft("results.json"));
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
      throw std::runtime_error(fmt::format(
        "Cannot write {}: {}.", (path / name).string(), std::strerror(errno)));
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

  void OutputFolder::publish()
  {
    MPI_Barrier(communicator.get());
    if (communicator.rank() == 0)
      {
        const std::regex ours(
          R"(solution(\.\d+)?\.vtu|solution\.pvtu|u\.npy|results\.json)");
        for (const auto &entry : std::filesystem::directory_iterator(path))
          if (std::regex_match(entry.path().filename().string(), ours))
            std::filesystem::remove(entry.path());
      }
    MPI_Barrier(communicator.get());
    for (const std::string &name : drafts)
      std::filesystem::rename(draft(name), path / name);
    drafts.clear();
    MPI_Barrier(communicator.get());
  }
} // namespace excmg
