#pragma once

#include <excmg/method/linear/observer.h>
#include <excmg/problem/survey/survey.h>

#include <map>

namespace excmg
{
  /// The pairs of electrodes whose potentials some readings need, each once and
  /// in one order, since u of A at M is u of M at A.
  class Pairs
  {
  public:
    /// See Quadrupole::for_each_pair().
    explicit Pairs(const std::vector<Quadrupole>                  &readings,
                   const std::vector<std::array<unsigned int, 2>> &sides = {
                     {0, 1}});

    /// Those electrodes.
    std::vector<std::array<std::size_t, 2>> all;

    /// The sum of a reading's terms, from one value for each pair.
    double combine(const Quadrupole &reading,
                   const double     *values,
                   unsigned int      first  = 0,
                   unsigned int      second = 1) const;

    /// The same as the places and signs of those values.
    std::vector<std::pair<std::size_t, double>>
    terms(const Quadrupole &reading,
          unsigned int      first  = 0,
          unsigned int      second = 1) const;

  private:
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> numbers;
  };

  /**
   * The field of 1 A into each electrode. All are loads on one matrix, with one
   * multigrid. The source is the transpose of the interpolation by which an
   * electrode is read, so readings are reciprocal.
   */
  class Poles
  {
  public:
    /// The @p ground is one of the survey's. All must outlive this object.
    Poles(const Survey  &survey,
          const Problem &ground,
          const Pairs   &pairs,
          Hierarchy     &hierarchy,
          Observer      &observer);

    struct Potentials
    {
      /// By pair, with the part of each that makes up for the iteration's
      /// error.
      std::vector<double> values;
      std::vector<double> corrections;

      /// The largest of any pole.
      unsigned int iterations        = 0;
      double       relative_residual = 0;
      bool         reached           = true;
    };

    /// The fields of the finest level would be most of a survey's memory, so a
    /// level is kept only if it is needed again. A rough solve is never kept.
    enum class Manner
    {
      rough,
      once,
      to_keep
    };

    /// Solves the level after the last that was kept. Returns nothing if it is
    /// stopped.
    std::optional<Potentials> solve(unsigned int level, Manner manner);

    /// By electrode. It is null for one that is not solved for.
    std::vector<const Vector *> fields(unsigned int level) const;

    /// The depth of Level::weights() at the electrodes.
    unsigned int depth_on(unsigned int level) const;

  private:
    struct Pole;
    class Solver;

    /// Adds a pole's part to the potentials of its pairs.
    void
    read(const Solver &solver, const Pole &pole, Potentials &potentials) const;

    /// Level 0 has all, since it tells what the far faces do.
    bool is_solved(const std::size_t electrode, const unsigned int level) const
    {
      return level == 0 ? survey.is_used[electrode] : is_source[electrode];
    }

    const Survey           &survey;
    const Problem          &ground;
    const Pairs            &pairs;
    Hierarchy              &hierarchy;
    Observer               &observer;
    const std::vector<bool> is_source;

    /// By electrode, its pairs and its levels that are kept.
    std::vector<std::vector<std::size_t>>  pairs_of;
    std::vector<std::deque<LevelSolution>> kept;
    unsigned int                           n_kept = 0;
  };
} // namespace excmg
