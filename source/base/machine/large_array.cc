#include <excmg/base/machine/large_array.h>

#include <sys/mman.h>

#include <atomic>
#include <cstdlib>
#include <new>

namespace excmg
{
  namespace
  {
    constexpr std::size_t cache_line = 64;
    constexpr std::size_t huge_page  = std::size_t(2) << 20U;

    /// Arrays that start at the same place in a page evict each other. An odd
    /// count of cache lines, just over a page, puts eight in a row into
    /// different sets.
    std::size_t next_stagger()
    {
      static std::atomic<std::size_t> n_arrays;
      return (n_arrays++ % 8) * 67 * cache_line;
    }
  } // namespace

  LargeBlock::LargeBlock(const std::size_t n_bytes)
  {
    const std::size_t needed    = n_bytes + 2 * cache_line;
    const bool        large     = needed >= huge_page;
    const std::size_t alignment = large ? huge_page : cache_line;
    const std::size_t stagger   = large ? next_stagger() : 0;
    std::size_t       bytes     = needed + alignment + stagger;

    void *memory = large ? mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                                MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) :
                           std::calloc(bytes, 1);
    if (memory == nullptr || memory == MAP_FAILED)
      throw std::bad_alloc();
    storage = {memory, Release{large ? bytes : 0}};
#ifdef MADV_HUGEPAGE
    if (large)
      madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    std::align(alignment, needed + stagger, memory, bytes);
    first = static_cast<char *>(memory) + cache_line + stagger;
  }

  void LargeBlock::Release::operator()(void *memory) const
  {
    if (mapped_bytes > 0)
      munmap(memory, mapped_bytes);
    else
      std::free(memory);
  }
} // namespace excmg
