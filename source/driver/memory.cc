#include <excmg/assembled/memory.h>
#include <excmg/base/messages.h>
#include <excmg/base/resources.h>
#include <excmg/driver/memory.h>
#include <excmg/lattice/memory.h>
#include <excmg/output/output_fields.h>

namespace excmg
{
  namespace
  {
    /// No machine holds more refinements than this, even of one line.
    constexpr unsigned int most_refinements = 60;

    /// deal.II and Trilinos count with 32 bits, and the transfer needs up to
    /// eight numbers a cell.
    constexpr double most_assembled_nodes = 2e9 / 8;

    double available_to_all(const Communicator &communicator)
    {
      std::vector<double> n_ranks_on_node = {1};
      communicator.sum_on_node(n_ranks_on_node);
      return communicator.size() *
             communicator.min(
               available_memory(static_cast<unsigned int>(n_ranks_on_node[0])));
    }
  } // namespace

  double memory_needed(const Problem     &problem,
                       const unsigned int finest,
                       const unsigned int n_ranks)
  {
    const double solving = problem.solver.engine == Engine::lattice ?
                             lattice::memory_needed(problem, finest) :
                             assembled::memory_needed(problem, finest, n_ranks);
    if (!problem.output.vtu)
      return solving;
    // Measured: a node's fields, point and cell. By then CG's three vectors
    // have gone, and in time two more.
    constexpr double bytes_per_written_node = 255;
    const double     freed_per_node = (problem.time ? 5. : 3.) * sizeof(double);
    const double     n_nodes =
      problem.domain.n_nodes(OutputFields::written_level(problem, finest));
    const double writing =
      bytes_per_written_node * (problem.output.level ?
                                  n_nodes :
                                  std::min(n_nodes, OutputFields::most_nodes));
    return solving +
           std::max(writing - freed_per_node * problem.domain.n_nodes(finest),
                    0.);
  }

  unsigned int finest_level_in_memory(const Problem      &problem,
                                      const Communicator &communicator)
  {
    const double available = available_to_all(communicator);
    const auto   needed    = [&](const unsigned int level) {
      return memory_needed(problem, level, communicator.size());
    };
    const unsigned int asked = std::min(problem.refinements, most_refinements);

    // No engine takes less than a vector, so hopeless levels need no estimate.
    int fitting = static_cast<int>(asked);
    while (fitting >= 0 &&
           (sizeof(double) * problem.domain.n_nodes(fitting) > available ||
            needed(fitting) > available))
      --fitting;
    if (fitting < 0 ||
        (fitting < static_cast<int>(asked) && !problem.solver.has_target()))
      refuse(
        problem.origin + ": Mesh/Refinements",
        "level {} has {:.3g} unknowns and needs {} of memory, but {} is "
        "available. {}",
        asked, problem.domain.n_nodes(asked), bytes_to_string(needed(asked)),
        bytes_to_string(available),
        fitting < 0 ?
          "Not even the coarse mesh fits: use fewer Cells, or more nodes." :
          fmt::format("{} refinements would fit.", fitting));

    while (problem.solver.engine == Engine::assembled &&
           problem.domain.n_nodes(fitting) > most_assembled_nodes)
      if (fitting-- == 0 || !problem.solver.has_target())
        refuse(
          problem.origin + ": Mesh/Refinements",
          "the assembled engine takes at most {:.2g} unknowns. Refine less.",
          most_assembled_nodes);
    return fitting;
  }
} // namespace excmg
