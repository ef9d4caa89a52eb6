// The program's own operator new. It asks for huge pages under long arrays,
// deal.II's included, since touching small pages first is slow. The library
// leaves that choice to whoever links it.

#include <sys/mman.h>

#include <cstdlib>
#include <memory>
#include <new>

#if defined(MADV_HUGEPAGE) && !defined(__SANITIZE_ADDRESS__)
void *operator new(const std::size_t size)
{
  constexpr std::size_t page   = 4096;
  constexpr std::size_t enough = std::size_t(4) << 20U;
  void                 *memory = std::malloc(size > 0 ? size : 1);
  if (memory == nullptr)
    throw std::bad_alloc();
  void       *start  = memory;
  std::size_t length = size;
  if (size >= enough && std::align(page, page, start, length) != nullptr)
    madvise(start, length / page * page, MADV_HUGEPAGE);
  return memory;
}

void operator delete(void *memory) noexcept
{
  std::free(memory);
}

void operator delete(void *memory, std::size_t) noexcept
{
  std::free(memory);
}
#endif
