#include <excmg/runtime.h>

#include <deal.II/base/mpi.h>

#include <cstdlib>

namespace excmg
{
  Runtime::Runtime()
  {
    // Open MPI halves its start-up time if a lone process looks for no network.
    if (std::getenv("PMIX_RANK") == nullptr &&
        std::getenv("PMI_RANK") == nullptr &&
        std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr)
      {
        setenv("OMPI_MCA_pml", "ob1", 0);
        setenv("OMPI_MCA_btl", "self", 0);
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
      }

    // PETSc starts too, and must not read our command line. Our threads are
    // OpenMP's, so deal.II gets no more than one.
    static std::array<char, 6>   name      = {"excmg"};
    static std::array<char *, 2> arguments = {name.data(), nullptr};
    int                          argc      = 1;
    char                       **argv      = arguments.data();
    libraries =
      std::make_shared<dealii::Utilities::MPI::MPI_InitFinalize>(argc, argv, 1);
  }
} // namespace excmg
