#include <excmg/formula/separation.h>

#include <algorithm>

namespace excmg
{
  namespace
  {
    using Terms = std::vector<Product>;

    /// Sorts the variables into up to three groups, and writes formulas as sums
    /// of products with one factor for each group.
    struct Separation
    {
      std::function<unsigned int(unsigned int variable)> group_of;
      std::size_t                                        most_terms;

      std::optional<Terms>        separate(const Formula &formula) const;
      std::optional<unsigned int> only_group(const Formula &formula) const;
      std::optional<Terms> choose(const std::vector<Formula> &operands) const;
      std::optional<Terms> multiply(const Terms &left,
                                    const Terms &right) const;
      std::optional<Terms> collect(const Terms &terms) const;
    };

    /// That of all its variables, and the first for a constant.
    std::optional<unsigned int>
    Separation::only_group(const Formula &formula) const
    {
      std::set<unsigned int> groups;
      for (const unsigned int v : formula.variables())
        groups.insert(group_of(v));
      if (groups.size() > 1)
        return std::nullopt;
      return groups.empty() ? 0 : *groups.begin();
    }

    /// Adds @p term to @p sum, if they differ in no more than one factor.
    bool join(Product &sum, const Product &term)
    {
      const auto [own, other] =
        std::mismatch(sum.begin(), sum.end() - 1, term.begin());
      if (!std::equal(own + 1, sum.end(), other + 1))
        return false;
      const std::size_t d = *own == *other ? 0 : own - sum.begin();
      sum[d]              = sum[d] + term[d];
      return true;
    }

    std::optional<Terms> Separation::collect(const Terms &terms) const
    {
      Terms sum;
      for (const Product &term : terms)
        {
          if (std::none_of(sum.begin(), sum.end(),
                           [&](Product &known) { return join(known, term); }))
            sum.push_back(term);
          if (sum.size() > most_terms)
            return std::nullopt;
        }
      return sum;
    }

    std::optional<Terms> Separation::multiply(const Terms &left,
                                              const Terms &right) const
    {
      Terms product;
      for (const Product &a : left)
        for (const Product &b : right)
          product.push_back({a[0] * b[0], a[1] * b[1], a[2] * b[2]});
      return collect(product);
    }

    /// A condition within one group switches that factor of each term.
    std::optional<Terms>
    Separation::choose(const std::vector<Formula> &operands) const
    {
      const Formula                    &condition = operands[0];
      const std::optional<unsigned int> group     = only_group(condition);
      Terms                             sum;
      for (const bool holds : {true, false})
        {
          const Formula             &branch = operands[holds ? 1 : 2];
          const std::optional<Terms> terms =
            group ? separate(branch) : std::nullopt;
          if (!terms)
            return std::nullopt;
          if (branch.is(0))
            continue;
          for (const Product &term : *terms)
            {
              Formula &factor = sum.emplace_back(term)[*group];
              factor          = holds ? select(condition, factor, 0) :
                                        select(condition, 0, factor);
            }
        }
      return sum.empty() ? separate(0) : collect(sum);
    }

    std::optional<Terms> Separation::separate(const Formula &formula) const
    {
      if (const std::optional<unsigned int> group = only_group(formula))
        {
          Product product = {1, 1, 1};
          product[*group] = formula;
          return Terms{product};
        }

      const Operation operation = formula.operation();
      if (operation == Operation::select)
        return choose(formula.operands());
      const Terms          minus = {{-1, 1, 1}};
      std::optional<Terms> a     = separate(formula.operands().front());
      if (a && operation == Operation::negate)
        return multiply(minus, *a);
      if (!a || formula.operands().size() != 2)
        return std::nullopt;
      std::optional<Terms> b = separate(formula.operands().back());
      if (b && operation == Operation::subtract)
        b = multiply(minus, *b);
      if (!b)
        return std::nullopt;

      if (operation == Operation::multiply)
        return multiply(*a, *b);
      if (const auto &[x, y, z] = b->front();
          operation == Operation::divide && b->size() == 1)
        return multiply(*a, {{1 / x, 1 / y, 1 / z}});
      if (operation != Operation::add && operation != Operation::subtract)
        return std::nullopt;
      a->insert(a->end(), b->begin(), b->end());
      return collect(*a);
    }
  } // namespace

  std::optional<std::vector<Product>> separate_axes(const Formula &formula)
  {
    // Beyond this, sampling the formula is as quick.
    constexpr std::size_t         most_terms = 16;
    const std::set<unsigned int> &variables  = formula.variables();
    if (!variables.empty() && *variables.rbegin() > 2)
      return std::nullopt;
    return Separation{[](const unsigned int v) { return v; }, most_terms}
      .separate(formula);
  }

  std::optional<std::vector<SeparateTerm>> separate(const Formula     &formula,
                                                    const unsigned int variable)
  {
    // Each term costs a vector in time, and a table in u.
    constexpr std::size_t      most_terms = 6;
    const std::optional<Terms> terms =
      Separation{[=](const unsigned int v) { return v == variable ? 1U : 0U; },
                 most_terms}
        .separate(formula);
    if (!terms)
      return std::nullopt;
    std::vector<SeparateTerm> sum;
    for (const Product &term : *terms)
      if (!term[0].is(0))
        sum.push_back({term[1], term[0]});
    return sum;
  }
} // namespace excmg
