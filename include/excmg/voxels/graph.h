#pragma once

#include <excmg/voxels/network.h>

#include <mutex>

namespace excmg::voxels
{
  /**
   * The Laplacian of a graph whose edges run along the axes. A vertex has a
   * slot for each face of a cell, 2 axis + side. Rows are sums of differences,
   * so that no rounding of a weight leaks to the ground.
   */
  class Graph : public Network
  {
  public:
    /// It has no edges yet. With @p by_axis, all edges along an axis will have
    /// one weight.
    Graph(std::size_t                                n_vertices,
          unsigned int                               dim,
          const std::optional<std::array<float, 3>> &by_axis = {});

    const unsigned int dim;

    /// An empty slot holds the vertex itself.
    LargeArrayOf<std::array<Number, 6>> neighbors;

    float weight(const Number vertex, const unsigned int slot) const
    {
      return weights.empty() ? common[slot] : weights[vertex][slot];
    }
    void
    set_weight(const Number vertex, const unsigned int slot, const float value)
    {
      if (!weights.empty())
        weights[vertex][slot] = value;
    }

    /// Adds to the edge from @p low to @p high. Threads may add edges that
    /// share no vertex. After the last, call finish().
    void add_edge(const Number       low,
                  const Number       high,
                  const unsigned int axis,
                  const float        value)
    {
      add_half(low, high, 2 * axis + 1, value);
      add_half(high, low, 2 * axis, value);
    }
    void finish(float factor);

    /// Calls visit(low, high, axis, weight).
    template <typename Visit>
    void for_each_edge(const Visit &visit) const
    {
      for (Number vertex = 0, n = size(); vertex < n; ++vertex)
        for (unsigned int axis = 0; axis < dim; ++axis)
          if (const Number other = neighbors[vertex][2 * axis + 1];
              other != vertex)
            visit(vertex, other, axis, weight(vertex, 2 * axis + 1));
      for (const Extra &extra : extras)
        if (extra.slot % 2 == 1)
          visit(extra.from, extra.to, extra.slot / 2, extra.weight);
    }

    double apply(Vector &dst, const Vector &src) const override;
    void   residual(Vector &r, const Vector &b, const Vector &x) const override;
    void   relax(Vector       &dst,
                 const Vector &b,
                 const Vector &x,
                 double        weight) const override;
    void   residual(FloatVector       &r,
                    const FloatVector &b,
                    const FloatVector &x) const override;
    void   relax(FloatVector       &dst,
                 const FloatVector &b,
                 const FloatVector &x,
                 double             weight) const override;
    const Diagonal &inverse_bound() const override;

    /// Aggregation goes on until no edge is left, so the last matrix is
    /// diagonal, and no contrast can spoil a factorization.
    std::optional<Coarsening> coarsen() const override;
    bool                      is_small() const override;
    Preconditioner            factorization(bool singular) const override;

  private:
    /// Half of an edge whose slot was taken.
    struct Extra
    {
      Number       from;
      Number       to;
      unsigned int slot;
      float        weight;
    };

    void add_half(const Number       from,
                  const Number       to,
                  const unsigned int slot,
                  const float        value)
    {
      if (Number &known = neighbors[from][slot]; known == from || known == to)
        {
          known = to;
          weights[from][slot] += value;
        }
      else
        {
          const std::lock_guard lock(adding_extra);
          extras.push_back({from, to, slot, value});
        }
    }

    /// The sum of finish(i, (A x)_i).
    template <typename Value, typename Finish>
    double sweep(const Value *x, const Finish &finish) const;
    template <typename Value>
    void
    multiply(const Value *x, Number begin, Number end, Value *products) const;
    template <typename Value>
    void residual_of(Value *r, const Value *b, const Value *x) const;
    template <typename Value>
    void
    relax_into(Value *dst, const Value *b, const Value *x, double weight) const;

    std::array<float, 6>               common{};
    LargeArrayOf<std::array<float, 6>> weights;
    std::vector<Extra>                 extras;
    std::mutex                         adding_extra;
    mutable std::optional<Diagonal>    bound;
  };
} // namespace excmg::voxels
