#pragma once

#include <excmg/method/level/level.h>

namespace excmg
{
  /// The parts of the domain with only Neumann conditions and no reaction. On
  /// each, A is singular: its sources must balance, and its solution is the one
  /// of zero mean.
  class FloatingParts
  {
  public:
    /// The sums of a load's entries and of their absolute values, on each part.
    struct Balance
    {
      std::vector<double> net;
      std::vector<double> gross;
    };

    FloatingParts(const Level    &level,
                  const Equation &equation,
                  const Vector   *u);

    bool any() const { return !volumes.empty(); }

    /// Takes out of @p load the uniform source that makes each part balance,
    /// and returns how it stood before.
    Balance balance(Vector &load) const;

    void remove_mean(Vector &u) const;

    /// Makes @p v orthogonal to the null space of A.
    void project(Vector &v) const;

  private:
    template <typename Term>
    std::vector<double> sums(const Term &term) const;

    IndexRanges         ranges;
    Vector              node_volumes;
    unsigned int        n_parts;
    std::vector<double> volumes;
    std::vector<double> n_nodes;
  };

  /// What messages call a part of a domain.
  std::string name_of_part(const Domain &domain, unsigned int part);

  /**
   * Refuses sources that do not balance, given how they stood on each level so
   * far. Quadrature alone upsets a true balance, but by less on each level.
   * Returns the largest imbalance that it lets pass, relative to the sources.
   */
  double check_balance(const std::vector<FloatingParts::Balance> &levels,
                       const Problem                             &problem);
} // namespace excmg
