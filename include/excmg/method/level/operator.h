#pragma once

#include <excmg/algebra/sparse_matrix.h>
#include <excmg/base/point.h>
#include <excmg/method/level/directions.h>
#include <excmg/method/level/index_ranges.h>

#include <array>
#include <optional>

namespace excmg
{
  struct Coarsening;

  /**
   * The matrix A of one grid. Its results are zero at fixed nodes, so for
   * vectors that are zero there, it is the matrix of the free nodes.
   */
  class Operator
  {
  public:
    /// What the best multigrid costs here, in iterations of Jacobi-CG.
    struct MultigridCost
    {
      bool   algebraic;
      double set_up;
      double per_digit;

      /// The share of both that is left if float_multigrid() is used.
      double share_in_floats = 1;
    };

    virtual ~Operator() = default;

    virtual const std::shared_ptr<const Space> &space() const = 0;

    /// The nodes with a Dirichlet condition. See Level::fixed_nodes().
    virtual const IndexRanges &fixed_nodes() const = 0;

    /// dst = A src. Returns src^T A src, with the fixed rows.
    virtual double apply(Vector &dst, const Vector &src) const = 0;

    /// r = b - A x. r may be b.
    virtual void
    residual(Vector &r, const Vector &b, const Vector &x) const = 0;

    /// The same, and returns the norm of r. If @p r is null, it is not kept.
    virtual double
    residual_norm(Vector *r, const Vector &b, const Vector &x) const;

    /// dst += A src at the free nodes. The fixed ones may become zero.
    virtual void add_product(Vector &dst, const Vector &src) const;

    /// dst = x + weight B^-1 (b - A x), for an x that is zero at fixed nodes.
    virtual void relax(Vector       &dst,
                       const Vector &b,
                       const Vector &x,
                       double        weight) const = 0;

    /// The same for x = 0. An operator whose B is not that of inverse_bound()
    /// overrides both.
    virtual void
    relax_from_zero(Vector &dst, const Vector &b, const double weight) const
    {
      inverse_bound().apply(dst, b, weight);
    }

    virtual void
    gauss_seidel(Vector &x, const Vector &b, bool forward) const = 0;

    /// This rank's terms of A u at the fixed nodes, in their order.
    virtual std::vector<double> fixed_rows(const Vector &u) const = 0;

    virtual const Diagonal &inverse_diagonal() const = 0;

    /// The inverse of a diagonal matrix B with A <= B. Smoothing with it needs
    /// no estimate of an eigenvalue.
    virtual const Diagonal &inverse_bound() const = 0;

    /// This rank's terms of the entries. @p numbers holds one more than the row
    /// of each node, and 0 for those that are left out.
    virtual std::vector<SparseMatrix::Term>
    terms(const Vector & /*numbers*/) const
    {
      EXCMG_ASSERT(false, "An operator that goes to Trilinos lists its terms.");
      return {};
    }

    /// Gives the copies of other ranks' nodes, which must be zero, their
    /// values.
    virtual void fill_copies(Vector & /*v*/) const {}

    /// Of a grid of rows and columns: the entries on its faces, ascending, with
    /// their places.
    struct Outline
    {
      Index                                      n_nodes;
      std::vector<std::pair<std::size_t, Index>> nodes;
    };
    virtual std::optional<Outline> outline() const { return std::nullopt; }

    /// The matrix that preconditioners are made from. Where a product with A is
    /// costly, that is a cheap one next to it.
    virtual const Operator &twin() const { return *this; }

    /// Null if the engine has none, or none for this matrix.
    virtual std::unique_ptr<FloatMultigrid>
    float_multigrid(bool /*singular*/) const
    {
      return nullptr;
    }

    /// The next grid of multigrid, unless this one is the coarsest.
    virtual std::optional<Coarsening> coarsen() const = 0;

    /// Trilinos' inverses of A. @p singular says that A may be semi-definite.
    virtual Preconditioner factorization(bool singular) const       = 0;
    virtual Preconditioner algebraic_multigrid(bool singular) const = 0;

    /// Whether a factorization costs no more than a few iterations.
    virtual bool          is_small() const       = 0;
    virtual MultigridCost multigrid_cost() const = 0;

    /// The matrix of the free nodes, if there is one for Trilinos' CG to use.
    virtual const SparseMatrix *sparse_matrix() const { return nullptr; }

    /// Whether plus() is quicker than to discretize the sum.
    virtual bool is_costly_to_make() const { return false; }

    /// A + factor times another one of the same level.
    virtual std::unique_ptr<Operator> plus(double /*factor*/,
                                           const Operator & /*other*/) const
    {
      return nullptr;
    }
  };

  /// The interpolation P between two grids of multigrid.
  class Transfer
  {
  public:
    virtual ~Transfer() = default;

    /// coarse = P^T fine. It may spoil the fine vector.
    virtual void restrict(Vector &coarse, Vector &fine) const = 0;

    /// fine += P coarse.
    virtual void prolong(Vector &fine, const Vector &coarse) const = 0;
  };

  struct Coarsening
  {
    /// P^T A P.
    std::unique_ptr<Operator> coarse;
    std::unique_ptr<Transfer> transfer;

    /// The coarse grid is to deal with the spectrum of B^-1 A below this, and
    /// the smoother with the rest, up to 1.
    double lowest_smoothed = usual_lowest_smoothed;

    /// A W-cycle goes twice only to a grid that is smaller by this factor.
    /// Otherwise it would cost exponentially much.
    static constexpr double least_ratio_for_two_visits = 2.5;

    /// For Gershgorin's bound, which lies up to half above the spectrum.
    static constexpr double usual_lowest_smoothed = 0.15;
  };

  /// The weights of Operator::relax() that make a Chebyshev polynomial on
  /// [lowest, 1], whose degree is enough to damp all of that about threefold.
  std::vector<double> chebyshev_weights(double       lowest,
                                        unsigned int least_degree = 2);

  /// The most nodes whose factorization costs no more than a few multigrid
  /// cycles. A line has no fill, and the fill grows with the dimension.
  constexpr double most_factorized_nodes(const unsigned int dim)
  {
    return dim == 1 ? 1e6 : dim == 2 ? 1200 : 800;
  }
} // namespace excmg
