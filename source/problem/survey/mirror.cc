#include <excmg/problem/survey/mirror.h>

#include <algorithm>

namespace excmg
{
  std::optional<unsigned int>
  axis_of_symmetry(const Survey               &survey,
                   const Problem              &problem,
                   const std::optional<Field> &chargeability)
  {
    const Domain &domain = problem.domain;
    const Index   cells  = domain.box()->cells(0);
    const Point  &first =
      survey.positions[std::find(survey.is_used.begin(), survey.is_used.end(),
                                 true) -
                       survey.is_used.begin()];
    for (const unsigned int d : {1, 0})
      {
        bool holds = domain.faces.empty() && domain.contacts().empty() &&
                     domain.data.empty() &&
                     !(chargeability && chargeability->formula.depends_on(d));
        for (std::size_t e = 0; e < survey.positions.size(); ++e)
          holds =
            holds && (!survey.is_used[e] || survey.positions[e][d] == first[d]);
        for (unsigned int i = 0; i < problem.equation.diffusion.size(); ++i)
          holds =
            holds &&
            (i < 3 ? !problem.equation.diffusion[i].formula.depends_on(d) :
                     problem.equation.diffusion[i].formula.is(0));
        for (std::int64_t cell = 0; holds && cell < product(cells); ++cell)
          {
            Index on_face = unflatten(cell, cells);
            on_face[d]    = 0;
            holds =
              domain.material(cell) == domain.material(flatten(on_face, cells));
          }
        const std::vector<double> &planes =
          domain.box()->axis(d).coarse_nodes();
        if (holds &&
            std::binary_search(planes.begin(), planes.end() - 1, first[d]))
          return d;
      }
    return std::nullopt;
  }

  Domain upper_half(const Domain      &whole,
                    const unsigned int axis,
                    const double       plane,
                    const unsigned int boundary)
  {
    const Box                 &box  = *whole.box();
    std::array<Axis, 3>        axes = {box.axis(0), box.axis(1), box.axis(2)};
    const std::vector<double> &all  = box.axis(axis).coarse_nodes();
    const std::vector<double>  planes(
       std::lower_bound(all.begin(), all.end(), plane), all.end());
    axes[axis] = Axis(planes, std::vector<std::int64_t>(planes.size() - 1, 1),
                      Formula::variable(0), "Mesh");

    Domain half(std::make_shared<Box>(axes));
    half.flaw = whole.flaw;
    std::vector<std::uint16_t> materials(half.mesh().n_cells());
    for (std::int64_t cell = 0; cell < half.mesh().n_cells(); ++cell)
      materials[cell] = whole.material(
        flatten(unflatten(cell, half.box()->cells(0)), box.cells(0)));
    std::vector<bool> is_void(whole.n_materials());
    for (unsigned int m = 0; m < is_void.size(); ++m)
      is_void[m] = whole.is_void(m);
    half.set_materials(std::move(materials), is_void);
    for (std::int64_t cell = 0; cell < half.mesh().n_cells(); ++cell)
      if (unflatten(cell, half.box()->cells(0))[axis] == 0 &&
          half.is_live(cell))
        half.faces.push_back({{cell, 2 * axis}, boundary});
    return half;
  }
} // namespace excmg
