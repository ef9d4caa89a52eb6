#include <excmg/method/coupling/contact_operator.h>
#include <excmg/method/coupling/coupled_level.h>

#include <deque>
#include <numeric>

namespace excmg
{
  namespace
  {
    class BetweenLevels : public Transfer
    {
    public:
      BetweenLevels(const Level &level, const IndexRanges &coarse_fixed)
        : level(level)
        , coarse_fixed(coarse_fixed)
      {
      }

      void restrict(Vector &coarse, Vector &fine) const override
      {
        coarse = level.restrict(fine);
        fill(coarse, coarse_fixed, 0);
      }

      void prolong(Vector &fine, const Vector &coarse) const override
      {
        fine.add(1, level.interpolate(coarse, Interpolation::linear));
      }

    private:
      const Level       &level;
      const IndexRanges &coarse_fixed;
    };

    class CoupledHierarchy : public Hierarchy
    {
    public:
      explicit CoupledHierarchy(std::unique_ptr<Hierarchy> engine)
        : engine(std::move(engine))
      {
      }

    private:
      const Level &refine() override
      {
        return levels.emplace_back(engine->level(levels.size()),
                                   levels.empty() ? nullptr : &levels.back());
      }

      std::unique_ptr<Hierarchy> engine;
      std::deque<CoupledLevel>   levels;
    };
  } // namespace

  // Only a curved mesh changes its sizes from level to level.
  double CoupledLevel::size_of(const unsigned int number,
                               const bool         is_boundary) const
  {
    if (below != nullptr && domain.mesh().curvature() == nullptr)
      return below->size_of(number, is_boundary);
    const auto [size, is_new] = sizes.try_emplace({number, is_boundary});
    if (is_new && is_boundary)
      {
        std::size_t n_boundaries = number + 1;
        for (const BoundaryFace &face : domain.faces)
          n_boundaries = std::max<std::size_t>(n_boundaries, face.boundary + 1);
        std::vector<Field> fields(n_boundaries);
        fields[number] = Field(1);
        size->second   = integrate_boundaries(fields, nullptr, nullptr)[number];
      }
    else if (is_new)
      size->second = sum_of(integrate(
        Formula(Operation::equal,
                {Formula::variable(variable::material), double(number)}),
        nullptr));
    return size->second;
  }

  Field CoupledLevel::weighted(const Field &field) const
  {
    return field.with(domain.circumference() *
                      with_sizes(field.formula, [&](const unsigned int number,
                                                    const bool is_boundary) {
                        return size_of(number, is_boundary);
                      }));
  }

  Equation CoupledLevel::weighted(Equation equation) const
  {
    for (Field &entry : equation.diffusion)
      entry = weighted(entry);
    equation.reaction = weighted(equation.reaction);
    for (Boundary &boundary : equation.boundaries)
      {
        boundary.transfer = weighted(boundary.transfer);
        boundary.flux     = weighted(boundary.flux);
      }
    return equation;
  }

  std::vector<double> CoupledLevel::integrate_boundaries(
    const std::vector<Field> &fields, const Vector *u, Vector *load) const
  {
    std::vector<Field> integrands = fields;
    for (Field &field : integrands)
      field = weighted(field);
    return inner.integrate_boundaries(integrands, u, load);
  }

  const ContactNodes &CoupledLevel::contact_nodes() const
  {
    return contacts ? *contacts : contacts.emplace(*this);
  }

  const WellLine &CoupledLevel::well_line(const Well     &well,
                                          const Equation &equation,
                                          const Vector   *u) const
  {
    return wells.try_emplace(well.name, *this, well, equation, u).first->second;
  }

  std::unique_ptr<Operator>
  CoupledLevel::with_contacts(const Equation &equation, const Vector *u) const
  {
    std::unique_ptr<Operator> cells = inner.discretize(weighted(equation), u);
    if (equation.contacts.empty())
      return cells;

    std::vector<ContactNodes::Link> links;
    for (std::size_t c = 0; c < equation.contacts.size(); ++c)
      for (const ContactNodes::Link &link :
           contact_nodes().links(equation, c, u))
        links.push_back(link);

    ContactOperator::Coarsen next_grid;
    if (below != nullptr)
      next_grid = [this, equation,
                   coarse_u = u != nullptr && !u->empty() ?
                                std::make_shared<Vector>(inject(*u)) :
                                nullptr] {
        return Coarsening{
          below->with_contacts(equation.tolerant(), coarse_u.get()),
          std::make_unique<BetweenLevels>(*this, below->fixed_nodes(equation))};
      };
    return std::make_unique<ContactOperator>(
      std::move(cells), contact_nodes().places(), std::move(links),
      std::move(next_grid));
  }

  // In 2D a well has one place, which nothing couples to another.
  std::unique_ptr<Operator> CoupledLevel::discretize(const Equation &equation,
                                                     const Vector   *u) const
  {
    std::unique_ptr<Operator> a = with_contacts(equation, u);
    for (const PointSource &source : equation.point_sources)
      if (source.well && domain.dim() == 3)
        {
          const WellLine &line = well_line(*source.well, equation, u);
          a                    = std::make_unique<WellOperator>(
            std::move(a), line.places(),
            line.state(equation, source.strength, u).conductances);
        }
    return a;
  }

  void CoupledLevel::add_point_source(const PointSource &source,
                                      const Equation    &equation,
                                      const Vector      *u,
                                      Vector            &load) const
  {
    if (!source.well || domain.dim() < 3)
      return Level::add_point_source(source, equation, u, load);
    const WellLine           &line = well_line(*source.well, equation, u);
    const std::vector<double> shares =
      line.state(equation, source.strength, u).conductances;
    line.places().add_loads(shares,
                            source.strength /
                              std::accumulate(shares.begin(), shares.end(), 0.),
                            load);
  }

  std::unique_ptr<Hierarchy> couple(std::unique_ptr<Hierarchy> engine,
                                    const Problem             &problem)
  {
    const Equation &equation = problem.equation;
    if (problem.domain.is_axisymmetric || equation.has_totals ||
        !equation.contacts.empty() || equation.has_wells())
      return std::make_unique<CoupledHierarchy>(std::move(engine));
    return engine;
  }
} // namespace excmg
