#pragma once

#include <excmg/jobs/job.h>

#include <ostream>

namespace excmg
{
  /// One problem, solved for every combination of the values of some constants.
  class Sweep
  {
  public:
    /// Each of the @p ranges reads "d=0.1, 0.2". The first changes slowest.
    Sweep(std::filesystem::path           file,
          std::vector<std::string>        overrides,
          const std::vector<std::string> &ranges,
          const Communicator             &communicator);

    std::size_t size() const { return n_points; }

    /// Checks every point, and returns the problem of the one that needs most
    /// memory. Collective.
    Problem check(const Job &job, Observer &observer) const;

    /// Solves them, each in a folder of its own below the job's, and prints a
    /// line as each ends. One that fails is marked. A job that resumes keeps
    /// those that are done. Returns whether all have converged. Collective.
    bool run(const Job &job, Observer &observer, std::ostream &screen) const;

  private:
    /// "d = 0.1" for each constant.
    std::vector<std::string> definitions(std::size_t point) const;
    Problem                  problem(std::size_t point) const;
    Job                      job_of(std::size_t point, const Job &whole) const;

    /// Runs @p work, and names the point in its refusal.
    void at(std::size_t point, const std::function<void()> &work) const;

    const std::filesystem::path    file;
    const std::vector<std::string> overrides;
    const Communicator             communicator;

    /// The name of each constant, and the texts of its values.
    std::vector<std::pair<std::string, std::vector<std::string>>> constants;
    std::size_t                                                   n_points = 1;
  };
} // namespace excmg
