#pragma once

#include <excmg/problem/analysis/landmarks.h>
#include <excmg/problem/problem.h>
#include <excmg/problem/sampler.h>

#include <deque>

namespace excmg
{
  /// How the fields of a problem change in time, seen before any step is taken.
  class DataHistory
  {
  public:
    explicit DataHistory(const Problem &problem);

    /// The last time before each jump or kink, ascending.
    const std::vector<double> &switches() const { return landmarks.switches; }

    /// The rows of tables on which steps land too, but after which they go on
    /// as before.
    const std::vector<double> &kinks() const { return landmarks.kinks; }

    /// Those inside a step, but for any that would leave a sliver of it.
    std::vector<double> kinks_inside(double begin, double end) const;

    /// Times that are no further apart than this are one.
    const double slack;

    /// How far some term departs from a straight line, as a share of its range.
    struct Bend
    {
      double      share = 0;
      std::string origin;
    };

    /// The largest one inside a step, or inside its parts between switches.
    Bend bend(double begin, double end);

    /// Refuses fields that go wrong at one of these times, as far as a few
    /// points tell.
    void check(const std::vector<double> &times) const;

  private:
    /// A term of a field at some points. Its values come time after time.
    struct Signal
    {
      Sampler             sampler;
      Points              points;
      std::string         origin;
      std::vector<double> values;
      double              range = 0;

      std::vector<double> at(double t);
    };

    void add_signals(const Field &field, const Points &points);
    void
    add_signal(const Formula &term, const Field &field, const Points &points);
    void switch_at_kinks_of_values(const Problem &problem);
    Bend bend_between_switches(double begin, double end);

    const Domain                         &domain;
    std::vector<std::pair<Field, Points>> fields;
    Landmarks                             landmarks;
    std::deque<Signal>                    signals;
  };

} // namespace excmg
