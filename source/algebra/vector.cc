#include <excmg/algebra/vector.h>

#include <algorithm>
#include <cstring>

namespace excmg
{
  namespace
  {
    /// Entries that stand for no node lie elsewhere in the other precision, so
    /// an array that changes it must be cleared.
    void clear(LargeArray &array)
    {
      Chunks(array.size())
        .for_each([&](const std::size_t begin, const std::size_t end) {
          std::memset(&array[begin], 0, (end - begin) * sizeof(double));
        });
    }
  } // namespace

  void Space::join_halves() const
  {
    if (spare_halves.size() < 2 * halved.size())
      return;
    // Half of a further array may never have been touched, and so takes no
    // memory yet.
    if (!halved.empty())
      clear(spare.emplace_back(std::move(halved.front())));
    halved.clear();
    spare_halves.clear();
  }

  void Space::release_spare() const
  {
    spare.clear();
    if (spare_halves.size() < 2 * halved.size())
      return;
    halved.clear();
    spare_halves.clear();
  }

  FloatVector::FloatVector(std::shared_ptr<const Space> space)
    : layout(std::move(space))
  {
    EXCMG_ASSERT(
      layout && layout->unused.empty(),
      "Floats have a space, in which sweeps fill nothing but nodes.");
    if (layout->spare_halves.empty())
      {
        if (layout->spare.empty())
          layout->halved.emplace_back(layout->size);
        else
          {
            clear(layout->halved.emplace_back(std::move(layout->spare.back())));
            layout->spare.pop_back();
          }
        auto *first = reinterpret_cast<float *>(layout->halved.back().data());
        layout->spare_halves = {first + layout->size, first};
      }
    values = layout->spare_halves.back();
    layout->spare_halves.pop_back();
  }

  FloatVector &FloatVector::operator=(FloatVector &&other) noexcept
  {
    const FloatVector old(std::move(*this));
    layout = std::move(other.layout);
    values = other.values;
    return *this;
  }

  FloatVector::~FloatVector()
  {
    if (layout)
      layout->spare_halves.push_back(values);
  }

  Vector &Vector::operator=(Vector &&other) noexcept
  {
    const Vector old(std::move(*this));
    layout = std::move(other.layout);
    values = std::move(other.values);
    return *this;
  }

  Vector::~Vector()
  {
    if (layout)
      layout->spare.push_back(std::move(values));
  }

  Vector Vector::blank(const std::shared_ptr<const Space> &space)
  {
    EXCMG_ASSERT(space && space->n_owned <= space->size,
                 "A vector has a space, whose owned entries come first.");
    Vector vector;
    if (space->spare.empty())
      vector.values = LargeArray(space->size);
    else
      {
        vector.values = std::move(space->spare.back());
        space->spare.pop_back();
        for (const std::size_t entry : space->unused)
          vector.values[entry] = 0;
      }
    vector.layout = space;
    return vector;
  }

  Vector Vector::zeros(const std::shared_ptr<const Space> &space)
  {
    const bool used   = !space->spare.empty();
    Vector     vector = blank(space);
    if (used)
      vector.assign([](long) { return 0.; });
    return vector;
  }

  Vector Vector::copy() const
  {
    Vector vector = blank(layout);
    vector.assign([from = data()](const long i) { return from[i]; });
    return vector;
  }

  void Vector::add(const double factor, const Vector &other)
  {
    assert_same_space(*this, other);
    assign([factor, own = data(), more = other.data()](const long i) {
      return own[i] + factor * more[i];
    });
  }

  void Vector::add(const std::vector<Multiple> &terms)
  {
    for (const Multiple &term : terms)
      assert_same_space(*this, *term.vector);

    // A stretch stays in the first-level cache while it takes every term.
    constexpr std::size_t stretch = 512;
    Chunks(size(), terms.size())
      .for_each([&](const std::size_t first, const std::size_t last) {
        for (std::size_t begin = first; begin < last; begin += stretch)
          for (const Multiple &term : terms)
            vector_loop(begin, std::min(begin + stretch, last),
                        [factor = term.factor, own = data(),
                         more = term.vector->data()](const long i) {
                          own[i] += factor * more[i];
                        });
      });
  }

  void precondition(const Preconditioner &m,
                    FloatVector          &z,
                    const FloatVector    &r,
                    const double          factor)
  {
    Vector load     = Vector::blank(r.space());
    Vector solution = Vector::blank(r.space());
    load.assign([in = r.data()](const long i) { return in[i]; });
    m(solution, load);
    std::transform(solution.data(), solution.data() + solution.size(), z.data(),
                   [factor](const double value) {
                     return static_cast<float>(factor * value);
                   });
  }

  double sum_of(const Vector &v)
  {
    return sum_over(*v.space(), [v = v.data()](const long i) { return v[i]; });
  }

  double dot(const Vector &a, const Vector &b)
  {
    assert_same_space(a, b);
    return sum_over(*a.space(), [a = a.data(), b = b.data()](const long i) {
      return a[i] * b[i];
    });
  }

  double l2_norm(const Vector &v)
  {
    return std::sqrt(dot(v, v));
  }

  Norms norms(const Vector &v)
  {
    return norms_over(*v.space(),
                      [v = v.data()](const long i) { return v[i]; });
  }

  Norms distance(const Vector &a, const Vector &b)
  {
    assert_same_space(a, b);
    return norms_over(*a.space(), [a = a.data(), b = b.data()](const long i) {
      return a[i] - b[i];
    });
  }
} // namespace excmg
