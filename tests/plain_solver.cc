#include "plain_solver.h"

#include <boost/pending/disjoint_sets.hpp>

#include <map>
#include <numeric>
#include <vector>

namespace excmg::test
{
  namespace
  {
    using Values        = std::vector<double>;
    using ElementMatrix = std::array<std::array<double, 8>, 8>;

    /// The sum over d of k_d times the 1D stiffness along d and the 1D masses
    /// along the other axes.
    ElementMatrix element_matrix(const Point &h, const Point &k)
    {
      ElementMatrix a{};
      for (unsigned int i = 0; i < 8; ++i)
        for (unsigned int j = 0; j < 8; ++j)
          for (unsigned int d = 0; d < 3; ++d)
            {
              double term = k[d];
              for (unsigned int e = 0; e < 3; ++e)
                {
                  const bool same = (i >> e & 1U) == (j >> e & 1U);
                  term *=
                    e == d ? (same ? 1 : -1) / h[e] : h[e] / (same ? 3 : 6);
                }
              a[i][j] += term;
            }
      return a;
    }

    struct Element
    {
      std::array<std::int64_t, 8> nodes;
      const ElementMatrix        *matrix;
    };

    Values multiply(const std::vector<Element> &elements, const Values &u)
    {
      Values result(u.size());
      for (const auto &[nodes, matrix] : elements)
        for (unsigned int i = 0; i < 8; ++i)
          {
            double sum = 0;
            for (unsigned int j = 0; j < 8; ++j)
              sum += (*matrix)[i][j] * u[nodes[j]];
            result[nodes[i]] += sum;
          }
      return result;
    }

    double dot(const Values &a, const Values &b)
    {
      return std::inner_product(a.begin(), a.end(), b.begin(), 0.);
    }

    /// Minimizes u^T A u over the nodes whose inverse diagonal is not zero.
    void minimize(const std::vector<Element> &elements,
                  const Values               &inverse_diagonal,
                  Values                     &u)
    {
      Values gradient = multiply(elements, u);
      Values p(u.size());
      Values z(u.size());
      // The energy errs by the square of the residual, so this leaves 1e-10.
      const double enough = 1e-14 * dot(u, gradient);
      for (double previous = 1;;)
        {
          for (std::size_t i = 0; i < u.size(); ++i)
            z[i] = inverse_diagonal[i] * gradient[i];
          const double size = dot(z, gradient);
          if (size <= enough)
            return;
          for (std::size_t i = 0; i < u.size(); ++i)
            p[i] = z[i] + size / previous * p[i];
          const Values q     = multiply(elements, p);
          const double alpha = size / dot(p, q);
          for (std::size_t i = 0; i < u.size(); ++i)
            {
              u[i] -= alpha * p[i];
              gradient[i] -= alpha * q[i];
            }
          previous = size;
        }
    }
  } // namespace

  double effective_diffusion(
    const Index                                             &n_cells,
    const Point                                             &cell_size,
    const unsigned int                                       axis,
    const std::function<double(std::int64_t, unsigned int)> &diffusion)
  {
    const auto tensor = [&](const std::int64_t c) {
      return Point{diffusion(c, 0), diffusion(c, 1), diffusion(c, 2)};
    };

    // A node is a set of the cells' corners that shared faces join.
    boost::disjoint_sets_with_storage<> corners(8 * product(n_cells));
    for (std::int64_t c = 0; c < product(n_cells); ++c)
      for (unsigned int d = 0; d < 3; ++d)
        if (const Index above = corner(unflatten(c, n_cells), 1U << d);
            above[d] < n_cells[d] && tensor(c) != Point{} &&
            tensor(flatten(above, n_cells)) != Point{})
          for (unsigned int v = 0; v < 8; ++v)
            corners.union_set(8 * c + (v | 1U << d),
                              8 * flatten(above, n_cells) + (v & ~(1U << d)));

    std::map<Point, ElementMatrix>      matrices;
    std::map<std::size_t, std::int64_t> numbers;
    std::vector<Element>                elements;
    std::vector<std::int64_t>           planes;
    Values                              diagonal;
    for (std::int64_t c = 0; c < product(n_cells); ++c)
      if (const Point k = tensor(c); k != Point{})
        {
          if (matrices.count(k) == 0)
            matrices[k] = element_matrix(cell_size, k);
          Element &element = elements.emplace_back(Element{{}, &matrices[k]});
          for (unsigned int v = 0; v < 8; ++v)
            {
              element.nodes[v] =
                numbers.try_emplace(corners.find_set(8 * c + v), numbers.size())
                  .first->second;
              planes.resize(numbers.size(),
                            corner(unflatten(c, n_cells), v)[axis]);
              diagonal.resize(numbers.size());
              diagonal[element.nodes[v]] += matrices[k][v][v];
            }
        }

    // u starts as the unit gradient, and keeps its values on the two faces.
    Values u(diagonal.size());
    Values inverse_diagonal(diagonal.size());
    for (std::size_t i = 0; i < u.size(); ++i)
      {
        u[i] = static_cast<double>(planes[i]) * cell_size[axis];
        if (planes[i] > 0 && planes[i] < n_cells[axis])
          inverse_diagonal[i] = 1 / diagonal[i];
      }
    minimize(elements, inverse_diagonal, u);
    return dot(u, multiply(elements, u)) /
           (static_cast<double>(product(n_cells)) * cell_size[0] *
            cell_size[1] * cell_size[2]);
  }
} // namespace excmg::test
