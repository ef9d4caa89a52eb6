#pragma once

#include <excmg/method/coupling/contact_nodes.h>
#include <excmg/method/coupling/coupled_operator.h>

namespace excmg
{
  /**
   * An engine's matrix with the links of the contacts. Its multigrid goes down
   * the levels themselves, since only those keep the two sides apart. Its
   * smoother solves for linked nodes together, so that a good contact costs no
   * iterations.
   */
  class ContactOperator : public CoupledOperator
  {
  public:
    /// Gives the next grid, and is empty on level 0.
    using Coarsen = std::function<Coarsening()>;

    ContactOperator(std::unique_ptr<const Operator> inner,
                    const PointValues              &places,
                    std::vector<ContactNodes::Link> links,
                    Coarsen                         next_grid);

    void relax(Vector       &dst,
               const Vector &b,
               const Vector &x,
               double        weight) const override;
    void
    relax_from_zero(Vector &dst, const Vector &b, double weight) const override;

    std::vector<SparseMatrix::Term> terms(const Vector &numbers) const override;

    std::optional<Coarsening> coarsen() const override;
    MultigridCost             multigrid_cost() const override;

  private:
    std::vector<double>
    couple(const std::vector<double> &values) const override;
    std::vector<double> diagonal_of_coupling(bool bound) const override;

    /// B + C on the places, where B is the inner bound, after Gaussian
    /// elimination. Each link then holds its multiplier, and leads to a later
    /// place. Fixed nodes have a zero.
    struct Factors
    {
      std::vector<double>             inverse_pivots;
      std::vector<ContactNodes::Link> links;
    };
    const Factors &factors() const;

    const std::vector<ContactNodes::Link> links;
    const Coarsen                         next_grid;
    mutable std::optional<Factors>        known_factors;
  };
} // namespace excmg
