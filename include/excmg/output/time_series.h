#pragma once

#include <excmg/output/folder/output_folder.h>
#include <excmg/output/output_fields.h>
#include <excmg/problem/problem.h>

namespace excmg
{
  /// Writes history.csv and solution.pvd as a run goes. Both are whole after
  /// every call. Earlier results stay until the first step is done.
  class TimeSeries
  {
  public:
    TimeSeries(const Problem &problem, OutputFolder &folder);

    /// All that it may come to write.
    static std::vector<std::string> planned_files(const Problem &problem,
                                                  unsigned int   n_ranks);

    /// The time of each frame so far, and its file.
    using Frames = std::vector<std::pair<double, std::string>>;
    const Frames &frames() const { return listed; }

    /// Keeps those of an earlier run, and its checkpoint. Its steps are still
    /// to be added.
    void go_on_from(const Frames &earlier);

    /// Gives the files that were written their names, unless the first step is
    /// still to come.
    void publish();

    void add_step(const StepResult &step);
    void add_frame(double t, const OutputFields &fields);

    /// The names of the two files, as far as they were asked for.
    std::vector<std::string> files() const;

  private:
    void write_list();

    const Problem &problem;
    OutputFolder  &folder;
    Frames         listed;
    bool           is_published = false;
  };
} // namespace excmg
