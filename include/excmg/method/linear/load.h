#pragma once

#include <excmg/method/linear/system_matrix.h>

namespace excmg
{
  /**
   * The term M du/dt at the end of a time step, where du/dt = weight u - past.
   * For a step of length tau from u0, backward Euler has the weight 1 / tau and
   * past = weight u0. Crank-Nicolson has 2 / tau, and adds du/dt at u0 to that.
   * So a step of either is a steady problem with the data of its end.
   *
   * Where the stored heat H is not linear in u, the term is weight h - past,
   * where h holds the integrals of H(u) times the shape functions. Then there
   * is no M, and what a step takes from one level of heat it gives to the next.
   */
  struct Storage
  {
    double                          weight = 0;
    Vector                          past;
    std::shared_ptr<const Operator> mass;

    /// h after the last step.
    Vector heat = {};

    /// u0, while a nonlinear step is solved.
    Vector start = {};
  };

  /**
   * One right-hand side b for a SystemMatrix: the sources and fluxes of a
   * linear equation, and in a time step M past. It integrates b whenever that
   * is needed, since to keep it would cost a vector.
   */
  class Load
  {
  public:
    /// What the balance of flows needs to know of b.
    struct Sources
    {
      /// The sums of the cell and point sources' entries, and of their absolute
      /// values.
      double net   = 0;
      double gross = 0;

      /// The sources and fluxes at the fixed nodes, in their order.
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

    Load(const Level   &level,
         Equation       equation,
         const Storage *storage = nullptr);

    /// A part of b that no formula gives. It may be empty.
    Vector given;

    /// b - A u. For a linearized equation, u must be the iterate at which the
    /// matrix was made.
    Residual residual(const SystemMatrix &matrix, const Vector &u);

    /// Turns the result of integrate_sources() into b.
    void complete(const SystemMatrix &matrix, Vector &b);

    const Equation &equation() const { return linear; }

    /// As the last of those two calls found them.
    const Sources &sources() const { return last_sources; }

  private:
    Vector integrate(const SystemMatrix &matrix, const Vector &u);
    void   add_heat(const SystemMatrix &matrix, const Vector &u, Vector &b);

    const Level   &level;
    Equation       linear;
    const Storage *storage;
    Sources        last_sources;
  };

  /// The integrals of the source, the point sources and the fluxes, times each
  /// shape function.
  Vector integrate_sources(const Level    &level,
                           const Equation &equation,
                           const Vector   *u);
} // namespace excmg
