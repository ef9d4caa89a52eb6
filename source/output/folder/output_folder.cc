#include <excmg/base/assertion.h>
#include <excmg/base/errors.h>
#include <excmg/output/folder/output_folder.h>
#include <excmg/output/folder/recognition.h>

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>

namespace excmg
{
  namespace
  {
    /// A run that was killed may have left some.
    void remove_drafts(const std::filesystem::path &folder)
    {
      std::error_code ignored;
      for (const auto &entry :
           std::filesystem::directory_iterator(folder, ignored))
        if (const std::string stem = entry.path().stem().string();
            entry.path().extension() == ".part" && stem[0] == '.' &&
            is_result_name(stem.substr(1)))
          std::filesystem::remove(entry.path(), ignored);
    }

    std::runtime_error write_error(const std::filesystem::path &file)
    {
      return std::runtime_error(fmt::format(
        "Cannot write {}: {}. Make room, or choose another --output.",
        file.string(), std::strerror(errno)));
    }
  } // namespace

  OutputFolder::OutputFolder(std::filesystem::path           folder,
                             const Problem                  &problem,
                             const std::vector<std::string> &planned,
                             const Communicator             &communicator)
    : path(std::move(folder))
    , communicator(communicator)
    , problem(problem)
  {
    communicator.together([&] {
      if (communicator.rank() > 0)
        return;
      ledger.emplace(path);
      has_own_parameters = is_in_the_way("parameters.prm");
      if (has_own_parameters &&
          start_of(path / "parameters.prm", problem.parameters.size() + 1) !=
            problem.parameters)
        refuse_to_replace(path / "parameters.prm");

      for (const std::string &name : planned)
        if (is_input(name))
          refuse(
            "--output",
            "the results would replace {}, which this run reads. Rename that "
            "file, or choose another folder.",
            (path / name).string());
        else if (is_in_the_way(name))
          refuse_to_replace(path / name);

      remove_drafts(path);
      if (!std::ofstream(draft("results.json")))
        refuse("--output", "cannot write to {}: {}. Choose another folder.",
               path.string(), std::strerror(errno));
      std::filesystem::remove(draft("results.json"));
    });
  }

  OutputFolder::~OutputFolder()
  {
    std::error_code ignored;
    for (const auto &[name, grows] : drafts)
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
                           const std::function<void(std::ostream &)> &content,
                           const bool                                 grows)
  {
    EXCMG_ASSERT(is_result_name(name), "The ledger takes that name.");
    drafts[name] = grows;
    stream(name, std::ios::trunc, content);
  }

  void OutputFolder::write_parameters()
  {
    if (communicator.rank() == 0 && !has_own_parameters)
      write("parameters.prm",
            [&](std::ostream &out) { out << problem.parameters; });
  }

  void
  OutputFolder::amend(const std::string                         &name,
                      const std::function<void(std::ostream &)> &content) const
  {
    stream(name, std::ios::in, content);
  }

  void OutputFolder::flush(const std::string &name) const
  {
    // Not every file system can, and the file is whole even so.
    const int descriptor = open(draft(name).c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
      return;
    fsync(descriptor);
    close(descriptor);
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

  bool OutputFolder::is_input(const std::string &name) const
  {
    std::error_code missing;
    return std::filesystem::exists(path / name, missing) &&
           std::any_of(problem.inputs.begin(), problem.inputs.end(),
                       [&](const auto &input) {
                         return std::filesystem::equivalent(path / name, input,
                                                            missing);
                       });
  }

  bool OutputFolder::is_in_the_way(const std::string &name) const
  {
    std::error_code missing;
    return std::filesystem::exists(
             std::filesystem::symlink_status(path / name, missing)) &&
           !ledger->owns(name);
  }

  void OutputFolder::make_way_for(const std::string &lines)
  {
    const std::set<std::string> coming = ledger->add(lines);
    for (const std::string &name : coming)
      if (is_in_the_way(name))
        refuse("--output",
               "{} was put there or changed during the run, so it stays. The "
               "results "
               "are in hidden files beside it, such as {}, until the next run.",
               (path / name).string(), draft(name).string());

    if (!has_published)
      for (const std::string &name : ledger->names())
        if (coming.count(name) == 0 && ledger->owns(name) && !is_input(name) &&
            !(kept && kept(name)))
          std::filesystem::remove(path / name);
  }

  void OutputFolder::publish()
  {
    // From here on, the drafts are results, and stay if anything fails.
    const std::map<std::string, bool> whole = std::exchange(drafts, {});
    std::string                       lines;
    for (const auto &[name, grows] : whole)
      lines += Ledger::line_for(draft(name), name, grows);
    lines = communicator.join(lines);
    communicator.together([&] {
      if (ledger)
        make_way_for(lines);
    });

    has_published = true;
    for (const auto &[name, grows] : whole)
      std::filesystem::rename(draft(name), path / name);
    MPI_Barrier(communicator.get());
  }
} // namespace excmg
