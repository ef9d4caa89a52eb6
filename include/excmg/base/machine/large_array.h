#pragma once

#include <cstddef>
#include <memory>
#include <utility>

namespace excmg
{
  /**
   * An array of doubles that starts as zeros and on a cache line. One cache
   * line of zeros lies on either side, so a stencil may read past the ends.
   * Long arrays ask for huge pages, whose first touch is ten times as fast.
   */
  class LargeArray
  {
  public:
    LargeArray() = default;
    explicit LargeArray(std::size_t size);

    std::size_t   size() const { return storage ? length : 0; }
    double       *data() { return first; }
    const double *data() const { return first; }
    double       &operator[](const std::size_t i) { return first[i]; }
    double        operator[](const std::size_t i) const { return first[i]; }

  private:
    struct Release
    {
      std::size_t mapped_bytes;
      void        operator()(void *memory) const;
    };

    std::unique_ptr<void, Release> storage;
    double                        *first  = nullptr;
    std::size_t                    length = 0;
  };

  /// The same storage for plain numbers of another type.
  template <typename Value>
  class LargeArrayOf
  {
  public:
    LargeArrayOf() = default;
    explicit LargeArrayOf(const std::size_t size)
      : storage(size * sizeof(Value) / sizeof(double) + 1)
    {
    }

    bool         empty() const { return storage.size() == 0; }
    Value       *data() { return reinterpret_cast<Value *>(storage.data()); }
    const Value *data() const
    {
      return reinterpret_cast<const Value *>(storage.data());
    }
    Value       &operator[](const std::size_t i) { return data()[i]; }
    const Value &operator[](const std::size_t i) const { return data()[i]; }

  private:
    LargeArray storage;
  };
} // namespace excmg
