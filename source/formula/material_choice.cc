#include <excmg/base/assertion.h>
#include <excmg/formula/material_choice.h>

namespace excmg
{
  namespace
  {
    Formula by_material(const std::vector<Formula> &choices,
                        const std::size_t           begin,
                        const std::size_t           end)
    {
      if (end - begin == 1)
        return choices[begin];
      const std::size_t middle = (begin + end) / 2;
      return select(
        {Operation::less,
         {Formula::variable(variable::material), static_cast<double>(middle)}},
        by_material(choices, begin, middle), by_material(choices, middle, end));
    }

    /// Whether it has the form material < m ? a : b.
    bool is_fork(const Formula &formula)
    {
      if (formula.operation() != Operation::select ||
          formula.operands()[0].operation() != Operation::less)
        return false;
      const std::vector<Formula> &sides = formula.operands()[0].operands();
      return sides[0].operation() == Operation::variable &&
             sides[0].depends_on(variable::material) && sides[1].is_constant();
    }

    /// Stops counting at @p enough.
    int count_branches(const Formula &formula, const int enough)
    {
      if (!is_fork(formula) || enough < 2)
        return 1;
      const int n = count_branches(formula.operands()[1], enough - 1);
      return n + count_branches(formula.operands()[2], enough - n);
    }
  } // namespace

  Formula by_material(const std::vector<Formula> &choices)
  {
    EXCMG_ASSERT(!choices.empty(), "Material 0 always exists.");
    return by_material(choices, 0, choices.size());
  }

  bool chooses_among_many(const Formula &formula)
  {
    // Fewer are quicker to evaluate everywhere, with vector instructions.
    constexpr int many = 8;
    return count_branches(formula, many) >= many;
  }

  const Formula &branch_for(const Formula &formula, const double material)
  {
    if (!is_fork(formula))
      return formula; // NOLINT(*-return-const-ref-from-parameter)
    const std::vector<Formula> &parts = formula.operands();
    return branch_for(parts[material < parts[0].operands()[1].value() ? 1 : 2],
                      material);
  }
} // namespace excmg
