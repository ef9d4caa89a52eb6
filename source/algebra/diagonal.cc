#include <excmg/algebra/diagonal.h>

#include <algorithm>
#include <limits>
#include <numeric>

namespace excmg
{
  template <typename Number>
  RowTable<Number>::RowTable(std::shared_ptr<const Space> given_space,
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
    values = LargeArrayOf<Number>(n_classes * space->row_length);
  }

  template <typename Number>
  void RowTable<Number>::invert()
  {
    Chunks(values.size())
      .for_each(
        [d = values.data()](const std::size_t begin, const std::size_t end) {
          vector_loop(begin, end,
                      [=](const long i) { d[i] = d[i] > 0 ? 1 / d[i] : 0; });
        });
  }

  template class RowTable<double>;
  template class RowTable<float>;

  Diagonal Diagonal::identity(const std::shared_ptr<const Space> &space)
  {
    Diagonal ones(space, std::vector<std::uint32_t>(space->n_rows()));
    std::fill_n(ones.values.data(), ones.values.size(), 1.);
    return ones;
  }

  template <typename Values>
  void Diagonal::apply(Values       &dst,
                       const Values &src,
                       const double  factor,
                       const double  keep) const
  {
    EXCMG_ASSERT(src.space() == space && dst.space() == space,
                 "The vectors are of the diagonal's grid.");
    chunks().for_each([&](const std::size_t first, const std::size_t last) {
      for_rows(
        first, last,
        [&](const std::size_t begin, const std::size_t n, const double *d) {
          auto       *out = dst.data() + begin;
          const auto *in  = src.data() + begin;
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

  template void Diagonal::apply(Vector &, const Vector &, double, double) const;
  template void
  Diagonal::apply(FloatVector &, const FloatVector &, double, double) const;

  std::pair<double, double> Diagonal::positive_range() const
  {
    constexpr double none     = std::numeric_limits<double>::max();
    const auto       in_chunk = [&](const long begin, const long end) {
      return vectorized([=, d = values.data()] {
        double least    = none;
        double greatest = 0;
#pragma omp simd reduction(min : least) reduction(max : greatest)
        for (long i = begin; i < end; ++i)
          {
            const double entry    = d[i];
            const double positive = entry > 0 ? entry : none;
            least                 = least < positive ? least : positive;
            greatest              = greatest > entry ? greatest : entry;
          }
        return std::pair(least, greatest);
      });
    };
    std::vector<double> extremes = {-none, 0};
    for (const auto &[least, greatest] : Chunks(values.size()).map(in_chunk))
      extremes = {std::max(extremes[0], -least),
                  std::max(extremes[1], greatest)};
    space->communicator.max(extremes);
    return {-extremes[0], extremes[1]};
  }

  double Diagonal::least_ratio_to(const Diagonal &other) const
  {
    constexpr double none = std::numeric_limits<double>::max();
    const auto in_chunk = [&](const std::size_t first, const std::size_t last) {
      double least = none;
      for_rows(
        first, last,
        [&](const std::size_t begin, const std::size_t n, const double *d) {
          const double *reference = other.row(begin / space->row_length);
          for (std::size_t i = 0; i < n; ++i)
            if (d[i] > 0 && reference[i] > 0)
              least = std::min(least, d[i] / reference[i]);
        });
      return least;
    };
    double least = none;
    for (const double of_chunk : chunks().map(in_chunk))
      least = std::min(least, of_chunk);
    return space->communicator.min(least);
  }

  Vector entries_of(const Diagonal                     &inverse,
                    const std::shared_ptr<const Space> &space)
  {
    Vector result = Vector::blank(space);
    inverse.for_rows(
      0, space->n_rows(),
      [&](const std::size_t begin, const std::size_t n, const double *d) {
        for (std::size_t i = 0; i < n; ++i)
          result[begin + i] = d[i] > 0 ? 1 / d[i] : 0;
      });
    return result;
  }

  Diagonal inverse_with_entries(const Vector &entries)
  {
    Diagonal result(entries.space());
    if (entries.space()->size > 0)
      std::copy_n(entries.data(), entries.size(), result.row(0));
    result.invert();
    return result;
  }
} // namespace excmg
