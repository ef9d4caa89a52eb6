#include <excmg/assembled/element_values.h>
#include <excmg/assembled/shared_nodes.h>

namespace excmg::assembled
{
  namespace
  {
    double trace(Sampler &diffusion, const unsigned int point)
    {
      return diffusion[0][point] + diffusion[1][point] + diffusion[2][point];
    }
  } // namespace

  template <int dim>
  Gradients<dim>::Gradients(const Mesh<dim> &mesh, const Vector &u)
    : mesh(mesh)
    , u(mesh.nodes.with_ghosts(&u))
  {
  }

  template <int dim>
  Points
  Gradients<dim>::near_corners(const typename Mesh<dim>::Element &element) const
  {
    const dealii::Point<dim> center = element.cell->center();
    Points                   points;
    for (const unsigned int v : element.cell->vertex_indices())
      points.add(mesh.position(element.cell->vertex(v) +
                               2 * AveragedFlux::inset *
                                 (center - element.cell->vertex(v))),
                 element.coarse_cell, u[element.nodes[v]]);
    return points;
  }

  template <int dim>
  std::vector<double> Gradients<dim>::leading_trace(Sampler &diffusion) const
  {
    std::vector<double> lead(mesh.nodes.size());
    for (const auto &element : mesh.elements)
      {
        diffusion.sample_unchecked(near_corners(element));
        for (const unsigned int v : element.cell->vertex_indices())
          lead[element.nodes[v]] =
            std::fmax(lead[element.nodes[v]], trace(diffusion, v));
      }
    return mesh.nodes.greatest(lead);
  }

  template <int dim>
  AveragedFlux Gradients<dim>::averaged_flux(const Equation &equation) const
  {
    const Nodes &nodes = mesh.nodes;
    const bool   uniform =
      std::all_of(equation.diffusion.begin(), equation.diffusion.end(),
                  [](const Field &k) { return k.formula.is_constant(); });
    Sampler                   diffusion(mesh.domain,
                                        {equation.diffusion.begin(), equation.diffusion.end()});
    const std::vector<double> lead =
      uniform ? std::vector<double>(nodes.size()) : leading_trace(diffusion);

    std::vector<std::vector<double>> sums(dim,
                                          std::vector<double>(nodes.size()));
    std::vector<double>              weights(nodes.size());
    std::vector<double>              exposed(nodes.size());
    std::vector<double>              counts(nodes.size());
    CellValues<dim>                  cell(mesh, u, dealii::update_gradients,
                                          CellValues<dim>::Rule::vertices);
    for (const auto &element : mesh.elements)
      {
        const auto &values = cell.reinit(element);
        if (!uniform || &element == &mesh.elements.front() ||
            mesh.coarse.has_simplices)
          diffusion.sample_unchecked(near_corners(element));
        for (const unsigned int v : element.cell->vertex_indices())
          if (const unsigned int node = element.nodes[v];
              trace(diffusion, v) > 0 &&
              trace(diffusion, v) >= AveragedFlux::same_side * lead[node])
            {
              const dealii::Tensor<1, dim> flux =
                -diffusion_at<dim>(diffusion, v) * cell.gradient(v);
              for (unsigned int d = 0; d < dim; ++d)
                sums[d][node] += flux[d] / values.JxW(v);
              weights[node] += 1 / values.JxW(v);
              ++counts[node];
            }
          else
            exposed[node] = 1;
        for (const unsigned int f : element.cell->face_indices())
          if (element.cell->at_boundary(f))
            for (const unsigned int node : element.nodes_on(f))
              exposed[node] = 1;
      }

    AveragedFlux flux(nodes.space, dim);
    Vector       total = Vector::zeros(nodes.space);
    for (unsigned int d = 0; d < dim; ++d)
      nodes.add_terms(sums[d], flux.components[d]);
    nodes.add_terms(weights, total);
    nodes.add_terms(counts, flux.n_cells);
    flux.divide_by(total);
    exposed = nodes.greatest(exposed);
    flux.surrounded.assign(
      [exposed = exposed.data()](const long i) { return 1 - exposed[i]; });
    return flux;
  }

  template <int dim>
  AveragedFlux Gradients<dim>::averaged_descent() const
  {
    Equation laplace;
    std::fill_n(laplace.diffusion.begin(), dim, Field(1));
    return averaged_flux(laplace);
  }

  template <int dim>
  std::vector<double>
  Gradients<dim>::contested_nodes(const Equation &equation) const
  {
    // A node is contested if its first and last boundary differ.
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
    std::transform(from_start.begin(), from_start.end(), from_end.begin(),
                   from_start.begin(), [&](const double a, const double b) {
                     return a + b > n ? 1. : 0.;
                   });
    return from_start;
  }

  template <int dim>
  std::vector<Share> Gradients<dim>::shares(const Equation &equation) const
  {
    const Nodes              &nodes     = mesh.nodes;
    const std::vector<double> contested = contested_nodes(equation);
    Sampler                   diffusion(mesh.domain,
                                        {equation.diffusion.begin(), equation.diffusion.end()});
    FaceValues<dim>           face(
                mesh, u, dealii::update_gradients | dealii::update_normal_vectors);
    Vector             total_area = Vector::zeros(nodes.space);
    std::vector<Share> result;

    for (unsigned int b = 0; b < equation.boundaries.size(); ++b)
      {
        if (!equation.boundaries[b].value)
          continue;
        std::vector<double> area_terms(nodes.size());
        std::vector<double> flux_terms(nodes.size());
        for (const auto &facet : mesh.facets)
          {
            if (facet.boundary != b)
              continue;
            const std::vector<unsigned int> on_face =
              facet.element.nodes_on(facet.face);
            if (std::none_of(
                  on_face.begin(), on_face.end(),
                  [&](const unsigned int node) { return contested[node] > 0; }))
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
                      area_terms[node] +=
                        values.shape_value(v, q) * values.JxW(q);
                      flux_terms[node] += values.shape_value(v, q) *
                                          values.JxW(q) *
                                          (std::isfinite(flux) ? flux : 0);
                    }
              }
          }
        Vector area = Vector::zeros(nodes.space);
        Vector flux = Vector::zeros(nodes.space);
        nodes.add_terms(area_terms, area);
        nodes.add_terms(flux_terms, flux);
        total_area.add(1, area);
        for (std::size_t i = 0; i < area.size(); ++i)
          if (contested[i] > 0 && area[i] > 0)
            result.push_back({i, b, area[i], flux[i]});
      }
    for (Share &share : result)
      share.fraction /= total_area[share.entry];
    return result;
  }

  template class Gradients<1>;
  template class Gradients<2>;
  template class Gradients<3>;
} // namespace excmg::assembled
