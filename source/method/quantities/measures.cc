#include <excmg/formula/intervals.h>
#include <excmg/formula/material_choice.h>
#include <excmg/method/coupling/point_values.h>
#include <excmg/method/coupling/surface.h>
#include <excmg/method/quantities/measures.h>

#include <numeric>

namespace excmg
{
  namespace
  {
    /// A mean or an integral.
    class Integral : public MeasureFunctional
    {
    public:
      using MeasureFunctional::MeasureFunctional;

      double value(SolvedLevel &solved) const override
      {
        return of(measure(solved).of, solved);
      }

      Reading read(SolvedLevel &solved) const override
      {
        const Field  &field      = measure(solved).of;
        const Field   slope      = slope_of(field);
        const Vector &correction = solved.algebraic_error.correction;
        const auto    absolute   = [](const Field &f) {
          return f.with({Operation::abs, {f.formula}});
        };

        Reading reading;
        reading.value = reading.smooth_value = value(solved);
        reading.sensitivity                  = of(absolute(slope), solved);
        const double gross                   = of(absolute(field), solved);
        reading.extent =
          measure(solved).kind == Measure::Kind::integral ? gross : 0;
        reading.noise =
          noise_of(correction.empty() ? 0 : of(slope, solved, &correction),
                   reading.sensitivity, solved) +
          round_off_of_u * gross;
        if (is_rough(solved, reading))
          reading.of_jumps =
            solved.problem.domain.relative_cell_size(solved.stage.number) *
            gross;
        return reading;
      }

    private:
      /// A level's faces, with u on them.
      struct Faces
      {
        Faces(const Level &level, const std::vector<Face> &faces)
          : surface(level.domain, level.number, faces)
          , values(level, surface.nodes)
        {
        }

        Surface     surface;
        PointValues values;
      };

      /// The mean or the integral of a field, times a finite element function
      /// if there is one.
      double of(const Field       &field,
                const SolvedLevel &solved,
                const Vector      *factor = nullptr) const
      {
        const double sum = integral(field, solved, factor);
        if (measure(solved).kind == Measure::Kind::integral)
          return sum;
        const auto [size, is_new] = sizes.try_emplace(&solved.stage.level);
        if (is_new)
          size->second = integral(Field(1), solved, nullptr);
        return sum / size->second;
      }

      double integral(const Field       &field,
                      const SolvedLevel &solved,
                      const Vector      *factor) const
      {
        const Stage   &stage = solved.stage;
        const Measure &own   = measure(solved);
        if (own.faces.empty())
          {
            std::vector<Formula> counts(own.materials.begin(),
                                        own.materials.end());
            const Vector         load = stage.level.integrate(
                      field.with(select(by_material(counts), field.formula, 0)),
                      &stage.u);
            return factor != nullptr ? dot(load, *factor) : sum_of(load);
          }

        const auto &[surface, values] =
          faces.try_emplace(&stage.level, stage.level, own.faces).first->second;
        const Communicator &ranks = stage.u.space()->communicator;
        Sampler             sampler(stage.level.domain, {field});
        const Points       &points = surface.points(values.of(stage.u));
        ranks.together([&] { sampler.sample(points); });
        const std::vector<double> load = surface.integrals(sampler[0]);

        // Unlike processors would round the sum differently.
        return ranks.max(factor != nullptr ?
                           std::inner_product(load.begin(), load.end(),
                                              values.of(*factor).begin(), 0.) :
                           std::accumulate(load.begin(), load.end(), 0.));
      }

      mutable std::map<const Level *, Faces>  faces;
      mutable std::map<const Level *, double> sizes;
    };
  } // namespace

  MeasureFunctional::MeasureFunctional(const Problem    &problem,
                                       const std::size_t number)
    : Functional(measure_kind, problem.measures[number].name)
    , number(number)
  {
    const Measure &own = problem.measures[number];
    jumps =
      find_jumps(problem, own.of, own.faces.empty() ? nullptr : &own.faces);
  }

  Field MeasureFunctional::slope_of(const Field &field)
  {
    const Formula slope = derivative(field.formula, variable::u);
    return field.with(
      select({Operation::less, {{Operation::abs, {slope}}, Field::largest}},
             slope, 0));
  }

  bool MeasureFunctional::is_rough(SolvedLevel &solved, Reading &reading) const
  {
    const unsigned int level = solved.stage.number;
    bool               rough = false;
    for (const Jump &jump : jumps)
      {
        if (jump.is_missed_on(level) &&
            (jump.is_peak || jump.aligned_from.value_or(level + 1) > level))
          reading.obstacle = {
            "its formula has a layer or a peak that is too thin for the mesh",
            "Let the coarse mesh follow it, or refine the mesh."};
        rough = rough || (!jump.is_peak &&
                          jump.aligned_from.value_or(level) + 2 > level);
      }
    for (const Formula &comparison :
         jumps_in(measure(solved).of.formula, variable::u))
      {
        IntervalEvaluator truth(comparison);
        truth.set(variable::u, {solved.range().first, solved.range().second});
        rough = rough || !truth.evaluate().is_point();
      }
    return rough;
  }

  std::shared_ptr<const Functional> make_integral(const Problem    &problem,
                                                  const std::size_t number)
  {
    return std::make_shared<Integral>(problem, number);
  }
} // namespace excmg
