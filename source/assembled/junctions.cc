#include <excmg/assembled/element_values.h>
#include <excmg/assembled/junctions.h>

#include <numeric>

namespace excmg::assembled
{
  namespace
  {
    /// By local number: one more than each node's last Dirichlet boundary below
    /// a bound, which counts in the same way, and 0 if there is none.
    template <int dim>
    std::vector<double> last_boundaries(const Mesh<dim>           &mesh,
                                        const Equation            &equation,
                                        const std::vector<double> &bounds)
    {
      std::vector<double> last(mesh.nodes.size());
      for (const auto &[element, face, boundary] : mesh.facets)
        if (equation.boundaries[boundary].value)
          for (const unsigned int node : element.nodes_on(face))
            if (boundary + 1 < bounds[node])
              last[node] = std::max(last[node], boundary + 1.);
      return mesh.nodes.greatest(last);
    }

    /// By local number: the integrals of 1 and of (K grad u) . n over a
    /// boundary, times the node's shape function.
    struct FaceIntegrals
    {
      std::vector<double> area;
      std::vector<double> flux;
    };

    /// Each node has its own boundary, which @p chosen gives as
    /// last_boundaries() does.
    template <int dim>
    FaceIntegrals integrate_at_junctions(const Mesh<dim>           &mesh,
                                         const std::vector<double> &chosen,
                                         FaceValues<dim>           &face,
                                         Sampler                   &diffusion)
    {
      FaceIntegrals integrals{std::vector<double>(mesh.nodes.size()),
                              std::vector<double>(mesh.nodes.size())};
      for (const auto &facet : mesh.facets)
        {
          std::vector<unsigned int> on_face =
            facet.element.nodes_on(facet.face);
          on_face.erase(std::remove_if(on_face.begin(), on_face.end(),
                                       [&](const unsigned int node) {
                                         return chosen[node] !=
                                                facet.boundary + 1;
                                       }),
                        on_face.end());
          if (on_face.empty())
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
    const Nodes              &nodes   = mesh.nodes;
    const std::vector<double> local_u = nodes.with_ghosts(&u);
    Sampler                   diffusion(mesh.domain,
                                        {equation.diffusion.begin(), equation.diffusion.end()});
    FaceValues<dim>           face(
                mesh, local_u, dealii::update_gradients | dealii::update_normal_vectors);

    // A junction has a last boundary, and one before that.
    std::vector<double> chosen = last_boundaries(
      mesh, equation, std::vector<double>(nodes.size(), INFINITY));
    const std::vector<double> second = last_boundaries(mesh, equation, chosen);
    for (std::size_t i = 0; i < chosen.size(); ++i)
      chosen[i] = second[i] > 0 ? chosen[i] : 0;

    // In each round, every junction takes the next of its few boundaries.
    Vector                    total_area = Vector::zeros(nodes.space);
    std::vector<JunctionTerm> terms;
    for (; nodes.space->communicator.max(
             std::accumulate(chosen.begin(), chosen.end(), 0.)) > 0;
         chosen = last_boundaries(mesh, equation, chosen))
      {
        const FaceIntegrals own =
          integrate_at_junctions(mesh, chosen, face, diffusion);
        Vector area = Vector::zeros(nodes.space);
        Vector flux = Vector::zeros(nodes.space);
        nodes.add_terms(own.area, area);
        nodes.add_terms(own.flux, flux);
        total_area.add(1, area);
        for (std::size_t i = 0; i < area.size(); ++i)
          if (chosen[i] > 0)
            terms.push_back(
              {i, static_cast<unsigned int>(chosen[i]) - 1, area[i], flux[i]});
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
