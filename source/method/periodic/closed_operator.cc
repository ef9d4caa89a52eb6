#include <excmg/method/periodic/closed_operator.h>

#include <algorithm>

namespace excmg::periodic
{
  namespace
  {
    /// On multigrid's coarse grids, all nodes in opposite places are the same.
    std::shared_ptr<const Seam> seam_of(const Operator          &a,
                                        const Operator::Outline &outline,
                                        const Periodicity       &periodic)
    {
      // All ranks make it together, also those that have no member.
      const Diagonal           &inverse = a.inverse_diagonal();
      std::vector<Seam::Member> members;
      for (const auto &[entry, node] : outline.nodes)
        {
          Index first    = node;
          bool  is_on_it = false;
          for (unsigned int d = 0; d < 3; ++d)
            if (periodic[d] &&
                (node[d] == 0 || node[d] == outline.n_nodes[d] - 1))
              {
                is_on_it = true;
                first[d] = 0;
              }
          if (is_on_it && inverse[entry] > 0)
            members.push_back({entry, flatten(first, outline.n_nodes),
                               flatten(node, outline.n_nodes),
                               rank_in(a.fixed_nodes(), entry)});
        }
      return std::make_shared<Seam>(a.space(), members);
    }

    /// The engine's interpolation gives the nodes of a class different values.
    /// They get their mean, weighed by how stiff each is.
    class ClosedTransfer : public Transfer
    {
    public:
      ClosedTransfer(std::unique_ptr<Transfer>   open,
                     const Operator             &open_fine,
                     const Operator             &fine,
                     std::shared_ptr<const Seam> fine_seam,
                     const Operator             &coarse,
                     std::shared_ptr<const Seam> coarse_seam)
        : open(std::move(open))
        , fine_fixed(fine.fixed_nodes())
        , coarse_fixed(coarse.fixed_nodes())
        , fine_seam(std::move(fine_seam))
        , coarse_seam(std::move(coarse_seam))
      {
        const Vector own =
          entries_of(open_fine.inverse_diagonal(), open_fine.space());
        const Vector total =
          this->fine_seam->unfold(this->fine_seam->fold(own));
        for (const std::size_t entry : this->fine_seam->entries())
          shares.push_back(total[entry] > 0 ? own[entry] / total[entry] : 0);
      }

      void restrict(Vector &coarse, Vector &fine) const override
      {
        Vector spread = fine_seam->unfold(fine);
        weigh(spread);
        Vector below = coarse_seam->as_open(coarse);
        open->restrict(below, spread);
        coarse = coarse_seam->fold(below);
        fill(coarse, coarse_fixed, 0);
      }

      void prolong(Vector &fine, const Vector &coarse) const override
      {
        Vector sum = fine_seam->unfold(fine);
        open->prolong(sum, coarse_seam->unfold(coarse));
        weigh(sum);
        fine = fine_seam->fold(sum);
        fill(fine, fine_fixed, 0);
      }

    private:
      void weigh(Vector &v) const
      {
        for (std::size_t m = 0; m < shares.size(); ++m)
          v[fine_seam->entries()[m]] *= shares[m];
      }

      std::unique_ptr<Transfer>   open;
      const IndexRanges          &fine_fixed;
      const IndexRanges          &coarse_fixed;
      std::shared_ptr<const Seam> fine_seam;
      std::shared_ptr<const Seam> coarse_seam;
      std::vector<double>         shares;
    };
  } // namespace

  std::int64_t rank_in(const IndexRanges &ranges, const std::size_t entry)
  {
    const auto range =
      std::partition_point(ranges.begin(), ranges.end(),
                           [&](const IndexRange &r) { return r.end <= entry; });
    return range != ranges.end() && range->begin <= entry ? range->label + 1 :
                                                            0;
  }

  ClosedOperator::ClosedOperator(std::unique_ptr<const Operator> given_open,
                                 std::shared_ptr<const Seam>     given_seam,
                                 const Periodicity              &periodic)
    : open(std::move(given_open))
    , seam(std::move(given_seam))
    , periodic(periodic)
    , fixed(seam->without_followers(open->fixed_nodes()))
  {
  }

  double ClosedOperator::apply(Vector &dst, const Vector &src) const
  {
    Vector       product = Vector::blank(open->space());
    const double energy  = open->apply(product, seam->unfold(src));
    dst                  = seam->fold(product);
    fill(dst, fixed, 0);
    return energy;
  }

  Vector ClosedOperator::apply_to_open(const Vector &u) const
  {
    Vector product = Vector::blank(open->space());
    open->apply(product, u);
    return seam->fold(product);
  }

  void
  ClosedOperator::residual(Vector &r, const Vector &b, const Vector &x) const
  {
    Vector rest = seam->as_open(b);
    open->residual(rest, rest, seam->unfold(x));
    r = seam->fold(rest);
    fill(r, fixed, 0);
  }

  // A fixed leader also takes the rows of those in its class that are free.
  std::vector<double> ClosedOperator::fixed_rows(const Vector &u) const
  {
    const Vector unfolded = seam->unfold(u);
    Vector       rows     = Vector::blank(open->space());
    open->apply(rows, unfolded);
    std::fill(rows.data() + rows.space()->n_owned, rows.data() + rows.size(),
              0.);
    scatter(open->fixed_rows(unfolded), open->fixed_nodes(), rows);
    return gather(seam->fold_terms(rows), fixed);
  }

  Diagonal ClosedOperator::folded(const Diagonal &inverse) const
  {
    return inverse_with_entries(seam->fold(entries_of(inverse, open->space())));
  }

  const Diagonal &ClosedOperator::inverse_diagonal() const
  {
    if (!diagonal)
      diagonal = folded(open->inverse_diagonal());
    return *diagonal;
  }

  const Diagonal &ClosedOperator::inverse_bound() const
  {
    if (!bound)
      bound = folded(open->inverse_bound());
    return *bound;
  }

  std::optional<Coarsening> ClosedOperator::coarsen() const
  {
    std::optional<Coarsening> next =
      open->outline() ? open->coarsen() : std::nullopt;
    if (!next)
      return std::nullopt;
    const auto coarse_seam =
      seam_of(*next->coarse, next->coarse->outline().value(), periodic);
    next->coarse = std::make_unique<ClosedOperator>(std::move(next->coarse),
                                                    coarse_seam, periodic);
    next->transfer =
      std::make_unique<ClosedTransfer>(std::move(next->transfer), *open, *this,
                                       seam, *next->coarse, coarse_seam);
    return next;
  }
} // namespace excmg::periodic
