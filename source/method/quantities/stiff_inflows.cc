#include <excmg/formula/calculus.h>
#include <excmg/method/linear/linear_solver.h>
#include <excmg/method/quantities/stiff_inflows.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace excmg
{
  namespace
  {
    /// An inflow is stiff if round-off takes more than this share of the
    /// largest flow, and the matrix has at least this contrast. Without one,
    /// there is just no flow.
    constexpr double harmful_share  = 1e-8;
    constexpr double least_contrast = 1e3;

    /// Each of two solves for u minus a constant gains nearly all digits.
    /// Multigrid does so in far fewer iterations.
    constexpr double       reduction       = 1e-14;
    constexpr unsigned int most_iterations = 200;

    /// A stage's solution, as that of another equation.
    struct Restatement
    {
      Restatement(const Stage &original, const Equation &equation)
        : stage(original.level, equation, nullptr)
      {
        stage.u      = original.u.copy();
        stage.matrix = original.matrix;
        if (original.storage != nullptr)
          {
            storage = {original.storage->weight, original.storage->past.copy(),
                       original.storage->mass};
            stage.storage = &storage;
          }
        stage.load =
          std::make_unique<Load>(stage.level, equation, stage.storage);
      }

      Storage storage;
      Stage   stage;
    };

    std::vector<bool> find_stiff(const Stage          &stage,
                                 const Flows::Inflows &inflows)
    {
      double largest = stage.load->sources().gross;
      for (const Flows::Inflow &inflow : inflows)
        largest = std::max(
          {largest, std::abs(inflow.net), inflow.gross.value_or(0) / 2});
      std::vector<bool> is_stiff(inflows.size());
      for (std::size_t b = 0; b < inflows.size(); ++b)
        is_stiff[b] = inflows[b].round_off > harmful_share * largest &&
                      stage.matrix->contrast() > least_contrast;
      return is_stiff;
    }

    /// What comes in through a Robin face goes on into the cells. So it is
    /// their residual there, as on a Dirichlet face.
    Flows::Inflows into_cells(const Stage    &stage,
                              const Equation &as_dirichlet,
                              const Vector   &correction)
    {
      Restatement restated(stage, as_dirichlet);
      restated.stage.matrix = std::make_shared<SystemMatrix>(
        stage.level, as_dirichlet, &stage.u, restated.storage.weight);
      if (restated.storage.mass)
        restated.storage.mass =
          stage.level.discretize(as_dirichlet.mass_term(), nullptr);
      restated.stage.residual();
      return Flows(restated.stage).inflows(correction);
    }

    /// The equation for u minus a constant.
    Equation shifted(Equation equation, const double constant)
    {
      for (Field *field : equation.fields())
        *field = field->substituted(variable::u,
                                    Formula::variable(variable::u) + constant);
      equation.source.formula =
        equation.source.formula - equation.reaction.formula * constant;
      for (Boundary &boundary : equation.boundaries)
        boundary.flux.formula =
          boundary.flux.formula - boundary.transfer.formula * constant;
      return equation;
    }

    /// u minus its value on a boundary is small next to that, so it has digits
    /// to spare. It is one more load on the same matrix.
    std::optional<Flows::Inflow> from_difference(const Stage          &stage,
                                                 const SolverSettings &settings,
                                                 const std::size_t     boundary,
                                                 const double          value)
    {
      Restatement restated(stage, shifted(stage.load->equation(), value));
      Stage      &difference = restated.stage;
      Vector      constant   = Vector::zeros(stage.u.space());
      fill(constant, stage.level.nodes(), value);
      difference.u.add(-1, constant);
      if (restated.storage.mass)
        restated.storage.past.add(-restated.storage.weight, constant);

      Vector correction;
      for (int pass = 0; pass < 2; ++pass)
        {
          Load::Residual residual = difference.residual();
          Goal           goal;
          goal.first_residual  = residual.norm;
          goal.residual        = reduction * residual.norm;
          goal.most_iterations = most_iterations;
          correction           = Vector::zeros(stage.u.space());
          try
            {
              LinearSolver(*stage.matrix, settings, goal)
                .solve_by_best_method(correction, residual.vector);
            }
          catch (const NotPositiveDefinite &)
            {
              // The matrix itself has lost those digits.
              return std::nullopt;
            }
          difference.u.add(1, correction);
        }

      // The last correction stands for what is left.
      return Flows(difference).inflows(correction)[boundary];
    }

    double largest_value_on(const Stage       &stage,
                            const IndexRanges &fixed,
                            const std::size_t  boundary)
    {
      double largest = -std::numeric_limits<double>::max();
      for_each_entry(fixed, [&](const std::size_t  entry, std::size_t,
                                const unsigned int label) {
        largest =
          label == boundary ? std::max(largest, stage.u[entry]) : largest;
      });
      return stage.u.space()->communicator.max(largest);
    }

    void take_if_better(const Flows::Inflow &other, Flows::Inflow &inflow)
    {
      if (other.round_off >= inflow.round_off)
        return;
      inflow       = other;
      inflow.gross = other.gross.value_or(0);
    }
  } // namespace

  void mend_stiff_inflows(const Stage          &stage,
                          const SolverSettings &settings,
                          const Vector         &correction,
                          Flows::Inflows       &inflows)
  {
    std::vector<bool> is_stiff = find_stiff(stage, inflows);
    if (std::count(is_stiff.begin(), is_stiff.end(), true) == 0)
      return;

    Equation as_dirichlet = stage.load->equation();
    for (std::size_t b = 0; b < inflows.size(); ++b)
      if (Boundary &boundary = as_dirichlet.boundaries[b];
          is_stiff[b] && !boundary.value)
        boundary = {boundary.name, Field(), {}, {}};
    if (as_dirichlet.dirichlet_boundaries() !=
        stage.load->equation().dirichlet_boundaries())
      {
        const Flows::Inflows others =
          into_cells(stage, as_dirichlet, correction);
        for (std::size_t b = 0; b < inflows.size(); ++b)
          take_if_better(others[b], inflows[b]);
      }

    // Once one inflow is mended, the largest flow may be far smaller, and
    // others stiff beside it.
    std::vector<bool> is_tried(inflows.size());
    is_stiff = find_stiff(stage, inflows);
    for (bool has_changed = true; std::exchange(has_changed, false);)
      for (std::size_t b = 0; b < inflows.size(); ++b)
        if (!is_tried[b] && as_dirichlet.boundaries[b].value && is_stiff[b])
          {
            is_tried[b] = has_changed = true;
            if (const double value = largest_value_on(
                  stage, stage.level.fixed_nodes(as_dirichlet), b);
                std::abs(value) <= Field::largest)
              take_if_better(
                from_difference(stage, settings, b, value).value_or(inflows[b]),
                inflows[b]);
            is_stiff = find_stiff(stage, inflows);
          }
  }
} // namespace excmg
