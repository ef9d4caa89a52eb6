// One thread and little memory. The readers then refuse the large meshes that
// a few characters can ask for, and the fuzzer's time goes to parsing.
#include <excmg/base/machine/resources.h>
#include <excmg/base/machine/threads.h>

namespace excmg
{
  double available_memory(unsigned int /*n_ranks_on_node*/)
  {
    return 2e6;
  }

  unsigned int launched_tasks_on_node()
  {
    return 1;
  }

  Chunks::Chunks(const std::size_t size, std::size_t /*cost*/)
    : size(size)
    , n_chunks(1)
  {
  }

  void Chunks::for_each(const Body &body) const
  {
    body(0, size);
  }

  double
  Chunks::sum(const std::function<double(std::size_t, std::size_t)> &body) const
  {
    return body(0, size);
  }
} // namespace excmg
