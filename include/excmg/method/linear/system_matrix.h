#pragma once

#include <excmg/method/linear/floating_parts.h>
#include <excmg/method/linear/multigrid.h>
#include <excmg/method/linear/load.h>

#include <map>

namespace excmg
{
  /// A u = b on one level. For a nonlinear equation, its linearization.
  class System
  {
  public:
    /// What the balance of flows needs to know of the load.
    struct Sources
    {
      /// The sums of the cell and point sources' entries, and of their sizes.
      double net   = 0;
      double gross = 0;

      /// The whole load at the fixed nodes, in the order of their runs.
      std::vector<double>    at_fixed_nodes;
      FloatingParts::Balance floating;
    };

    struct Residual
    {
      Vector vector;

      /// The norm of b on the free nodes, with the fixed values moved into it.
      double load_norm = 0;
      double norm      = 0;
    };

    /// @p u is the iterate at which a nonlinear equation is linearized.
    /// In a time step, A and b include the @p storage.
    System(const Level              &level,
           unsigned int              number,
           const Problem            &problem,
           const Vector             *u,
           const Storage            *storage      = nullptr,
           std::unique_ptr<Operator> ready_matrix = nullptr);

    /// b - A u. Integrates b anew, since to keep it would cost a vector. For a
    /// nonlinear equation, u must be the iterate of the linearization.
    Residual residual(const Vector &u);

    /// Turns a whole_load() into b.
    void complete(Vector &load);

    /// Takes the equation of a later time step, unless that has another matrix.
    bool move_to(const Equation &later, bool coefficients_vary);

    /// What is worth keeping of an earlier step's system, for a new weight: the
    /// one whose multigrids are near enough, or nothing.
    static std::unique_ptr<System> lender_among(std::unique_ptr<System> earlier,
                                                double                  weight);
    void borrow_inverses(std::unique_ptr<System> other)
    {
      lender = std::move(other);
    }

    double storage_weight() const { return weight; }

    const Operator      &matrix() const { return *a; }
    const FloatingParts &floating_parts() const { return floating; }
    const Equation      &equation() const { return linear; }

    /// As the last call of residual() found them.
    const Sources &sources() const { return last_sources; }

    /// Approximate inverses of A. They are set up on first use, and kept.
    const Preconditioner &multigrid(const Multigrid::Cycle &cycle = {}) const;
    const Preconditioner &algebraic_multigrid() const;

    /// A factorization where that is cheap, and else the better multigrid.
    const Preconditioner &best_inverse() const;

    /// Frees their memory.
    void release_inverses() const { inverses.clear(); }

  private:
    const Preconditioner        &
    inverse(const std::string                                  &name,
                   const std::function<Preconditioner(bool singular)> &set_up) const;
    Vector load(const Vector &u);

    const Level              &level;
    unsigned int              number;
    const Problem            &problem;
    const Storage            *storage;
    double                    weight;
    Equation                  linear;
    std::unique_ptr<Operator> a;
    FloatingParts             floating;
    Sources                   last_sources;

    mutable std::map<std::string, Preconditioner> inverses;
    std::unique_ptr<System>                       lender;
    unsigned int                                  n_moves = 0;
  };

  /// The integrals of the source, the point sources and the fluxes.
  Vector whole_load(const Level    &level,
                    unsigned int    number,
                    const Domain   &domain,
                    const Equation &equation,
                    const Vector   *u);

  /// The norm of @p b on the free nodes, with fixed values moved into it.
  double norm_with_fixed_values(const Operator            &a,
                                const Vector              &b,
                                const std::vector<double> &values,
                                const std::vector<Run>    &fixed);
} // namespace excmg
