#include <excmg/method/level/compact_matrix.h>

#include <numeric>

namespace excmg
{
  namespace
  {
    /// The owned nodes that are free and coupled to something.
    std::vector<std::size_t> free_entries(const Operator &a)
    {
      const Diagonal          &inverse = a.inverse_diagonal();
      const IndexRanges       &fixed   = a.fixed_nodes();
      std::vector<std::size_t> entries;
      auto                     range = fixed.begin();
      for (std::size_t entry = 0; entry < a.space()->n_owned; ++entry)
        {
          while (range != fixed.end() && range->end <= entry)
            ++range;
          if ((range == fixed.end() || entry < range->begin) &&
              inverse[entry] > 0)
            entries.push_back(entry);
        }
      return entries;
    }
  } // namespace

  CompactMatrix::CompactMatrix(const Operator &a)
    : packing(std::make_shared<Packing>(
        Packing{a, free_entries(a), std::make_shared<Space>()}))
  {
    const Communicator       &ranks  = a.space()->communicator;
    const std::size_t         n      = packing->entries.size();
    const std::vector<double> counts = ranks.gather(static_cast<double>(n));
    Space                    &space  = *packing->space;
    space.communicator               = ranks;
    space.size = space.n_owned = n;
    space.n_nodes = std::accumulate(counts.begin(), counts.end(), 0.);

    Vector rows = Vector::blank(packing->space);
    std::iota(
      rows.data(), rows.data() + n,
      std::accumulate(counts.begin(), counts.begin() + ranks.rank(), 1.));
    Vector numbers = Vector::blank(a.space());
    packing->unpack(rows, numbers);
    if (space.n_nodes > 0)
      matrix = SparseMatrix(ranks, n, n, a.terms(numbers));
  }

  Vector CompactMatrix::Packing::pack(const Vector &v) const
  {
    Vector packed = Vector::blank(space);
    for (std::size_t i = 0; i < entries.size(); ++i)
      packed[i] = v[entries[i]];
    return packed;
  }

  void CompactMatrix::Packing::unpack(const Vector &packed, Vector &v) const
  {
    v.assign([](long) { return 0.; });
    for (std::size_t i = 0; i < entries.size(); ++i)
      v[entries[i]] = packed[i];
    a.fill_copies(v);
  }

  Preconditioner
  CompactMatrix::around(const std::function<Preconditioner()> &invert) const
  {
    return [packing = packing,
            inverse = packing->space->n_nodes > 0 ? invert() : nullptr](
             Vector &z, const Vector &r) {
      Vector packed = Vector::blank(packing->space);
      if (inverse)
        inverse(packed, packing->pack(r));
      packing->unpack(packed, z);
    };
  }

  Preconditioner CompactMatrix::factorization(const bool singular) const
  {
    return around([&] { return matrix.factorization(singular); });
  }

  Preconditioner CompactMatrix::algebraic_multigrid(const bool singular) const
  {
    return around([&] { return matrix.algebraic_multigrid(singular); });
  }

  void CompactMatrix::gauss_seidel(Vector       &x,
                                   const Vector &b,
                                   const bool    forward) const
  {
    Vector packed = packing->pack(x);
    if (packing->space->n_nodes > 0)
      matrix.gauss_seidel(packed, packing->pack(b), forward);
    packing->unpack(packed, x);
  }

  void PlainOperator::relax(Vector       &dst,
                            const Vector &b,
                            const Vector &x,
                            const double  weight) const
  {
    residual(dst, b, x);
    const Diagonal &inverse = inverse_bound();
    inverse.chunks().for_each(
      [&](const std::size_t first, const std::size_t last) {
        inverse.for_rows(
          first, last,
          [&](const std::size_t begin, const std::size_t n, const double *d) {
            vector_loop<std::size_t>(0, n,
                                     [=, out = dst.data() + begin,
                                      in = x.data() + begin](const long i) {
                                       out[i] = in[i] + weight * d[i] * out[i];
                                     });
          });
      });
  }

  void PlainOperator::gauss_seidel(Vector       &x,
                                   const Vector &b,
                                   const bool    forward) const
  {
    if (!for_sweeps)
      for_sweeps.emplace(*this);
    for_sweeps->gauss_seidel(x, b, forward);
  }
} // namespace excmg
