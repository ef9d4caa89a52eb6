#pragma once

#include <excmg/problem/field.h>
#include <excmg/problem/mesh/coarse_mesh.h>

namespace excmg
{
  /// u = value, or (diffusion grad u) . n = flux - transfer u.
  struct Boundary
  {
    std::string          name;
    std::optional<Field> value;
    Field                transfer;

    /// Includes transfer times the ambient value.
    Field flux;
  };

  struct PointSource
  {
    Location location;
    double   strength = 0;
    /// A formula in t that multiplies the strength.
    Field in_time = Field(1);
  };

  /// The place of entry (a, b) of a symmetric tensor: xx, yy, zz, xy, xz, yz.
  constexpr unsigned int tensor_entry(const unsigned int a,
                                      const unsigned int b)
  {
    return a == b ? a : a + b + 2;
  }

  /// -div(diffusion grad u) + reaction u = source + point sources. The fields
  /// are zero in voids, and so are the entries of axes that the problem lacks.
  struct Equation
  {
    std::array<Field, 6>     diffusion;
    Field                    reaction;
    Field                    source;
    std::vector<Boundary>    boundaries;
    std::vector<PointSource> point_sources;
    /// The factor of du/dt, in a time-dependent problem.
    Field capacity = Field(1);

    /// Every field in it, those of boundaries and point sources too.
    std::vector<Field *> fields();

    /// The entries of the diffusion, and then the reaction.
    std::vector<Field>            coefficients() const;
    static constexpr unsigned int reaction_coefficient = 6;

    /// One of the fields of every boundary.
    std::vector<Field> on_boundaries(Field Boundary::*field) const;

    bool is_nonlinear() const;

    /// Whether a boundary has a transfer coefficient.
    bool has_transfer() const;

    /// For each boundary, whether it has a Dirichlet condition.
    std::vector<bool> dirichlet_boundaries() const;

    /// Whether both differ only in their sources and boundary values.
    bool has_matrix_of(const Equation &other) const;

    /// The equation whose matrix is the mass matrix M, with these fixed nodes.
    Equation mass_term() const;

    /// With @p weight times the capacity added to the reaction.
    Equation with_storage(double weight) const;

    /// With the reaction and the transfer moved to the right, as a source and
    /// fluxes in u. Their integral is the net inflow.
    Equation with_losses_as_sources() const;

    /// Whether a formula may jump as u changes, and the same equation with each
    /// such jump spread over @p width of u.
    bool     jumps_in_u() const;
    Equation with_ramps(double width) const;

    /// With a Diffusion that may be zero if it uses u.
    Equation allowing_zero() const;

    /// For iterates and coarse levels that overshoot: where a formula in u is
    /// not a number, or Diffusion is not positive, it is zero.
    Equation tolerant() const;

    /**
     * The linear equation whose solution corrects an iterate, with u in its
     * formulas standing for that iterate. Sources and fluxes that fall as u
     * rises get Newton's term. The rest is frozen as in Picard's iteration,
     * which keeps the matrix symmetric and positive definite.
     */
    Equation linearized() const;
  };
} // namespace excmg
