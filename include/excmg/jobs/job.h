#pragma once

#include <excmg/base/machine/resources.h>
#include <excmg/method/linear/observer.h>
#include <excmg/output/fields.h>

namespace excmg
{
  /// How a problem is run by the program, in a sweep or from Python.
  struct Job
  {
    /// Without a folder, no file is written.
    std::optional<std::filesystem::path> output;

    /// Whether it goes on from the checkpoint there.
    bool resumes = false;

    /// Is shown the fields of each solution, with their direction if they have
    /// one.
    std::function<void(const Fields &, const std::string &)> use_fields =
      nullptr;

    /// The results' seconds count from its start.
    Stopwatch watch = {};
  };

  struct FinishedJob
  {
    Results results;

    /// The chief ones, with their folder.
    std::vector<std::string> files;
  };

  /// Solves by the study that the problem asks for, and writes its files.
  /// Collective.
  FinishedJob run_job(const Problem      &problem,
                      const Job          &job,
                      const Communicator &communicator,
                      Observer           &observer);

  /// Refuses what that would refuse, as far as small levels can tell, and
  /// writes nothing.
  void check_job(const Problem      &problem,
                 const Job          &job,
                 const Communicator &communicator,
                 Observer           &observer);
} // namespace excmg
