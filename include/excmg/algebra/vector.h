#pragma once

#include <excmg/base/assertion.h>
#include <excmg/base/machine/communicator.h>
#include <excmg/base/machine/instruction_set.h>
#include <excmg/base/machine/large_array.h>
#include <excmg/base/machine/threads.h>
#include <excmg/results.h>

#include <array>
#include <cmath>

namespace excmg
{
  /**
   * The layout of the vectors of one grid. A rank's entries start with those
   * that it owns, and go on with copies of nodes that other ranks own. Entries
   * that stand for no node of the domain are zero in every vector, so sums and
   * norms need not know them.
   */
  struct Space
  {
    Communicator communicator;
    std::size_t  size    = 0;
    std::size_t  n_owned = 0;

    /// Entries come in rows of this length. The last row may be shorter.
    std::size_t row_length = 1024;

    /// The nodes of the domain, on all ranks.
    double n_nodes = 0;

    /// Entries that stand for no node, although an engine's sweeps may fill
    /// them.
    std::vector<std::size_t> unused;

    /// The arrays of vectors that have gone. Reuse saves their page faults.
    mutable std::vector<LargeArray> spare;

    /// Arrays that serve as two vectors of floats each, and the halves that are
    /// not in use.
    mutable std::vector<LargeArray> halved;
    mutable std::vector<float *>    spare_halves;

    /// Unless one of those arrays is in use, makes one spare again and frees
    /// the rest.
    void join_halves() const;

    /// Frees all that is not in use.
    void release_spare() const;

    std::size_t n_rows() const { return (size + row_length - 1) / row_length; }
  };

  /// One value per node.
  class Vector
  {
  public:
    Vector()                   = default;
    Vector(Vector &&) noexcept = default;
    Vector &operator=(Vector &&other) noexcept;
    ~Vector();

    static Vector zeros(const std::shared_ptr<const Space> &space);

    /// A vector whose values at the nodes are left over from another.
    static Vector blank(const std::shared_ptr<const Space> &space);

    Vector copy() const;

    bool empty() const { return layout == nullptr; }
    const std::shared_ptr<const Space> &space() const { return layout; }
    std::size_t                         size() const { return values.size(); }
    double                             *data() { return values.data(); }
    const double                       *data() const { return values.data(); }
    double &operator[](const std::size_t i) { return values[i]; }
    double  operator[](const std::size_t i) const { return values[i]; }

    /// Sets entry i to value(i), for every i.
    template <typename Function>
    void assign(const Function &value)
    {
      double *entries = data();
      Chunks(size()).for_each(
        [&](const std::size_t begin, const std::size_t end) {
          vector_loop(begin, end, [=](const long i) { entries[i] = value(i); });
        });
    }

    /// this += factor * other.
    void add(double factor, const Vector &other);

    /// The same for several at once, in fewer sweeps.
    struct Multiple
    {
      double        factor;
      const Vector *vector;
    };
    void add(const std::vector<Multiple> &terms);

  private:
    std::shared_ptr<const Space> layout;
    LargeArray                   values;
  };

  /// What multigrid works on in single precision. Its values at the nodes start
  /// as what another has left.
  class FloatVector
  {
  public:
    FloatVector() = default;
    explicit FloatVector(std::shared_ptr<const Space> space);

    FloatVector(FloatVector &&) noexcept = default;
    FloatVector &operator=(FloatVector &&other) noexcept;
    ~FloatVector();

    /// The same under the name that code for both precisions uses.
    static FloatVector blank(const std::shared_ptr<const Space> &space)
    {
      return FloatVector(space);
    }

    bool empty() const { return layout == nullptr; }
    const std::shared_ptr<const Space> &space() const { return layout; }
    float                              *data() { return values; }
    const float                        *data() const { return values; }

  private:
    std::shared_ptr<const Space> layout;
    float                       *values = nullptr;
  };

  inline void assert_same_space(const Vector &a, const Vector &b)
  {
    EXCMG_ASSERT(!a.empty() && a.space() == b.space(),
                 "Both vectors are of one grid.");
  }

  /// The sum of term(i) over all nodes, each counted once.
  template <typename Term>
  double sum_over(const Space &space, const Term &term)
  {
    return space.communicator.sum(
      Chunks(space.n_owned)
        .sum([&](const std::size_t begin, const std::size_t end) {
          return vector_sum(begin, end, term);
        }));
  }

  /// The sums of value(i) and of its absolute value over all nodes.
  template <typename Function>
  std::array<double, 2> net_and_gross(const Space &space, const Function &value)
  {
    const auto in_chunk = [&](const long begin, const long end) {
      return vectorized([=] {
        double net   = 0;
        double gross = 0;
#pragma omp simd reduction(+ : net, gross)
        for (long i = begin; i < end; ++i)
          {
            const double term = value(i);
            net += term;
            gross += std::abs(term);
          }
        return std::pair(net, gross);
      });
    };
    std::array<double, 2> sums{};
    for (const auto &[net, gross] : Chunks(space.n_owned).map(in_chunk))
      sums = {sums[0] + net, sums[1] + gross};
    space.communicator.sum(sums.data(), sums.size());
    return sums;
  }

  /// The norms of value(i) over all nodes.
  template <typename Function>
  Norms norms_over(const Space &space, const Function &value)
  {
    const auto in_chunk = [&](const long begin, const long end) {
      return vectorized([=] {
        double squares = 0;
        double largest = 0;
#pragma omp simd reduction(+ : squares) reduction(max : largest)
        for (long i = begin; i < end; ++i)
          {
            const double size = std::abs(value(i));
            squares += size * size;
            largest = largest > size ? largest : size;
          }
        return std::pair(squares, largest);
      });
    };
    double squares = 0;
    double largest = 0;
    for (const auto &[sum, max] : Chunks(space.n_owned).map(in_chunk))
      {
        squares += sum;
        largest = std::max(largest, max);
      }
    return {std::sqrt(space.communicator.sum(squares) / space.n_nodes),
            space.communicator.max(largest)};
  }

  double sum_of(const Vector &v);
  double dot(const Vector &a, const Vector &b);
  double l2_norm(const Vector &v);
  Norms  norms(const Vector &v);
  Norms  distance(const Vector &a, const Vector &b);

  /// z = M r, for an approximate inverse M.
  using Preconditioner = std::function<void(Vector &z, const Vector &r)>;

  /// z = factor M r, for floats.
  void precondition(const Preconditioner &m,
                    FloatVector          &z,
                    const FloatVector    &r,
                    double                factor = 1);
} // namespace excmg
