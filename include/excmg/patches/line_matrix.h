#pragma once

#include <excmg/algebra/sparse_matrix.h>
#include <excmg/patches/mesh/nodes.h>

namespace excmg::patches
{
  /**
   * A positive definite matrix in which most nodes have two couplings at most,
   * and its inverse. The lines are solved on their own, on threads. They end at
   * joints: where they branch, close on themselves or reach another rank. What
   * they leave for the joints is factorized by Trilinos.
   */
  class LineMatrix
  {
  public:
    /// Zeros. Fixed nodes take no part.
    LineMatrix(const Nodes &nodes, const IndexRanges &fixed);

    /// This rank's terms. The diagonal is by entry.
    void                add(Nodes::Entry a, Nodes::Entry b, double value);
    std::vector<double> diagonal;

    /// Ends the adding. Collective.
    void factorize();

    /// Overwrites a right-hand side with the solution. Collective.
    void solve(Vector &v) const;

  private:
    using Entry                 = Nodes::Entry;
    static constexpr Entry none = -1;

    enum class Role : std::uint8_t
    {
      unvisited,
      visited,
      joint,
      fixed
    };

    struct Link
    {
      Entry  partner = none;
      double value   = 0;
    };

    /// A node of a line in T = L D L^T, with the entry of L that leads to it.
    struct Step
    {
      Entry  entry;
      double ratio;
      double inverse_pivot;
    };

    /// A line that ends at a joint, on one side or both.
    struct Spoke
    {
      std::size_t         line;
      std::array<Link, 2> ends;
    };

    void trace_line(Entry first, Link from);
    void factorize_joints();

    /// Solves on a line, for values in its order.
    void solve_line(std::size_t line, double *values) const;

    /// The solution on a spoke, if its joints have these values and there is no
    /// load.
    std::vector<double> response(const Spoke                 &spoke,
                                 const std::array<double, 2> &at_joints) const;

    const Nodes       &nodes;
    const IndexRanges &fixed;

    /// While it is built. Couplings that find no link free make both nodes
    /// joints.
    std::vector<Role>                             roles;
    std::vector<std::array<Link, 2>>              links;
    std::vector<std::tuple<Entry, Entry, double>> further;

    std::vector<Step>        steps;
    std::vector<std::size_t> starts = {0};
    std::vector<Spoke>       spokes;

    /// The owned ones come first.
    std::vector<Entry>     joints;
    std::shared_ptr<Space> joint_space;
    Preconditioner         joint_inverse;
  };
} // namespace excmg::patches
