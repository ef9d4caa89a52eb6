#pragma once

#include <excmg/base/communicator.h>
#include <excmg/problem/problem.h>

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
    /// Creates it with its parents. Refuses it if it cannot be written to, or
    /// if the results of @p problem would replace a file of the user's.
    OutputFolder(std::filesystem::path path,
                 const Problem        &problem,
                 const Communicator   &communicator);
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

    /// Adds to a file that is published: all of the text, or none.
    void append(const std::string &name, const std::string &text) const;

    /// Gives the files their names. The first call removes the results of
    /// earlier runs. Collective.
    void publish();

    /// Makes all that was published so far the results of an earlier run.
    void begin_anew() { has_published = false; }

  private:
    std::filesystem::path draft(const std::string &name) const
    {
      return path / ("." + name + ".part");
    }
    void stream(const std::string                         &name,
                std::ios::openmode                         mode,
                const std::function<void(std::ostream &)> &content) const;

    bool is_input(const std::filesystem::path &file) const;
    void protect_users_files(const Problem &problem) const;
    void remove_earlier_results() const;

    const std::vector<std::filesystem::path> inputs;

    std::set<std::string> drafts;
    bool                  has_published = false;
  };
} // namespace excmg
