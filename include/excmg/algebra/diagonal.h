#pragma once

#include <excmg/algebra/vector.h>

namespace excmg
{
  /// A number for each node. Rows of a vector's layout that hold the same
  /// numbers share their storage, so on a uniform grid it takes next to none.
  template <typename Number>
  class RowTable
  {
  public:
    /// Zeros. Rows of the same class are equal. Classes count up from 0, and
    /// without any, every row is its own.
    explicit RowTable(std::shared_ptr<const Space> space,
                      std::vector<std::uint32_t>   classes = {});

    Number *row(const std::size_t r)
    {
      return values.data() + classes[r] * space->row_length;
    }
    const Number *row(const std::size_t r) const
    {
      return values.data() + classes[r] * space->row_length;
    }

    /// Takes the reciprocal of each entry that is positive, and zeroes the
    /// rest.
    void invert();

  protected:
    std::shared_ptr<const Space> space;
    std::vector<std::uint32_t>   classes;
    LargeArrayOf<Number>         values;
  };

  /// A diagonal matrix.
  class Diagonal : public RowTable<double>
  {
  public:
    using RowTable::RowTable;

    static Diagonal identity(const std::shared_ptr<const Space> &space);

    double operator[](const std::size_t entry) const
    {
      return row(entry / space->row_length)[entry % space->row_length];
    }

    /// dst = factor D src + keep dst. With keep = 0, dst is not read.
    template <typename Values>
    void apply(Values       &dst,
               const Values &src,
               double        factor = 1,
               double        keep   = 0) const;

    /// The least and the greatest positive entry. Collective.
    std::pair<double, double> positive_range() const;

    /// The least ratio of a positive entry to that of @p other.
    double least_ratio_to(const Diagonal &other) const;

    /// Calls body(begin, n, entries) for each row in [first, last), where begin
    /// is the row's first index in a vector.
    template <typename Body>
    void for_rows(const std::size_t first,
                  const std::size_t last,
                  const Body       &body) const
    {
      const std::size_t length = space->row_length;
      for (std::size_t r = first; r < last; ++r)
        body(r * length, std::min(length, space->size - r * length), row(r));
    }

    Chunks chunks() const { return Chunks(space->n_rows(), space->row_length); }
  };

  /// The entries of the matrix whose inverse is given, and back.
  Vector   entries_of(const Diagonal                     &inverse,
                      const std::shared_ptr<const Space> &space);
  Diagonal inverse_with_entries(const Vector &entries);
} // namespace excmg
