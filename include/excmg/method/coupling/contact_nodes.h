#pragma once

#include <excmg/method/coupling/point_values.h>
#include <excmg/method/coupling/surface.h>

namespace excmg
{
  /// Contact by contact, each node of its Surface and then the one opposite.
  std::vector<Location> nodes_on_contacts(const Domain &domain,
                                          unsigned int  level);

  /// The nodes of a level on both sides of all contacts, each once. A contact
  /// links each node to the one opposite, with the integral of its shape
  /// function over the resistance. Every call is collective.
  class ContactNodes
  {
  public:
    explicit ContactNodes(const Level &level);

    const PointValues &places() const { return *all; }

    /// From a node on a contact's first side to one on its second.
    struct Link
    {
      std::size_t from;
      std::size_t to;
      double      conductance;
    };

    /// Those of one contact. @p u is that of the formulas.
    std::vector<Link>
    links(const Equation &equation, std::size_t contact, const Vector *u) const;

    /// What goes through one from its first side.
    double
    flow(const Equation &equation, std::size_t contact, const Vector &u) const;

  private:
    struct Sides
    {
      Surface surface;

      /// For each of its nodes: the place, and that of the one opposite.
      std::vector<std::array<std::size_t, 2>> pairs;

      /// For each face, the height of the level's cells on it.
      std::vector<double> heights;
    };

    const Level               &level;
    std::vector<Sides>         contacts;
    std::optional<PointValues> all;
  };
} // namespace excmg
