#include <excmg/base/machine/instruction_set.h>
#include <excmg/formula/calculus.h>
#include <excmg/formula/evaluator.h>
#include <excmg/formula/material_choice.h>

#include <algorithm>
#include <cstring>

namespace excmg
{
  Evaluator::Evaluator(const std::vector<Formula> &formulas)
  {
    std::map<const void *, std::size_t> by_identity;
    std::map<Key, std::size_t>          by_content;
    for (const Formula &formula : formulas)
      results.push_back(compile(formula, by_identity, by_content));
  }

  std::size_t
  Evaluator::compile(const Formula                       &formula,
                     std::map<const void *, std::size_t> &by_identity,
                     std::map<Key, std::size_t>          &by_content)
  {
    if (const auto known = by_identity.find(formula.identity());
        known != by_identity.end())
      return known->second;

    Step step;
    step.operation = formula.operation();
    step.single    = formula.value();
    step.function  = formula.function();
    if (chooses_among_many(formula))
      {
        step.choice = formula;
        for (const unsigned int v : formula.variables())
          step.operands.push_back(compile_variable(v));
        steps.push_back(std::move(step));
        return by_identity[formula.identity()] = steps.size() - 1;
      }
    if (step.operation == Operation::variable)
      return compile_variable(static_cast<unsigned int>(formula.value()));
    for (const Formula &operand : formula.operands())
      step.operands.push_back(compile(operand, by_identity, by_content));

    std::uint64_t bits = 0;
    std::memcpy(&bits, &step.single, sizeof(bits));
    const auto [place, is_new] = by_content.emplace(
      Key(step.operation, bits, step.function.get(), step.operands),
      steps.size());
    if (is_new)
      steps.push_back(std::move(step));
    return by_identity[formula.identity()] = place->second;
  }

  std::size_t Evaluator::compile_variable(const unsigned int variable)
  {
    const auto [place, is_new] =
      variable_steps.try_emplace(variable, steps.size());
    if (is_new)
      steps.emplace_back().operation = Operation::variable;
    return place->second;
  }

  void Evaluator::resize(const std::size_t n)
  {
    if (n == n_points)
      return;
    n_points = n;
    for (Step &step : steps)
      {
        step.fresh  = true;
        step.varies = step.spread = false;
      }
  }

  void Evaluator::set(const unsigned int variable, const double value)
  {
    const auto place = variable_steps.find(variable);
    if (place == variable_steps.end())
      return;
    Step &step = steps[place->second];
    if (!step.varies && step.single == value)
      return;
    step.single = value;
    step.fresh  = true;
    step.varies = step.spread = false;
  }

  double *Evaluator::set_row(const unsigned int variable)
  {
    Step &step = steps[variable_steps.at(variable)];
    step.fresh = step.varies = true;
    return row(step);
  }

  double *Evaluator::row(Step &step) const
  {
    if (step.values.size() < n_points)
      step.values = LargeArray(n_points);
    double *values = step.values.data();
    if (!step.varies && !step.spread)
      vector_loop<std::size_t>(
        0, n_points,
        [values, single = step.single](const long i) { values[i] = single; });
    step.spread = !step.varies;
    return values;
  }

  Evaluator &Evaluator::evaluator_of(const Formula &branch)
  {
    std::unique_ptr<Evaluator> &known = branches[branch.identity()];
    if (!known)
      known = std::make_unique<Evaluator>(std::vector{branch});
    return *known;
  }

  void Evaluator::choose(const Step &step, const std::size_t n, double *out)
  {
    const double *materials = row(steps[variable_steps.at(variable::material)]);
    for (std::size_t begin = 0, end = 0; begin < n; begin = end)
      {
        while (end < n && materials[end] == materials[begin])
          ++end;
        const Formula &branch = branch_for(*step.choice, materials[begin]);
        if (branch.is_constant())
          {
            std::fill(out + begin, out + end, branch.value());
            continue;
          }

        Evaluator &own = evaluator_of(branch);
        own.resize(end - begin);
        for (const unsigned int v : branch.variables())
          if (const Step &given = steps[variable_steps.at(v)]; given.varies)
            std::copy_n(&given.values[begin], end - begin, own.set_row(v));
          else
            own.set(v, given.single);
        own.evaluate();
        std::copy_n(own.result(0), end - begin, out + begin);
      }
  }

  void Evaluator::compute(const Step &step, double *out)
  {
    const std::size_t n = step.varies ? n_points : 1;
    if (step.choice)
      return choose(step, std::min(n, n_points), out);

    // A number that changes from row to row is not worth spreading.
    if (step.operands.size() == 2)
      {
        const Step &a = steps[step.operands[0]];
        const Step &b = steps[step.operands[1]];
        if (a.varies != b.varies &&
            apply_with_number(step.operation, n,
                              (a.varies ? a : b).values.data(),
                              (a.varies ? b : a).single, b.varies, out))
          return;
      }

    ExternalFunction::Arguments in{};
    for (std::size_t i = 0; i < step.operands.size(); ++i)
      {
        Step &operand = steps[step.operands[i]];
        in[i]         = step.varies ? row(operand) : &operand.single;
      }
    if (step.function)
      step.function->evaluate(n, in, out);
    else
      apply(step.operation, n, in[0], in[1], in[2], out);
  }

  void Evaluator::evaluate()
  {
    for (Step &step : steps)
      {
        bool varies = false;
        for (const std::size_t operand : step.operands)
          {
            step.fresh = step.fresh || steps[operand].fresh;
            varies     = varies || steps[operand].varies;
          }
        if (step.operands.empty() || !step.fresh)
          continue;

        step.varies = varies;
        step.spread = false;
        if (varies && step.values.size() < n_points)
          step.values = LargeArray(n_points);
        compute(step, varies ? step.values.data() : &step.single);
      }
    for (Step &step : steps)
      step.fresh = false;
  }

  double evaluate(const Formula     &formula,
                  const unsigned int variable,
                  const double       value)
  {
    return substitute(formula, variable, value).value();
  }

  std::vector<double> evaluate(const Formula             &formula,
                               const unsigned int         variable,
                               const std::vector<double> &values)
  {
    Evaluator evaluator({formula});
    evaluator.resize(values.size());
    if (evaluator.needs(variable))
      std::copy(values.begin(), values.end(), evaluator.set_row(variable));
    evaluator.evaluate();
    return {evaluator.result(0), evaluator.result(0) + values.size()};
  }
} // namespace excmg
