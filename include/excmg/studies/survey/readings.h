#pragma once

#include <excmg/method/assessment/error_budget.h>
#include <excmg/studies/survey/poles.h>

namespace excmg
{
  /// The readings of a survey on the levels so far, and the quantities that
  /// those give. Each reading is extrapolated as a whole, since the errors of
  /// its poles largely cancel.
  class Readings
  {
  public:
    /// All must outlive this object.
    Readings(const Survey &survey, const Pairs &pairs, const Poles &poles);

    /// Finds how much the far faces matter to each, from the fields of one
    /// level. Collective.
    void weigh_far_faces(const Level &level);

    void add_level(const Poles::Potentials                &potentials,
                   const std::optional<Poles::Potentials> &charged);

    /// Takes the last one back, so that it can be solved more closely.
    void drop_level();

    /// No level before it gives bars to all readings.
    unsigned int first_level_with_bars() const;

    /// All but the sensitivities and the planes.
    SurveyResults results() const;

    /// What users are to know, if the last level so far is the finest.
    Warnings warnings(const SurveyResults &results) const;

  private:
    /// The first level that has enough cells between a reading's electrodes,
    /// and the first from which on they are spread over the nodes alike.
    std::pair<unsigned int, unsigned int>
    first_levels(const Quadrupole &reading) const;

    Quantity extrapolated(std::size_t                 reading,
                          const std::vector<Reading> &levels,
                          const ErrorBudget          &from,
                          double                      variation) const;

    const Survey              &survey;
    const Pairs               &pairs;
    const Poles               &poles;
    const ErrorBudget          budget;
    std::optional<ErrorBudget> charged_budget;

    /// By reading. The lists are by level.
    std::vector<double>               of_far_faces;
    std::vector<std::vector<Reading>> resistances;
    std::vector<std::vector<Reading>> chargeabilities;
  };

  /// Whether each resistance's bar is at most that share of it. One whose bar
  /// holds zero is measured against the largest instead.
  bool meets_target(const SurveyResults &results, double target);
} // namespace excmg
