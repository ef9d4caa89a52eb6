#pragma once

#include <excmg/base/machine/large_array.h>
#include <excmg/formula/formula.h>

#include <cstdint>
#include <map>
#include <tuple>

namespace excmg
{
  /**
   * Evaluates formulas on a row of points. A variable holds either one value
   * for the row or a value per point. A subexpression is computed once however
   * often it occurs, as a single number if its operands are, and only after one
   * of its variables was set anew. So on a lattice, sin(x) is computed for the
   * first row alone, and sin(y) once a row. Of a choice among many materials,
   * each point gets only its own branch.
   */
  class Evaluator
  {
  public:
    explicit Evaluator(const std::vector<Formula> &formulas);

    /// Sets the length of the row. Variables with a value per point must be set
    /// again.
    void resize(std::size_t n_points);

    bool needs(const unsigned int variable) const
    {
      return variable_steps.count(variable) > 0;
    }

    void set(unsigned int variable, double value);

    /// The place for the values of a variable that the formulas need.
    double *set_row(unsigned int variable);

    void evaluate();

    /// The values of one of the formulas, after evaluate().
    const double *result(const unsigned int formula)
    {
      return row(steps[results[formula]]);
    }

  private:
    struct Step
    {
      Operation                operation;
      std::vector<std::size_t> operands;
      double                   single = 0;
      bool                     varies = false;
      bool                     fresh  = true;
      bool                     spread = false;
      LargeArray               values;

      std::shared_ptr<const ExternalFunction> function;

      /// A choice among many materials. The operands are its variables.
      std::optional<Formula> choice;
    };

    using Key = std::tuple<Operation,
                           std::uint64_t,
                           const ExternalFunction *,
                           std::vector<std::size_t>>;

    std::size_t compile(const Formula                       &formula,
                        std::map<const void *, std::size_t> &by_identity,
                        std::map<Key, std::size_t>          &by_content);
    std::size_t compile_variable(unsigned int variable);
    double     *row(Step &step) const;
    void        compute(const Step &step, double *out);
    void        choose(const Step &step, std::size_t n, double *out);
    Evaluator  &evaluator_of(const Formula &branch);

    std::size_t                         n_points = 1;
    std::vector<Step>                   steps;
    std::vector<std::size_t>            results;
    std::map<unsigned int, std::size_t> variable_steps;

    /// For the branches of choices that have been met, by their identity.
    std::map<const void *, std::unique_ptr<Evaluator>> branches;
  };

  /// The value of a formula in one variable.
  double evaluate(const Formula &formula, unsigned int variable, double value);
  std::vector<double> evaluate(const Formula             &formula,
                               unsigned int               variable,
                               const std::vector<double> &values);
} // namespace excmg
