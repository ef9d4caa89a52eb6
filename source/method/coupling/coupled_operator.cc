#include <excmg/method/coupling/coupled_operator.h>

#include <numeric>

namespace excmg
{
  double CoupledOperator::apply(Vector &dst, const Vector &src) const
  {
    const std::vector<double> values = places.of(src);
    const std::vector<double> loads  = couple(values);
    const double              energy = inner->apply(dst, src);
    places.add_loads(loads, 1, dst);
    fill(dst, fixed_nodes(), 0);

    // Unlike processors would round this sum differently.
    return energy + space()->communicator.max(std::inner_product(
                      values.begin(), values.end(), loads.begin(), 0.));
  }

  void
  CoupledOperator::residual(Vector &r, const Vector &b, const Vector &x) const
  {
    inner->residual(r, b, x);
    places.add_loads(couple(places.of(x)), -1, r);
    fill(r, fixed_nodes(), 0);
  }

  std::vector<double> CoupledOperator::fixed_rows(const Vector &u) const
  {
    Vector more = Vector::zeros(space());
    places.add_loads(couple(places.of(u)), 1, more);
    std::vector<double> rows = inner->fixed_rows(u);
    for_each_entry(fixed_nodes(), [&](const std::size_t entry,
                                      const std::size_t place, unsigned int) {
      rows[place] += entry < space()->n_owned ? more[entry] : 0;
    });
    return rows;
  }

  const Diagonal &CoupledOperator::inverse_of(const bool bound) const
  {
    std::optional<Diagonal> &known = known_inverses[bound ? 1 : 0];
    if (!known)
      {
        Vector sums = entries_of(
          bound ? inner->inverse_bound() : inner->inverse_diagonal(), space());
        places.add_loads(diagonal_of_coupling(bound), 1, sums);
        known = inverse_with_entries(sums);
      }
    return *known;
  }
} // namespace excmg
