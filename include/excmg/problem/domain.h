#pragma once

#include <excmg/formula/formula.h>
#include <excmg/problem/cell_data.h>
#include <excmg/problem/mesh/box.h>
#include <excmg/problem/mesh/clusters.h>
#include <excmg/problem/pinches.h>

namespace excmg
{
  struct BoundaryFace
  {
    Face         face;
    unsigned int boundary = 0;
  };

  /// The coarse mesh, with all that is attached to its cells and faces.
  class Domain
  {
  public:
    Domain() = default;
    explicit Domain(std::shared_ptr<const CoarseMesh> mesh,
                    const Periodicity                &periodic = {});

    const CoarseMesh &mesh() const { return *coarse_mesh; }
    unsigned int      dim() const { return coarse_mesh->dim(); }

    /// The mesh, if it is a box.
    const Box *box() const
    {
      return dynamic_cast<const Box *>(coarse_mesh.get());
    }

    /// The axes of a box along which it repeats. Cells on opposite faces then
    /// share their nodes as neighbours do.
    const Periodicity &periodic() const { return repeats; }
    bool               is_periodic() const { return repeats != Periodicity{}; }

    /// The same face from the other side, which may lie across a periodic box.
    std::optional<Face> neighbor(const Face &face) const;

    /// The same place in the cell beyond a face that it lies on.
    Location across(const Location &location, unsigned int face) const;

    /// The place of a point in a live cell, if there is one.
    std::optional<Location> locate(const Point &point) const
    {
      return mesh().locate(
        point, [&](const std::int64_t cell) { return is_live(cell); });
    }

    /// The contact on which a place lies, if there is one.
    std::optional<unsigned int> contact_at(const Location &location) const;

    /// Where a place lies, on a stretched box too.
    Point position(const Location &location) const;

    /// Whether the mesh turns about the y axis. Every integral then has the
    /// circumference as a factor, which is otherwise 1.
    bool    is_axisymmetric = false;
    Formula circumference() const
    {
      return is_axisymmetric ? 2 * M_PI * Formula::variable(0) : 1;
    }

    /// Gives each coarse cell a material. Material 0 is that of `Equation`.
    void set_materials(std::vector<std::uint16_t> by_cell,
                       std::vector<bool>          is_void);

    std::size_t  n_materials() const { return void_materials.size(); }
    unsigned int material(const std::int64_t cell) const
    {
      return materials.empty() ? 0 : materials[cell];
    }
    bool is_void(const unsigned int material) const
    {
      return void_materials[material];
    }
    bool is_live(const std::int64_t cell) const
    {
      return !is_void(material(cell));
    }
    bool has_voids() const { return n_live < coarse_mesh->n_cells(); }

    /// The inner faces across which u may jump, by contact. Each is given once,
    /// from its contact's first side. This comes after the materials.
    void set_contacts(std::vector<std::vector<Face>> by_contact);
    const std::vector<std::vector<Face>> &contacts() const
    {
      return contact_faces;
    }

    /// Of a face from either side.
    std::optional<unsigned int> contact_of(const Face &face) const;

    /// Whether some cells that touch do not share their nodes, or have none.
    bool has_gaps() const { return has_voids() || !contact_faces.empty(); }

    /// Cells share the nodes of the vertices, edges and faces that they have in
    /// common, except at these. Every engine numbers its nodes so, in the open
    /// box. The first call finds them, and must not come from a sweep's
    /// threads.
    const Pinches &pinches() const
    {
      return pinched ? *pinched : find_pinches();
    }

    /// The pieces of the domain that share no node, numbered from 0.
    unsigned int n_parts() const { return parts->paths.size(); }
    unsigned int part(const std::int64_t cell) const
    {
      return parts->numbers.empty() ? 0 : parts->numbers[cell];
    }

    /// The axes of a box, as bits, along which the part of a cell reaches
    /// across.
    unsigned int paths_through(const std::int64_t cell) const
    {
      return is_live(cell) ? parts->paths[part(cell)] : 0;
    }

    std::int64_t n_live_cells() const { return n_live; }
    double       n_nodes(unsigned int level) const;

    /// That of the coarse cells, with flat faces.
    double volume() const;

    /// By what share of its range a quantity may differ on the true shape.
    double shape_error() const;

    /// That of the coarse cells for which a test holds.
    template <typename Test>
    double volume_where(const Test &holds) const;

    /// The size of a typical cell of a level, as a share of the domain's.
    double relative_cell_size(unsigned int level) const;

    /// The formula, but zero in the voids.
    Formula without_voids(const Formula &formula) const;

    /// The coarsest level on whose cells a formula is constant, if there is
    /// one.
    std::optional<unsigned int>
    level_of_constancy(const Formula &formula) const;

    /// Entry i is the formulas' variable first_data + i.
    std::vector<CellData> data;

    /// The faces that have a condition, in ascending order.
    std::vector<BoundaryFace> faces;

    std::optional<unsigned int> boundary_of(const Face &face) const;
    std::vector<std::vector<Face>>
    faces_by_boundary(std::size_t n_boundaries) const;

    /// Why this is not the domain that was meant, if it is not. No level then
    /// has error bars.
    std::optional<std::string> flaw;

    /// The axis that the user calls x, for messages. See AxisSwap.
    unsigned int stated_x = 0;

  private:
    const Pinches &find_pinches() const;

    std::shared_ptr<const CoarseMesh>      coarse_mesh;
    std::vector<std::uint16_t>             materials;
    std::vector<bool>                      void_materials = {false};
    Periodicity                            repeats{};
    std::shared_ptr<const Clusters>        parts = std::make_shared<Clusters>();
    std::int64_t                           n_live = 0;
    CoarseMesh::Census                     census{};
    mutable std::shared_ptr<const Pinches> pinched;

    std::vector<std::vector<Face>> contact_faces;

    /// Both sides of each, ascending, and the sides that they add to the
    /// census.
    std::vector<BoundaryFace> contact_sides;
    CoarseMesh::Census        split_by_contacts{};
  };

  template <typename Test>
  double Domain::volume_where(const Test &holds) const
  {
    // The cells of a box's row differ only in their widths along x.
    const std::vector<double> widths =
      box() != nullptr ? box()->axis(0).widths(0) : std::vector{1.};
    const auto  n   = static_cast<std::int64_t>(widths.size());
    long double sum = 0;
    for (std::int64_t first = 0; first < coarse_mesh->n_cells(); first += n)
      {
        long double length = 0;
        for (std::int64_t i = 0; i < n; ++i)
          length += widths[i] * static_cast<double>(holds(first + i));
        sum += length / widths[0] * coarse_mesh->volume(first);
      }
    return static_cast<double>(sum);
  }
} // namespace excmg
