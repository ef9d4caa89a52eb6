#pragma once

#include <excmg/base/machine/communicator.h>

#include <filesystem>
#include <optional>
#include <string>

namespace excmg
{
  /// What the command line asks for.
  struct Options
  {
    std::filesystem::path       file;
    std::vector<std::string>    overrides;
    std::filesystem::path       output;
    std::optional<unsigned int> threads;
    std::vector<std::string>    sweeps;
    bool                        resume  = false;
    bool                        preview = false;
    bool                        check   = false;
    bool                        quiet   = false;
  };

  enum class ExitStatus
  {
    solved     = 0,
    failed     = 1,
    refused    = 2,
    fell_short = 3
  };

  /// Reads, solves, reports and writes. MPI must have started.
  ExitStatus run(const Options &options, const Communicator &communicator);
} // namespace excmg
