#pragma once

#include <excmg/base/machine/communicator.h>
#include <excmg/output/folder/ledger.h>
#include <excmg/problem/problem.h>

#include <functional>
#include <ostream>

namespace excmg
{
  /**
   * The folder of a run's results. Files are written under other names, and
   * take their own only once all are whole. So a run that fails leaves the
   * results of an earlier one as they were. No other file is ever removed or
   * replaced.
   */
  class OutputFolder
  {
  public:
    /// Creates it with its parents, and holds it. Refuses it if it cannot be
    /// written to, or if one of the @p planned files would replace a user's.
    OutputFolder(std::filesystem::path           path,
                 const Problem                  &problem,
                 const std::vector<std::string> &planned,
                 const Communicator             &communicator);
    OutputFolder(const OutputFolder &)            = delete;
    OutputFolder &operator=(const OutputFolder &) = delete;
    ~OutputFolder();

    const std::filesystem::path path;
    const Communicator          communicator;

    /// Writes a file from this rank alone. One that @p grows may be appended
    /// to.
    void write(const std::string                         &name,
               const std::function<void(std::ostream &)> &content,
               bool                                       grows = false);

    /// Writes parameters.prm from the first rank, unless the user's own is the
    /// same.
    void write_parameters();

    /// Writes into a file that another rank has begun.
    void amend(const std::string                         &name,
               const std::function<void(std::ostream &)> &content) const;

    /// Adds to a file that is published: all of the text, or none.
    void append(const std::string &name, const std::string &text) const;

    /// Gives the files their names. The first call removes the results of
    /// earlier runs. Collective.
    void publish();

    /// Makes all that was published so far the results of an earlier run.
    void begin_anew()
    {
      has_published = false;
      kept          = nullptr;
    }

    /// Spares those of the earlier results whose names pass a test.
    void keep(std::function<bool(const std::string &)> test)
    {
      kept = std::move(test);
    }

    /// Waits until a file that is not yet published is on the disk.
    void flush(const std::string &name) const;

  private:
    std::filesystem::path draft(const std::string &name) const
    {
      return path / ("." + name + ".part");
    }
    void stream(const std::string                         &name,
                std::ios::openmode                         mode,
                const std::function<void(std::ostream &)> &content) const;

    bool is_input(const std::string &name) const;
    bool is_in_the_way(const std::string &name) const;
    void make_way_for(const std::string &lines);

    const Problem &problem;

    /// Only the first rank has it.
    std::optional<Ledger> ledger;

    /// This rank's, and whether each grows.
    std::map<std::string, bool>              drafts;
    std::function<bool(const std::string &)> kept;
    bool                                     has_own_parameters = false;
    bool                                     has_published      = false;
  };
} // namespace excmg
