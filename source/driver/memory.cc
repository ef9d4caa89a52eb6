#include <excmg/assembled/memory.h>
#include <excmg/base/machine/resources.h>
#include <excmg/base/messages.h>
#include <excmg/driver/memory.h>
#include <excmg/lattice/memory.h>
#include <excmg/output/fields.h>
#include <excmg/patches/memory.h>
#include <excmg/problem/survey/survey.h>
#include <excmg/voxels/memory.h>

#include <limits>

namespace excmg
{
  namespace
  {
    /// No machine holds more refinements than this, even of one line.
    constexpr unsigned int most_refinements = 60;

    double available_to_all(const Communicator &communicator)
    {
      return communicator.size() *
             communicator.min(available_memory(std::max(
               communicator.size_on_node(), launched_tasks_on_node())));
    }

    /// What contacts, measures and a stored heat take on all levels, beside the
    /// engine.
    double memory_of_extras(const Problem     &problem,
                            const unsigned int finest,
                            const unsigned int n_ranks)
    {
      // Measured: a node of a surface with its quadrature points, which every
      // rank has, and the vectors of a contact's multigrid in doubles.
      constexpr double bytes_on_surface    = 500;
      constexpr double vectors_of_contacts = 8;

      // Measured: what the search for an extreme needs, and what each keeps.
      constexpr double vectors_of_search  = 3;
      constexpr double vectors_of_extreme = 1.5;

      const Domain &domain  = problem.domain;
      const double per_face = std::pow(std::exp2(finest) + 1, domain.dim() - 1);
      double       n_faces  = 0;
      double n_vectors = (domain.contacts().empty() ? 0 : vectors_of_contacts) +
                         (problem.equation.heat ? 2 : 0);
      for (const std::vector<Face> &faces : domain.contacts())
        n_faces += 2 * static_cast<double>(faces.size());
      const double n_copies   = problem.time ? 2 : 1;
      double       n_extremes = 0;
      for (const Measure &measure : problem.measures)
        {
          n_faces += n_copies * static_cast<double>(measure.faces.size());
          if (measure.faces.empty() && measure.kind >= Measure::Kind::minimum)
            ++n_extremes;
        }
      if (n_extremes > 0)
        n_vectors +=
          vectors_of_search + vectors_of_extreme * n_copies * n_extremes;
      return n_ranks * bytes_on_surface * n_faces * per_face +
             n_vectors * sizeof(double) * domain.n_nodes(finest);
    }

    double memory_of_solves(const Problem     &problem,
                            const unsigned int finest,
                            const unsigned int n_ranks)
    {
      if (problem.solver.engine == Engine::voxels)
        return voxels::memory_needed(problem, finest);

      // A closed operator works on three vectors of the open box, and has two
      // diagonals of its own.
      const double vector = sizeof(double) * problem.domain.n_nodes(finest);
      const double of_one =
        (problem.solver.engine == Engine::lattice ?
           lattice::memory_needed(problem, finest, n_ranks) :
         problem.solver.engine == Engine::patches ?
           patches::memory_needed(problem, finest, n_ranks) :
           assembled::memory_needed(problem, finest, n_ranks)) +
        (problem.domain.is_periodic() ? 6 * vector : 0) +
        memory_of_extras(problem, finest, n_ranks);
      if (!problem.effective)
        return of_one;
      const auto n_directions =
        static_cast<double>(problem.effective->directions.size());
      return (problem.domain.is_periodic() ? of_one : n_directions * of_one) +
             3 * n_directions * vector +
             (problem.effective->first_bounded_level ?
                voxels::memory_of_lower_bound(problem, finest) :
                0);
    }

    /// The fields that the poles keep, and the sensitivities, which every rank
    /// has.
    double memory_of_survey(const Survey      &survey,
                            const unsigned int finest,
                            const unsigned int n_ranks)
    {
      // A fine cell's nodes, in lists that have room to grow, and a reading's
      // results on a level.
      constexpr double bytes_per_cell    = 50;
      constexpr double bytes_per_reading = 600;

      // Measured: the vectors of CG and of the multigrid, for a further pole.
      constexpr double bytes_per_node_of_pole = 55;

      const Domain           &domain  = survey.ground.domain;
      const std::vector<bool> sources = survey.sources();
      const auto n_readings = static_cast<double>(survey.file.readings.size());
      double     below      = 0;
      for (unsigned int level = 0; level < finest; ++level)
        below += domain.n_nodes(level);
      const double kept =
        (survey.charged ? 2 : 1) * below +
        (survey.has_sensitivities ? domain.n_nodes(finest) : 0);
      const double of_sensitivities =
        bytes_per_cell * domain.n_nodes(finest) +
        n_readings * n_ranks * sizeof(double) *
          static_cast<double>(product(survey.stated_cells));
      return memory_of_solves(survey.ground, finest, n_ranks) +
             (Survey::poles_at_once - 1) * bytes_per_node_of_pole *
               domain.n_nodes(finest) +
             sizeof(double) * kept *
               static_cast<double>(
                 std::count(sources.begin(), sources.end(), true)) +
             n_ranks * bytes_per_reading * n_readings * (finest + 1) +
             (survey.has_sensitivities ? of_sensitivities : 0);
    }
  } // namespace

  double n_unknowns(const Problem &problem, const unsigned int level)
  {
    return (problem.survey ? problem.survey->ground : problem)
      .domain.n_nodes(level);
  }

  double memory_needed(const Problem     &problem,
                       const unsigned int finest,
                       const unsigned int n_ranks)
  {
    if (problem.survey)
      return memory_of_survey(*problem.survey, finest, n_ranks);
    const double solving = memory_of_solves(problem, finest, n_ranks);
    if (!problem.output.vtu)
      return solving;
    // Measured: a node's fields, point and cell. By then CG's three vectors
    // have gone, in time two more, and on voxels the multigrid too.
    constexpr double bytes_per_written_node = 255;
    const double     freed_per_node =
      (problem.solver.engine == Engine::voxels ? 8. :
       problem.time                            ? 5. :
                                                 3.) *
      sizeof(double);
    const double n_nodes =
      problem.domain.n_nodes(Fields::written_level(problem, finest));
    const double writing =
      bytes_per_written_node *
      (problem.output.level ? n_nodes : std::min(n_nodes, Fields::most_nodes));
    return solving +
           std::max(writing - freed_per_node * problem.domain.n_nodes(finest),
                    0.);
  }

  double most_unknowns(const Problem &problem, const unsigned int n_ranks)
  {
    if (problem.solver.engine == Engine::voxels)
      return std::numeric_limits<std::uint32_t>::max() - 1;
    if (problem.solver.engine == Engine::lattice &&
        problem.solver.iteration != Iteration::amg_cg)
      return INFINITY;

    // A rank numbers the nodes of its blocks with 32 bits, and has up to four
    // for each unknown.
    constexpr double most_on_patches = 1e9;
    if (problem.solver.engine == Engine::patches &&
        problem.solver.iteration != Iteration::amg_cg)
      return n_ranks * most_on_patches;

    // deal.II and Trilinos count with 32 bits. The transfer needs up to eight
    // numbers a cell, and a rank counts the entries of its rows: 3^dim each on
    // average, and a quarter more if it has more than its share.
    constexpr double largest_index = 2e9;
    const double entries_per_node  = 1.25 * std::pow(3., problem.domain.dim());
    return std::min(largest_index / 8,
                    n_ranks * largest_index / entries_per_node);
  }

  unsigned int finest_level_in_memory(const Problem      &problem,
                                      const Communicator &communicator)
  {
    // On voxels the first rank works alone, with all that its node has free.
    const double available = problem.solver.engine == Engine::voxels ?
                               communicator.min(available_memory(1)) :
                               available_to_all(communicator);
    const auto   needed    = [&](const unsigned int level) {
      return memory_needed(problem, level, communicator.size());
    };
    const unsigned int asked = std::min(problem.refinements, most_refinements);

    // No engine takes less than a vector, so hopeless levels need no estimate.
    int fitting = static_cast<int>(asked);
    while (fitting >= 0 &&
           (sizeof(double) * n_unknowns(problem, fitting) > available ||
            needed(fitting) > available))
      --fitting;
    if (fitting < 0 ||
        (fitting < static_cast<int>(asked) && !problem.solver.has_target()))
      refuse(
        problem.origin + ": Mesh/Refinements",
        "level {} has {:.3g} unknowns and needs {} of memory, but {} is "
        "available. {}",
        asked, n_unknowns(problem, asked), bytes_to_string(needed(asked)),
        bytes_to_string(available),
        fitting < 0 && problem.survey ?
          "Not even the coarse mesh fits: split the survey, or use fewer "
          "cells." :
        fitting < 0 && !problem.image_note.empty() ?
          "The image does not fit: crop it, or use a machine with more." :
        fitting < 0 ?
          "Not even the coarse mesh fits: use fewer Cells, or more nodes." :
          fmt::format("{} refinements would fit.", fitting));

    const double most = most_unknowns(problem, communicator.size());
    while (n_unknowns(problem, fitting) > most)
      if (fitting-- == 0 || !problem.solver.has_target())
        refuse(problem.origin + ": Mesh/Refinements",
               "{} take at most {:.2g} unknowns on {} rank{}. Refine less{}.",
               problem.solver.engine == Engine::voxels ? "Voxels" :
                                                         "Trilinos' matrices",
               most, communicator.size(), communicator.size() > 1 ? "s" : "",
               most < most_unknowns(problem, communicator.size() + 1) ?
                 ", or start more ranks" :
                 "");
    return fitting;
  }
} // namespace excmg
