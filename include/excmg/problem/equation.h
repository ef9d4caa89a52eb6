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

  /// The flow per area across some inner faces is the jump in u over this
  /// resistance. The domain has the faces.
  struct Contact
  {
    std::string name;
    Field       resistance;

    /// Whether all faces are seen from one material, so that a flow has a sign.
    bool has_direction = false;
  };

  /// A vertical hole, in which u is the same all along the screen.
  struct Well
  {
    std::string name;
    std::string origin;
    double      radius = 0;

    /// The ends of the screen, from below. In 2D they are one point.
    std::array<Point, 2>    ends{};
    std::array<Location, 2> places{};

    /// One point on its wall in each quadrant. Bit 0 is east, and bit 1 north.
    std::array<Point, 4> wall_at(const double z) const
    {
      const auto [x, y, bottom] = ends[0];
      const double step         = radius / std::sqrt(2.);
      return {{{x - step, y - step, z},
               {x + step, y - step, z},
               {x - step, y + step, z},
               {x + step, y + step, z}}};
    }
  };

  struct PointSource
  {
    Location location;
    double   strength = 0;
    /// A formula in t that multiplies the strength.
    Field in_time = Field(1);

    /// Through which it enters, if it does not at a point.
    std::optional<Well> well = std::nullopt;
  };

  /// Heat per volume, which is taken up evenly between two values of u.
  struct Melting
  {
    Field   latent_heat;
    Formula start;
    Formula end;
  };

  /// Stands for one over the size of a material or a boundary, which each level
  /// measures for itself. Until then it is 1.
  Formula per_size(unsigned int number, bool of_boundary);

  /// The formula with those sizes, by number and kind.
  Formula with_sizes(const Formula                                   &formula,
                     const std::function<double(unsigned int, bool)> &size_of);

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

    /// Where the stored heat is not linear in u: the capacity's integral over
    /// u, and what melting adds to it.
    std::optional<Field>   heat    = std::nullopt;
    std::optional<Melting> melting = std::nullopt;

    std::vector<Contact> contacts = {};

    /// Whether any formula uses per_size().
    bool has_totals = false;

    /// Whether the cells' matrices are the mean of Gauss's rule and the
    /// trapezoidal one. On cubes, the error in h^2 then vanishes wherever u is
    /// harmonic. It takes the lattice, no reaction, and a diagonal diffusion
    /// that is constant in each coarse cell.
    bool is_blended = false;

    /// The two points of that rule, or of Gauss's, on the unit interval.
    std::array<double, 2> quadrature_points() const
    {
      const double blended = std::sqrt(1. / 6);
      return is_blended ? std::array{0.5 - blended, 0.5 + blended} :
                          gauss_points;
    }

    /// Every field in it, those of boundaries and point sources too.
    std::vector<Field *> fields();

    /// The entries of the diffusion, and then the reaction.
    std::vector<Field>            coefficients() const;
    static constexpr unsigned int reaction_coefficient = 6;

    /// One of the fields of every boundary.
    std::vector<Field> on_boundaries(Field Boundary::*field) const;

    bool is_nonlinear() const;
    bool has_wells() const;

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

    /// The comparisons at which formulas jump as u changes. Those of the
    /// capacity are only kinks of the heat.
    std::vector<Formula> jumps_in_u() const;

    /// With each of those spread over @p width of u, and no melting range
    /// narrower than melting_share times that.
    Equation                with_ramps(double width) const;
    static constexpr double melting_share = 0.5;

    /// With a Diffusion that may be zero if it uses u.
    Equation allowing_zero() const;

    /// For iterates and coarse levels that overshoot: where a formula in u is
    /// not a number, or a coefficient is out of its range, it is zero.
    Equation tolerant() const;

    /**
     * The linear equation whose solution corrects an iterate, with u in its
     * formulas standing for that iterate. Sources and fluxes that fall as u
     * rises get Newton's term. The rest is frozen as in Picard's iteration,
     * which keeps the matrix symmetric and positive definite. The latent heat
     * becomes part of the heat and of the capacity.
     */
    Equation linearized() const;
  };
} // namespace excmg
