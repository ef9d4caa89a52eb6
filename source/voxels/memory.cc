#include <excmg/voxels/memory.h>

namespace excmg::voxels
{
  namespace
  {
    // The bytes of a vertex: its five vectors, bound, place, ground and
    // aggregate, and its share of the coarse graphs.
    constexpr double bytes_per_vertex = 5 * 8 + 8 + 3 * 4 + 24;

    /// Whether cells may conduct differently. Then they store that, and
    /// aggregates are smaller.
    bool may_vary(const Problem &problem)
    {
      const Domain &domain = problem.domain;
      for (unsigned int d = 0; d < domain.dim(); ++d)
        {
          const std::vector<double>     h = domain.box()->axis(d).widths(0);
          const std::set<unsigned int> &variables =
            problem.equation.diffusion[d].formula.variables();
          if (variables.size() > variables.count(variable::material) ||
              domain.n_materials() > (domain.has_voids() ? 2 : 1) ||
              !std::equal(h.begin() + 1, h.end(), h.begin()))
            return true;
        }
      return false;
    }

    double n_live_cells(const Problem &problem, const unsigned int level)
    {
      return std::ldexp(static_cast<double>(problem.domain.n_live_cells()),
                        static_cast<int>(problem.domain.dim() * level));
    }

    double memory_of_cells(const Problem &problem, const unsigned int level)
    {
      // Measured: the conductances, and the coarse graphs of small and crooked
      // aggregates. It is 40 for two phases, and 250 for noise.
      constexpr double bytes_if_varying = 110;
      return static_cast<double>(product(problem.domain.box()->cells(level))) +
             n_live_cells(problem, level) *
               (4 + (may_vary(problem) ? bytes_if_varying : 0));
    }

    double n_directions(const Problem &problem)
    {
      return static_cast<double>(problem.effective->directions.size());
    }
  } // namespace

  double memory_of_lower_bound(const Problem &problem, const unsigned int level)
  {
    // A cell has its neighbours, perhaps with weights, and its place in the
    // tree. Periodic directions keep two vectors each.
    const double per_cell =
      bytes_per_vertex + 24 + (may_vary(problem) ? 24 : 0) + 6 +
      (problem.domain.is_periodic() ? 16 * (n_directions(problem) - 1) : 0);
    return memory_of_cells(problem, level) +
           per_cell * n_live_cells(problem, level);
  }

  double memory_needed(const Problem &problem, const unsigned int finest)
  {
    const double n_nodes = problem.domain.n_nodes(finest);

    // A run of cells takes 52 bytes, and there is about one for every two nodes
    // that the cells do not account for.
    const double runs = 52 * (n_nodes - n_live_cells(problem, finest)) / 2;
    return 8 * n_nodes * (n_directions(problem) - 1) +
           std::max(memory_of_lower_bound(problem, finest),
                    memory_of_cells(problem, finest) + runs +
                      bytes_per_vertex * n_nodes);
  }
} // namespace excmg::voxels
