// The two carry_ functions of interior.h. Each free edge takes the mean of the
// bends of the edges beside it, weighted by their nearness. That is Laplace's
// equation across the layers, so the layers between two circles become circles.

#include <excmg/problem/curved/interior.h>
#include <excmg/problem/curved/offsets.h>

namespace excmg::curved
{
  namespace
  {
    using Edge = Curvature::Edge;

    /// Two edges of a cell lie side by side if their ends are closer than this
    /// share of their length.
    constexpr double thin = 0.5;

    /// A bend is carried on while it exceeds this share of the gap to the next
    /// edge.
    constexpr double felt = 0.05;

    /// It is carried as a polynomial through so many of Chebyshev's points,
    /// which follows an arc of 60 degrees to six digits.
    constexpr std::size_t n_samples = 7;
    using Samples                   = std::array<Point, n_samples>;

    std::vector<double> fractions()
    {
      std::vector<double> t(n_samples);
      for (std::size_t s = 0; s < n_samples; ++s)
        t[s] =
          (1 - std::cos(M_PI * static_cast<double>(s + 1) / (n_samples + 1))) /
          2;
      return t;
    }

    /// An edge beside another.
    struct Partner
    {
      Edge   edge;
      double gap;
      double weight;
      bool   is_reversed;
    };

    std::vector<Partner> partners_in(const std::int64_t cell,
                                     const Edge        &edge,
                                     const EdgeStars   &stars)
    {
      const Point          a = stars.mesh.vertex(edge.first);
      const Point          b = stars.mesh.vertex(edge.second);
      std::vector<Partner> partners;
      for (const Edge &other : stars.edges_of(cell))
        {
          const Point  p = stars.mesh.vertex(other.first);
          const Point  q = stars.mesh.vertex(other.second);
          const double along =
            std::max(length(difference(a, p)), length(difference(b, q)));
          const double against =
            std::max(length(difference(a, q)), length(difference(b, p)));
          const double gap = std::min(along, against);
          const double shorter =
            std::min(length(difference(b, a)), length(difference(q, p)));
          if (other != edge && gap < thin * shorter)
            partners.push_back({other, gap, shorter / gap, against < along});
        }
      return partners;
    }

    struct Carrier
    {
      bool    is_free;
      Samples samples{};

      /// Of a free one. A cell in which it has no partner holds it straight,
      /// with the weight 1.
      struct Link
      {
        const Samples *samples;
        double         weight;
        bool           is_reversed;
      };
      std::vector<Link> links        = {};
      double            total_weight = 0;
    };
    using Carriers = std::map<Edge, Carrier>;

    /// The bent edges, and the free ones that feel their bends.
    Carriers find_carriers(const Curvature &curvature,
                           const Outline   &outline,
                           const EdgeStars &stars)
    {
      const std::vector<double>            t = fractions();
      Carriers                             carriers;
      std::vector<std::pair<double, Edge>> sources;
      for (const auto &[edge, number] : curvature.bent_edges())
        {
          Samples &samples =
            carriers.try_emplace(edge, Carrier{false}).first->second.samples;
          double height = 0;
          for (std::size_t s = 0; s < n_samples; ++s)
            height = std::max(
              height, length(samples[s] = curvature.offset(edge, t[s])));
          sources.emplace_back(height, edge);
        }

      // The highest bend goes first, and so as far as it must.
      std::sort(sources.begin(), sources.end());
      while (!sources.empty())
        {
          const auto [height, edge] = sources.back();
          sources.pop_back();
          for (const std::int64_t cell : stars.cells_at(edge))
            for (const Partner &partner : partners_in(cell, edge, stars))
              if (const auto hold = outline.edges.find(partner.edge);
                  height > felt * partner.gap &&
                  (hold == outline.edges.end() || hold->second.normal) &&
                  carriers.try_emplace(partner.edge, Carrier{true}).second)
                sources.emplace_back(height, partner.edge);
        }
      return carriers;
    }

    void link(const Edge      &edge,
              Carrier         &carrier,
              const Carriers  &all,
              const EdgeStars &stars)
    {
      for (const std::int64_t cell : stars.cells_at(edge))
        {
          const std::vector<Partner> partners = partners_in(cell, edge, stars);
          carrier.total_weight += partners.empty() ? 1 : 0;
          for (const Partner &partner : partners)
            {
              carrier.total_weight += partner.weight;
              if (const auto other = all.find(partner.edge); other != all.end())
                carrier.links.push_back({&other->second.samples, partner.weight,
                                         partner.is_reversed});
            }
        }
    }

    /// Successive over-relaxation, with a factor that suits some tens of
    /// layers. Returns the length of the change.
    double relax(Carrier &carrier)
    {
      constexpr double factor  = 1.7;
      double           largest = 0;
      for (std::size_t s = 0; s < n_samples; ++s)
        {
          Point change = scaled(-1, carrier.samples[s]);
          for (const auto &[samples, weight, is_reversed] : carrier.links)
            change = moved(change, weight / carrier.total_weight,
                           (*samples)[is_reversed ? n_samples - 1 - s : s]);
          carrier.samples[s] = moved(carrier.samples[s], factor, change);
          largest            = std::max(largest, length(change));
        }
      return largest;
    }

    /// The face of a cell that lies beside one of its others, with its vertices
    /// in the order of that one's, if the gap is below @p widest.
    std::optional<std::pair<Cell, Face>> face_beside(const Cell       &face,
                                                     const Face       &own,
                                                     const double      widest,
                                                     const CoarseMesh &mesh)
    {
      const Cell                 cell    = mesh.cell(own.cell);
      const std::array<Point, 8> corners = mesh.corners(face);
      const double               farthest =
        std::min(widest, thin * length(difference(corners[1], corners[0])));
      for (unsigned int f = 0; f < cell.shape.n_faces(); ++f)
        {
          Cell         other   = face;
          unsigned int matched = 0;
          for (const unsigned int v : cell.shape.face_vertices(f))
            for (unsigned int c = 0;
                 c < face.shape.n_vertices() && f != own.number; ++c)
              if (length(difference(mesh.vertex(cell.vertices[v]),
                                    corners[c])) < farthest &&
                  (matched >> c & 1U) == 0)
                {
                  other.vertices[c] = cell.vertices[v];
                  matched |= 1U << c;
                  break;
                }
          if (matched + 1 == 1U << face.shape.n_vertices() &&
              (cell.shape.simplex || f == (own.number ^ 1U)))
            return {{other, {own.cell, f}}};
        }
      return std::nullopt;
    }
  } // namespace

  // That departure is smaller than those of the edges by the angle that a face
  // spans. So it can be copied as it is, until a layer is thick enough to take
  // it up.
  void carry_faces_through_layers(Curvature        &curvature,
                                  const Outline    &outline,
                                  const CoarseMesh &mesh)
  {
    const std::size_t           n_sources = curvature.n_bent_faces();
    std::set<std::vector<Edge>> bent;
    const auto                  is_free = [&](const Cell &face) {
      std::vector<Edge> edges = Curvature::edges_of(face);
      std::sort(edges.begin(), edges.end());
      return !std::all_of(edges.begin(), edges.end(), [&](const Edge &edge) {
        return outline.edges.count(edge) > 0;
      }) && bent.insert(edges).second;
    };
    for (std::size_t source = 0; source < n_sources; ++source)
      {
        const auto [first, place] = curvature.bent_face(source);
        const double widest       = curvature.rise_of_face(source) / felt;
        for (std::optional<Face> entry :
             {std::optional(place), mesh.neighbor(place)})
          for (Cell face = first; entry;)
            {
              const auto next = face_beside(face, *entry, widest, mesh);
              if (!next || !is_free(next->first))
                break;
              curvature.bend_face_like(source, face = next->first,
                                       next->second);
              entry = mesh.neighbor(next->second);
            }
      }
    if (curvature.n_bent_faces() > n_sources)
      curvature.link(mesh);
  }

  void carry_through_layers(Curvature       &curvature,
                            const Outline   &outline,
                            const EdgeStars &stars)
  {
    Carriers               carriers = find_carriers(curvature, outline, stars);
    std::vector<Carrier *> free;
    for (auto &[edge, carrier] : carriers)
      if (carrier.is_free)
        link(edge, *free.emplace_back(&carrier), carriers, stars);

    // Layers may be a millionth of the bend. A sweep's change is what each is
    // still off by.
    constexpr int    most_sweeps  = 5000;
    constexpr double reduction    = 1e-9;
    double           first_change = 0;
    for (int sweep = 0; sweep < most_sweeps; ++sweep)
      {
        double change = 0;
        for (Carrier *carrier : free)
          change = std::max(change, relax(*carrier));
        first_change = std::max(first_change, change);
        if (change <= reduction * first_change)
          break;
      }

    for (const auto &[edge, carrier] : carriers)
      if (carrier.is_free)
        {
          const auto         hold   = outline.edges.find(edge);
          const Point        normal = hold != outline.edges.end() ?
                                        hold->second.normal.value_or(Point{}) :
                                        Point{};
          std::vector<Point> offsets(carrier.samples.begin(),
                                     carrier.samples.end());
          for (Point &offset : offsets)
            offset = moved(offset, -dot(offset, normal), normal);
          curvature.bend_edge(edge, polynomial(fractions(), offsets));
        }
  }
} // namespace excmg::curved
