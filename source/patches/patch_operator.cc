#include <excmg/patches/mesh/transfers.h>
#include <excmg/patches/patch_operator.h>

#include <numeric>

namespace excmg::patches
{
  namespace
  {
    class CoverTransfer : public Transfer
    {
    public:
      CoverTransfer(const Cover &cover, const IndexRanges &coarse_fixed)
        : cover(cover)
        , coarse_fixed(coarse_fixed)
      {
      }

      void restrict(Vector &coarse, Vector &fine) const override
      {
        restrict_to(cover, fine, coarse);
        fill(coarse, coarse_fixed, 0);
      }

      void prolong(Vector &fine, const Vector &coarse) const override
      {
        add_interpolated(cover, Interpolation::linear, coarse, fine);
      }

    private:
      const Cover       &cover;
      const IndexRanges &coarse_fixed;
    };
  } // namespace

  PatchOperator::PatchOperator(const Cover      &cover,
                               std::vector<bool> given_is_dirichlet,
                               std::shared_ptr<const CellMatrices> cells,
                               FaceMatrices                        faces)
    : cover(cover)
    , is_dirichlet(std::move(given_is_dirichlet))
    , fixed(cover.fixed_nodes(is_dirichlet))
    , cells(std::move(cells))
    , faces(std::move(faces))
  {
  }

  template <typename Visit>
  void PatchOperator::for_each_matrix(const Visit &visit) const
  {
    for (const BlockMatrix &matrix : cells->sets)
      visit(matrix);
    for (const auto &[set, matrix] : faces)
      visit(matrix);
  }

  double PatchOperator::add_terms(Vector       &dst,
                                  const double  factor,
                                  const Vector &src) const
  {
    EXCMG_ASSERT(src.space() == space() && dst.space() == space() &&
                   &dst != &src,
                 "The vectors are two of this grid.");
    double energy = 0;
    for_each_matrix([&](const BlockMatrix &matrix) {
      energy += matrix.add_product(dst.data(), factor, src.data());
    });
    return energy;
  }

  double PatchOperator::add_multiple(Vector       &dst,
                                     const double  factor,
                                     const Vector &src) const
  {
    // The copies of a shared node are summed below, so only its owner may keep
    // its value.
    std::fill(dst.data() + space()->n_owned, dst.data() + dst.size(), 0.);
    const double energy = add_terms(dst, factor, src);
    cover.nodes().sum_shared(dst.data());
    fill(dst, fixed, 0);
    return energy;
  }

  double PatchOperator::apply(Vector &dst, const Vector &src) const
  {
    dst.assign([](long) { return 0.; });
    return space()->communicator.sum(add_multiple(dst, 1, src));
  }

  void
  PatchOperator::residual(Vector &r, const Vector &b, const Vector &x) const
  {
    assert_same_space(r, b);
    if (&r != &b)
      r.assign([from = b.data()](const long i) { return from[i]; });
    add_multiple(r, -1, x);
  }

  void PatchOperator::add_product(Vector &dst, const Vector &src) const
  {
    add_multiple(dst, 1, src);
  }

  std::vector<double> PatchOperator::fixed_rows(const Vector &u) const
  {
    if (fixed.empty())
      return {};
    Vector product = Vector::zeros(space());
    add_terms(product, 1, u);
    return gather(product, fixed);
  }

  void PatchOperator::add_diagonal(double *out, const bool bound) const
  {
    Vector &kept = cells->diagonals[bound ? 1 : 0];
    if (kept.empty())
      {
        kept = cells->are_reused ? Vector::zeros(space()) : Vector();
        for (const BlockMatrix &matrix : cells->sets)
          matrix.add_diagonal(kept.empty() ? out : kept.data(), bound);
      }
    std::transform(kept.data(), kept.data() + kept.size(), out, out,
                   std::plus<>());
    for (const auto &[set, matrix] : faces)
      matrix.add_diagonal(out, bound);
  }

  const Diagonal &PatchOperator::inverse_of(const bool bound) const
  {
    std::optional<Diagonal> &known = known_inverses[bound ? 1 : 0];
    if (known)
      return *known;

    // After Jacobi-CG, the bound can take the place of one of its vectors.
    if (bound && !cells->are_reused && !space()->spare.empty())
      space()->spare.pop_back();
    Diagonal &result  = known.emplace(space());
    double   *entries = space()->size > 0 ? result.row(0) : nullptr;
    add_diagonal(entries, bound);
    cover.nodes().sum_shared(entries);
    result.invert();
    return result;
  }

  bool PatchOperator::has_flat_cells() const
  {
    // That is the share at sides of about 7 to 1, from which on lines save more
    // iterations than they cost. CG copes with a very few such blocks.
    constexpr double share_of_flat = 0.94;
    constexpr double few           = 1e-3;
    if (!cells->are_flat)
      {
        double excess = 0;
        for (const BlockMatrix &matrix : cells->sets)
          for (const BlockMatrix::Strongest &block : matrix.strongest())
            excess += (block.share > share_of_flat ? 1 : 0) - few;
        cells->are_flat = space()->communicator.sum(excess) > 0 &&
                          cover.nodes().domain.dim() > 1;
      }
    return *cells->are_flat;
  }

  // A cell's nodes lie on so many lines. Its matrix is at most that many times
  // the part which couples each line to itself. Blocks that are not flat keep
  // Gershgorin's bound.
  const LineMatrix &PatchOperator::lines() const
  {
    // That is the share at sides of about 2 to 1.
    constexpr double share_for_lines = 0.6;
    if (known_lines)
      return *known_lines;
    LineMatrix &result = known_lines.emplace(cover.nodes(), fixed);
    for (const BlockMatrix &matrix : cells->sets)
      {
        const Shape &shape = matrix.blocks.pattern.shape;
        const double n_lines =
          shape.simplex ? shape.dim : 1U << (shape.dim - 1);
        const std::vector<BlockMatrix::Strongest> strongest =
          matrix.strongest();
        std::vector<double> of_diagonal(strongest.size());
        std::vector<double> of_bound(strongest.size(), 1.);
        for (std::size_t b = 0; b < strongest.size(); ++b)
          if (strongest[b].share > share_for_lines)
            {
              of_diagonal[b] = n_lines;
              of_bound[b]    = 0;
              matrix.for_each_coupling(
                b, strongest[b].direction,
                [&](const Nodes::Entry p, const Nodes::Entry q,
                    const double value) { result.add(p, q, n_lines * value); });
            }
        matrix.add_diagonal(result.diagonal.data(), false, of_diagonal);
        matrix.add_diagonal(result.diagonal.data(), true, of_bound);
      }
    for (const auto &[set, matrix] : faces)
      matrix.add_diagonal(result.diagonal.data(), true);
    result.factorize();
    return result;
  }

  void PatchOperator::relax(Vector       &dst,
                            const Vector &b,
                            const Vector &x,
                            const double  weight) const
  {
    if (!has_flat_cells())
      return PlainOperator::relax(dst, b, x, weight);
    residual(dst, b, x);
    lines().solve(dst);
    dst.assign([weight, out = dst.data(), in = x.data()](const long i) {
      return in[i] + weight * out[i];
    });
  }

  void PatchOperator::relax_from_zero(Vector       &dst,
                                      const Vector &b,
                                      const double  weight) const
  {
    if (!has_flat_cells())
      return PlainOperator::relax_from_zero(dst, b, weight);
    dst.assign(
      [weight, in = b.data()](const long i) { return weight * in[i]; });
    lines().solve(dst);
  }

  // Shallow blocks have most couplings several times, so those are summed here,
  // row by row.
  std::vector<SparseMatrix::Term>
  PatchOperator::terms(const Vector &numbers) const
  {
    const auto for_each_entry = [&](const auto &visit) {
      for_each_matrix([&](const BlockMatrix &matrix) {
        matrix.for_each_coupling(
          [&](const Nodes::Entry a, const Nodes::Entry b, const double value) {
            if (numbers[a] == 0 || numbers[b] == 0)
              return;
            visit(a, b, value);
            visit(b, a, value);
          });
      });
    };
    std::vector<std::size_t> ends(space()->size + 1);
    for_each_entry(
      [&](const Nodes::Entry row, Nodes::Entry, double) { ++ends[row + 1]; });
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    std::vector<Nodes::Entry> columns(ends.back());
    std::vector<double>       values(ends.back());
    for_each_entry([&](const Nodes::Entry row, const Nodes::Entry column,
                       const double value) {
      columns[ends[row]]  = column;
      values[ends[row]++] = value;
    });

    std::vector<double> diagonal(space()->size);
    add_diagonal(diagonal.data(), false);
    const auto index = [&](const std::size_t entry) {
      return static_cast<int>(numbers[entry]) - 1;
    };
    std::vector<SparseMatrix::Term> result;
    std::vector<std::size_t>        places(space()->size);
    for (std::size_t row = 0, i = 0; row < space()->size; ++row)
      if (numbers[row] > 0)
        {
          const std::size_t first = result.size();
          result.push_back({index(row), index(row), diagonal[row]});
          for (; i < ends[row]; ++i)
            if (std::size_t &place = places[columns[i]]; place > first)
              result[place].value += values[i];
            else
              {
                place = result.size();
                result.push_back({index(row), index(columns[i]), values[i]});
              }
        }
    return result;
  }

  std::optional<Coarsening> PatchOperator::coarsen() const
  {
    const Cover *coarser = cover.coarser();
    if (coarser == nullptr || is_small())
      return std::nullopt;

    std::shared_ptr<const CellMatrices> coarse_cells = cells->coarser;
    if (!coarse_cells)
      {
        const auto made = std::make_shared<CellMatrices>();
        for (std::size_t set = 0; set < cells->sets.size(); ++set)
          made->sets.push_back(cells->sets[set].galerkin(coarser->cells[set]));
        made->are_reused = cells->are_reused;
        coarse_cells     = made;
        cells->coarser   = cells->are_reused ? made : nullptr;
      }
    FaceMatrices coarse_faces;
    for (const auto &[set, matrix] : faces)
      coarse_faces.emplace(set, matrix.galerkin(coarser->faces[set]));
    // The bounds are loose on cells that are far from cubes, and a third sweep
    // makes up for that.
    constexpr double lowest_smoothed = 0.08;
    return Coarsening{
      std::make_unique<PatchOperator>(*coarser, is_dirichlet, coarse_cells,
                                      std::move(coarse_faces)),
      std::make_unique<CoverTransfer>(cover,
                                      coarser->fixed_nodes(is_dirichlet)),
      lowest_smoothed};
  }

  // ML takes hundreds of iterations on flat cells. So on a last grid with
  // those, it pays to factorize for about a second.
  bool PatchOperator::is_small() const
  {
    const unsigned int dim          = cover.nodes().domain.dim();
    const double       most_if_flat = dim == 3 ? 1e4 : 1.5e5;
    const double       n            = space()->n_nodes;
    return n <= most_factorized_nodes(dim) ||
           (cover.coarser() == nullptr && n <= most_if_flat &&
            has_flat_cells());
  }

  // ML's set-up and cycle run on one thread, and on a matrix with indices.
  // Meshes of simplices have slivers, on which Jacobi-CG starts quickly and
  // then stalls. So there multigrid is made to look cheap enough to take over
  // at once.
  Operator::MultigridCost PatchOperator::multigrid_cost() const
  {
    if (cover.coarser() == nullptr && !is_small())
      return {true, 100, 30};
    return cover.nodes().domain.mesh().cell(0).shape.simplex ?
             MultigridCost{false, 0, 3} :
             MultigridCost{false, 8, 12};
  }

  std::unique_ptr<Operator> PatchOperator::plus(const double    factor,
                                                const Operator &other) const
  {
    const auto &more = dynamic_cast<const PatchOperator &>(other);
    EXCMG_ASSERT(&more.fixed == &fixed && more.faces.empty(),
                 "The other is a mass matrix with the same fixed nodes.");
    const auto sums = std::make_shared<CellMatrices>();
    for (std::size_t set = 0; set < cells->sets.size(); ++set)
      sums->sets.push_back(
        cells->sets[set].plus(factor, more.cells->sets[set]));
    FaceMatrices copies;
    for (const auto &[set, matrix] : faces)
      copies.emplace(set, matrix.plus(0, matrix));
    return std::make_unique<PatchOperator>(cover, is_dirichlet, sums,
                                           std::move(copies));
  }
} // namespace excmg::patches
