#include <excmg/voxels/spanning_tree.h>

#include <cstring>
#include <deque>

namespace excmg::voxels
{
  namespace
  {
    constexpr std::uint8_t no_face = 6;

    /// Cells are far apart in memory, so each is fetched this many steps before
    /// its turn.
    constexpr std::size_t lead = 16;

    /// The cells that wait for Prim's algorithm, by the grade of their best
    /// face. Within a grade they keep their turn, which makes the branches
    /// short.
    class Frontier
    {
    public:
      explicit Frontier(const Number n_cells)
        : grades(n_cells)
      {
      }

      /// Whether the cell had no better offer. A grade spans a factor of 4.
      bool offer(const Number cell, const float conductance)
      {
        std::uint32_t bits = 0;
        std::memcpy(&bits, &conductance, sizeof(bits));
        const std::uint8_t grade =
          (bits >> std::numeric_limits<float>::digits) + 1;
        if (grade <= grades[cell])
          return false;
        queues[grades[cell] = grade].push_back(cell);
        best = std::max(best, grade);
        return true;
      }

      /// The next cell or none, and one whose turn comes soon.
      std::pair<Number, Number> take()
      {
        for (; best > 0; --best)
          for (std::deque<Number> &queue = queues[best]; !queue.empty();)
            {
              const Number cell = queue.front();
              queue.pop_front();
              if (std::exchange(grades[cell], taken) != taken)
                return {cell, queue.size() > lead ? queue[lead] : cell};
            }
        return {none, none};
      }

    private:
      static constexpr std::uint8_t taken = 255;

      LargeArrayOf<std::uint8_t>      grades;
      std::vector<std::deque<Number>> queues{taken};
      std::uint8_t                    best = 0;
    };
  } // namespace

  SpanningTree::SpanningTree(const TwoPoint &scheme)
    : scheme(scheme)
    , faces(scheme.cells.size())
    , order(scheme.cells.size())
  {
    const Graph &graph = scheme.graph();
    Frontier     frontier(graph.size());
    for (Number cell = 0, n = graph.size(); cell < n; ++cell)
      if (graph.grounds[cell] > 0 && frontier.offer(cell, graph.grounds[cell]))
        {
          faces[cell] = 0;
          while (faces[cell] < no_face && !scheme.is_end(cell, faces[cell]))
            ++faces[cell];
        }

    Number n_taken = 0;
    for (auto next = frontier.take(); next.first != none;
         next      = frontier.take())
      {
             const Number cell = order[n_taken++] = next.first;
             __builtin_prefetch(&graph.neighbors[next.second]);
             for (unsigned int face = 0; face < 2 * graph.dim; ++face)
          if (const Number other = graph.neighbors[cell][face];
              frontier.offer(other, graph.weight(cell, face)))
            faces[other] = face ^ 1U;
      }
    EXCMG_ASSERT(n_taken == graph.size(), "Every cluster has a ground.");
  }

  void SpanningTree::sum_branches(double *values) const
  {
    const Graph &graph = scheme.graph();
    for (std::size_t place = graph.size(); place-- > 0;)
      {
        const Number soon = order[place > lead ? place - lead : 0];
        __builtin_prefetch(&graph.neighbors[soon]);
        __builtin_prefetch(&faces[soon]);
        __builtin_prefetch(&values[soon]);
        const Number cell = order[place];
        if (const Number parent = faces[cell] == no_face ?
                                    cell :
                                    graph.neighbors[cell][faces[cell]];
            parent != cell)
          values[parent] += values[cell];
      }
  }
} // namespace excmg::voxels
