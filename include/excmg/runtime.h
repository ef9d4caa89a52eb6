#pragma once

#include <memory>

namespace dealii::Utilities::MPI
{
  class MPI_InitFinalize; // NOLINT(readability-identifier-naming)
}

namespace excmg
{
  /// Starts MPI and deal.II's libraries, and ends them when it goes.
  class Runtime
  {
  public:
    Runtime();

  private:
    std::shared_ptr<dealii::Utilities::MPI::MPI_InitFinalize> libraries;
  };
} // namespace excmg
