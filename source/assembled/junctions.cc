#include <excmg/assembled/element_values.h>
#include <excmg/assembled/junctions.h>

namespace excmg::assembled
{
  namespace
  {
    /// By local number, whether a node's first and last Dirichlet boundary
    /// differ.
    template <int dim>
    std::vector<bool> find_junctions(const Mesh<dim> &mesh,
                                     const Equation  &equation)
    {
      // Ranks agree on greatest values, so the first is counted from the end.
      const auto          n = static_cast<double>(equation.boundaries.size());
      std::vector<double> from_start(mesh.nodes.size());
      std::vector<double> from_end(mesh.nodes.size());
      for (const auto &[element, face, boundary] : mesh.facets)
        if (equation.boundaries[boundary].value)
          for (const unsigned int node : element.nodes_on(face))
            {
              from_start[node] = std::max<double>(from_start[node], boundary);
              from_end[node]   = std::max(from_end[node], n - boundary);
            }
      from_start = mesh.nodes.greatest(from_start);
      from_end   = mesh.nodes.greatest(from_end);

      std::vector<bool> is_junction(mesh.nodes.size());
      for (std::size_t i = 0; i < is_junction.size(); ++i)
        is_junction[i] = from_start[i] + from_end[i] > n;
      return is_junction;
    }

    /// By local number: the integrals of 1 and of (K grad u) . n over a
    /// boundary, times each shape function.
    struct FaceIntegrals
    {
      std::vector<double> area;
      std::vector<double> flux;
    };

    /// They are whole only at junctions, since other faces are passed over.
    template <int dim>
    FaceIntegrals integrate_at_junctions(const Mesh<dim>         &mesh,
                                         const unsigned int       boundary,
                                         const std::vector<bool> &is_junction,
                                         FaceValues<dim>         &face,
                                         Sampler                 &diffusion)
    {
      FaceIntegrals integrals{std::vector<double>(mesh.nodes.size()),
                              std::vector<double>(mesh.nodes.size())};
      for (const auto &facet : mesh.facets)
        {
          if (facet.boundary != boundary)
            continue;
          const std::vector<unsigned int> on_face =
            facet.element.nodes_on(facet.face);
          if (std::none_of(
                on_face.begin(), on_face.end(),
                [&](const unsigned int node) { return is_junction[node]; }))
            continue;

          const auto &values = face.reinit(facet.element, facet.face);
          diffusion.sample_unchecked(face.points());
          for (const unsigned int q : values.quadrature_point_indices())
            {
              const double flux = diffusion_at<dim>(diffusion, q) *
                                  face.gradient(q) * values.normal_vector(q);
              for (const unsigned int v : values.dof_indices())
                if (const unsigned int node = facet.element.nodes[v];
                    std::count(on_face.begin(), on_face.end(), node) > 0)
                  {
                    const double weight =
                      values.shape_value(v, q) * values.JxW(q);
                    integrals.area[node] += weight;
                    integrals.flux[node] +=
                      weight * (std::isfinite(flux) ? flux : 0);
                  }
            }
        }
      return integrals;
    }
  } // namespace

  template <int dim>
  std::vector<JunctionTerm> junction_terms(const Mesh<dim> &mesh,
                                           const Equation  &equation,
                                           const Vector    &u)
  {
    const Nodes              &nodes       = mesh.nodes;
    const std::vector<double> local_u     = nodes.with_ghosts(&u);
    const std::vector<bool>   is_junction = find_junctions(mesh, equation);
    Sampler                   diffusion(mesh.domain,
                                        {equation.diffusion.begin(), equation.diffusion.end()});
    FaceValues<dim>           face(
                mesh, local_u, dealii::update_gradients | dealii::update_normal_vectors);

    Vector                    total_area = Vector::zeros(nodes.space);
    std::vector<JunctionTerm> terms;
    for (unsigned int b = 0; b < equation.boundaries.size(); ++b)
      if (equation.boundaries[b].value)
        {
          const FaceIntegrals own =
            integrate_at_junctions(mesh, b, is_junction, face, diffusion);
          Vector area = Vector::zeros(nodes.space);
          Vector flux = Vector::zeros(nodes.space);
          nodes.add_terms(own.area, area);
          nodes.add_terms(own.flux, flux);
          total_area.add(1, area);
          for (std::size_t i = 0; i < area.size(); ++i)
            if (is_junction[i] && area[i] > 0)
              terms.push_back({i, b, area[i], flux[i]});
        }
    for (JunctionTerm &term : terms)
      term.fraction /= total_area[term.entry];
    return terms;
  }

  template std::vector<JunctionTerm>
  junction_terms(const Mesh<1> &, const Equation &, const Vector &);
  template std::vector<JunctionTerm>
  junction_terms(const Mesh<2> &, const Equation &, const Vector &);
  template std::vector<JunctionTerm>
  junction_terms(const Mesh<3> &, const Equation &, const Vector &);
} // namespace excmg::assembled
