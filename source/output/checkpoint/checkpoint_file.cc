#include <excmg/output/checkpoint/checkpoint_file.h>
#include <excmg/output/checkpoint/stored_vectors.h>

namespace excmg
{
  CheckpointFile::CheckpointFile(const Problem               &problem,
                                 const std::filesystem::path &folder,
                                 const bool                   resumes,
                                 const Communicator          &communicator)
    : problem(problem)
    , path(folder / name)
    , communicator(communicator)
    , identity(problem)
  {
    if (resumes && !problem.time)
      refuse("--resume",
             "{} is steady, and only a run in time has a checkpoint. Set "
             "Time/End, or leave --resume out.",
             problem.origin);
    if (resumes)
      communicator.together([&] { read(); });
  }

  void CheckpointFile::read()
  {
    ChunkReader file(path);
    Identity    other;
    Archive(file.next())(other, saved.emplace(), frames);
    for (std::string chunk = file.next(); !chunk.empty();)
      chunk = file.next();

    if (const std::optional<std::string> entry =
          identity.difference_from(other))
      refuse("--resume",
             "the checkpoint {} is of another problem, which differs in {}. "
             "Undo that change, or start again without --resume.",
             path.string(), *entry);
    const double end = problem.time->end;
    if (end - saved->time() <=
        TimeSettings::fewest_distinct_times * TimeSettings::same_time * end)
      refuse(problem.origin + ": Time/End",
             "the checkpoint {} is already at t = {:g}. Give a later End, or "
             "start again without --resume.",
             path.string(), saved->time());

    // The entries may be formulas in the constants, but those are the same.
    keeps_plan = identity.has_steps_of(other);
  }

  bool CheckpointFile::is_due(const bool is_ending)
  {
    const std::optional<double> &interval = problem.output.checkpoint_interval;
    return interval &&
           (is_ending || communicator.max(since_last.seconds()) >= *interval);
  }

  void CheckpointFile::save(RunState                         state,
                            const std::vector<LevelVectors> &levels)
  {
    EXCMG_ASSERT(series != nullptr, "write_beside() has been called.");
    const bool leads = communicator.rank() == 0;
    if (leads)
      folder->write(name, [&](std::ostream &out) {
        Archive            head;
        TimeSeries::Frames written = series->frames();
        head(identity, state, written);
        write_signature(out);
        write_chunk(out, head.bytes);
      });
    for (unsigned int rank = 0; rank < communicator.size(); ++rank)
      {
        if (rank == communicator.rank())
          folder->amend(name, [&](std::ostream &out) {
            out.seekp(0, std::ios::end);
            write_vectors(levels, out);
            if (rank + 1 == communicator.size())
              write_chunk(out, "");
          });
        MPI_Barrier(communicator.get());
      }

    // To wait for the disk pays only once a power cut would cost more than
    // that.
    constexpr double long_run = 60;
    if (leads && since_start.seconds() > long_run)
      folder->flush(name);
    series->publish();
    since_last = Stopwatch();
  }

  void CheckpointFile::restore(const std::vector<LevelVectors> &levels)
  {
    communicator.together([&] {
      ChunkReader file(path);
      file.next();
      read_vectors(file, levels);
    });
  }
} // namespace excmg
