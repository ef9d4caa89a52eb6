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

    void add_step(const StepResult &step);
    void add_frame(double t, const OutputFields &fields);

    /// The names of the two files, as far as they were asked for.
    std::vector<std::string> files() const;

  private:
    const Problem &problem;
    OutputFolder  &folder;
    std::string    frames;
    std::size_t    n_frames     = 0;
    bool           is_published = false;
  };
} // namespace excmg
