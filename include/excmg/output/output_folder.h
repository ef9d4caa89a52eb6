#pragma once

#include <excmg/base/communicator.h>

#include <filesystem>
#include <functional>
#include <ostream>
#include <set>

namespace excmg
{
  /**
   * The folder of a run's results. Files are written under other names, and
   * take their own only once all are whole. So a run that fails leaves the
   * results of an earlier one as they were.
   */
  class OutputFolder
  {
  public:
    /// Creates it with its parents, and refuses it if it cannot be written to.
    OutputFolder(std::filesystem::path path, const Communicator &communicator);
    OutputFolder(const OutputFolder &)            = delete;
    OutputFolder &operator=(const OutputFolder &) = delete;
    ~OutputFolder();

    const std::filesystem::path path;
    const Communicator          communicator;

    /// Writes a file from this rank alone.
    void write(const std::string                         &name,
               const std::function<void(std::ostream &)> &content);

    /// Writes into a file that another rank has begun.
    void amend(const std::string                         &name,
               const std::function<void(std::ostream &)> &content) const;

    /// Removes the results of earlier runs, and gives the files their names.
    void publish();

  private:
    std::filesystem::path draft(const std::string &name) const
    {
      return path / ("." + name + ".part");
    }
    void stream(const std::string                         &name,
                std::ios::openmode                         mode,
                const std::function<void(std::ostream &)> &content) const;

    std::set<std::string> drafts;
  };
} // namespace excmg
