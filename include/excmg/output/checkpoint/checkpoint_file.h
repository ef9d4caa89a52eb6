#pragma once

#include <excmg/base/machine/resources.h>
#include <excmg/method/time/checkpoints.h>
#include <excmg/output/checkpoint/identity.h>
#include <excmg/output/time_series.h>

namespace excmg
{
  /// The checkpoint of an output folder. A new one replaces the old only once
  /// it is whole.
  class CheckpointFile : public Checkpoints
  {
  public:
    static constexpr const char *name = "checkpoint.bin";

    /// If the run @p resumes, it reads the one in that folder, and refuses one
    /// that is damaged or of another problem.
    CheckpointFile(const Problem               &problem,
                   const std::filesystem::path &folder,
                   bool                         resumes,
                   const Communicator          &communicator);

    /// It is written beside a series, whose frames it lists.
    void write_beside(TimeSeries &written, OutputFolder &output)
    {
      series = &written;
      folder = &output;
    }

    /// Those of the saved run.
    TimeSeries::Frames frames;

    bool is_due(bool is_ending) override;
    void save(RunState state, const std::vector<LevelVectors> &levels) override;
    void restore(const std::vector<LevelVectors> &levels) override;

  private:
    void read();

    const Problem              &problem;
    const std::filesystem::path path;
    const Communicator          communicator;
    Identity                    identity;

    TimeSeries   *series = nullptr;
    OutputFolder *folder = nullptr;
    Stopwatch     since_start;
    Stopwatch     since_last;
  };
} // namespace excmg
