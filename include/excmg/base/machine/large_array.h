#pragma once

#include <cstddef>
#include <memory>
#include <utility>

namespace excmg
{
  /**
   * Memory that starts as zeros and on a cache line. One cache line of zeros
   * lies on either side, so a stencil may read past the ends. Long blocks ask
   * for huge pages, whose first touch is ten times as fast.
   */
  class LargeBlock
  {
  public:
    LargeBlock() = default;
    explicit LargeBlock(std::size_t n_bytes);

    bool  empty() const { return storage == nullptr; }
    void *data() const { return first; }

  private:
    struct Release
    {
      std::size_t mapped_bytes;
      void        operator()(void *memory) const;
    };

    std::unique_ptr<void, Release> storage;
    void                          *first = nullptr;
  };

  /// An array of plain numbers in such a block.
  template <typename Value>
  class LargeArrayOf
  {
  public:
    LargeArrayOf() = default;
    explicit LargeArrayOf(const std::size_t size)
      : block(size * sizeof(Value))
      , length(size)
    {
    }

    bool         empty() const { return block.empty(); }
    std::size_t  size() const { return empty() ? 0 : length; }
    Value       *data() { return static_cast<Value *>(block.data()); }
    const Value *data() const { return static_cast<Value *>(block.data()); }
    Value       &operator[](const std::size_t i) { return data()[i]; }
    const Value &operator[](const std::size_t i) const { return data()[i]; }

  private:
    LargeBlock  block;
    std::size_t length = 0;
  };

  using LargeArray = LargeArrayOf<double>;
} // namespace excmg
