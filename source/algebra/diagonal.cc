#include <excmg/algebra/diagonal.h>

#include <algorithm>
#include <limits>
#include <numeric>

namespace excmg
{
  Diagonal::Diagonal(std::shared_ptr<const Space> given_space,
                     std::vector<std::uint32_t>   row_classes)
    : space(std::move(given_space))
    , classes(std::move(row_classes))
  {
    if (classes.empty())
      {
        classes.resize(space->n_rows());
        std::iota(classes.begin(), classes.end(), 0);
      }
    EXCMG_ASSERT(classes.size() == space->n_rows(), "Each row has a class.");
    const std::size_t n_classes =
      classes.empty() ? 0 :
                        1 + *std::max_element(classes.begin(), classes.end());
    values = LargeArray(n_classes * space->row_length);
  }

  Diagonal Diagonal::identity(const std::shared_ptr<const Space> &space)
  {
    Diagonal ones(space, std::vector<std::uint32_t>(space->n_rows()));
    std::fill_n(ones.values.data(), ones.values.size(), 1.);
    return ones;
  }

  void Diagonal::invert()
  {
    Chunks(values.size())
      .for_each(
        [d = values.data()](const std::size_t begin, const std::size_t end) {
          vector_loop(begin, end,
                      [=](const long i) { d[i] = d[i] > 0 ? 1 / d[i] : 0; });
        });
  }

  void Diagonal::apply(Vector       &dst,
                       const Vector &src,
                       const double  factor,
                       const double  keep) const
  {
    assert_same_space(dst, src);
    EXCMG_ASSERT(src.space() == space,
                 "The vectors are of the diagonal's grid.");
    chunks().for_each([&](const std::size_t first, const std::size_t last) {
      for_rows(
        first, last,
        [&](const std::size_t begin, const std::size_t n, const double *d) {
          double       *out = dst.data() + begin;
          const double *in  = src.data() + begin;
          if (keep == 0)
            vector_loop<std::size_t>(
              0, n, [=](const long i) { out[i] = factor * d[i] * in[i]; });
          else
            vector_loop<std::size_t>(0, n, [=](const long i) {
              out[i] = factor * d[i] * in[i] + keep * out[i];
            });
        });
    });
  }

  double Diagonal::least_ratio_to(const Diagonal &other) const
  {
    double least = std::numeric_limits<double>::max();
    for_rows(
      0, space->n_rows(),
      [&](const std::size_t begin, const std::size_t n, const double *d) {
        const double *reference = other.row(begin / space->row_length);
        for (std::size_t i = 0; i < n; ++i)
          if (d[i] > 0 && reference[i] > 0)
            least = std::min(least, d[i] / reference[i]);
      });
    return space->communicator.min(least);
  }
} // namespace excmg
