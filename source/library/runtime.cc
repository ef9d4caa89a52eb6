#include <excmg/runtime.h>

#include <deal.II/base/mpi.h>

#include <cstdlib>
#include <filesystem>

namespace excmg
{
  namespace
  {
    using Libraries = dealii::Utilities::MPI::MPI_InitFinalize;

    /// Where Open MPI makes its temporary folder.
    constexpr const char *folder_setting = "OMPI_MCA_orte_tmpdir_base";

    bool was_launched_by_mpi()
    {
      return std::getenv("PMIX_RANK") != nullptr ||
             std::getenv("PMI_RANK") != nullptr ||
             std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr;
    }

    /// A new folder inside the one that Open MPI would take. Empty if it cannot
    /// be made, so that Open MPI finds that out and says so.
    std::string make_private_folder()
    {
      std::string folder = "/tmp";
      for (const char *name : {"TMP", "TEMP", "TMPDIR", folder_setting})
        if (const char *value = std::getenv(name);
            value != nullptr && *value != 0)
          folder = value;
      folder += "/excmg-XXXXXX";
      return mkdtemp(folder.data()) != nullptr ? folder : "";
    }

    Libraries *start_libraries()
    {
      // PETSc starts too, and must not read our command line. Our threads are
      // OpenMP's, so deal.II gets no more than one.
      static std::array<char, 6>   name      = {"excmg"};
      static std::array<char *, 2> arguments = {name.data(), nullptr};
      int                          argc      = 1;
      char                       **argv      = arguments.data();
      return new Libraries(argc, argv, 1);
    }
  } // namespace

  Runtime::Runtime()
  {
    std::string folder;
    if (!was_launched_by_mpi())
      {
        // Open MPI halves its start-up time if a lone process looks for no
        // network and starts no daemon.
        setenv("OMPI_MCA_pml", "ob1", 0);
        setenv("OMPI_MCA_btl", "self", 0);
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);

        // All such processes then get the same temporary folder, and one that
        // ends removes it under one that starts. So each has its own.
        folder = make_private_folder();
      }

    const char       *given   = std::getenv(folder_setting);
    const std::string setting = given != nullptr ? given : "";
    if (!folder.empty())
      setenv(folder_setting, folder.c_str(), 1);
    libraries.reset(start_libraries(), [folder](const Libraries *started) {
      delete started;
      std::error_code ignored;
      if (!folder.empty())
        std::filesystem::remove_all(folder, ignored);
    });

    // Programs that this one starts must not inherit the folder.
    if (setting.empty())
      unsetenv(folder_setting);
    else
      setenv(folder_setting, setting.c_str(), 1);
  }
} // namespace excmg
