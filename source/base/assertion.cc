#include <excmg/base/assertion.h>

#include <stdexcept>
#include <string>

namespace excmg
{
  void fail_assertion(const char *invariant, const char *file, const int line)
  {
    const std::string path = file;
    throw std::logic_error(
      path.substr(path.rfind('/') + 1) + ":" + std::to_string(line) +
      ": this should hold, but does not: " + invariant +
      " That is a fault of excmg. Please report it, with your input.");
  }
} // namespace excmg
