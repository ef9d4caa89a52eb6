#include <excmg/base/machine/threads.h>
#include <excmg/runtime.h>

#include <deal.II/base/mpi.h>

#include <array>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <optional>

namespace excmg
{
  namespace
  {
    using Libraries = dealii::Utilities::MPI::MPI_InitFinalize;

    /// Changes to the environment that last while the libraries start, so that
    /// programs which this one starts do not inherit them.
    class Settings
    {
    public:
      Settings()                            = default;
      Settings(const Settings &)            = delete;
      Settings &operator=(const Settings &) = delete;
      ~Settings()
      {
        for (const auto &[name, value] : earlier)
          put(name.c_str(), value ? value->c_str() : nullptr);
      }

      /// A null @p value removes the variable.
      void set(const char *name, const char *value)
      {
        const char *given = std::getenv(name);
        earlier.try_emplace(name, given != nullptr ?
                                    std::optional<std::string>(given) :
                                    std::nullopt);
        put(name, value);
      }

      void set_unless_given(const char *name, const char *value)
      {
        if (std::getenv(name) == nullptr)
          set(name, value);
      }

    private:
      static void put(const char *name, const char *value)
      {
        value != nullptr ? setenv(name, value, 1) : unsetenv(name);
      }

      std::map<std::string, std::optional<std::string>> earlier;
    };

    /// Where Open MPI 4 makes its temporary folder. Version 5 takes TMPDIR.
    constexpr const char *folder_setting = "OMPI_MCA_orte_tmpdir_base";

    bool was_launched_by_mpi()
    {
      return std::getenv("PMIX_RANK") != nullptr ||
             std::getenv("PMI_RANK") != nullptr ||
             std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr;
    }

    /// A new folder in the first of the usual places that can take one. Empty
    /// if none can, so that Open MPI finds that out and says so.
    std::string make_private_folder()
    {
      for (const char *place : std::initializer_list<const char *>{
             std::getenv(folder_setting), std::getenv("TMPDIR"),
             std::getenv("TEMP"), std::getenv("TMP"), "/tmp", "/var/tmp",
             "/dev/shm", "."})
        if (std::error_code ignored; place != nullptr && *place != 0)
          if (std::string folder =
                std::filesystem::absolute(place, ignored) / "excmg-XXXXXX";
              mkdtemp(folder.data()) != nullptr)
            return folder;
      return "";
    }

    /// Returns the folder that it has made.
    std::string prepare_lone_process(Settings &settings)
    {
      // Open MPI halves its start-up time if a lone process looks for no
      // network and starts no daemon.
      settings.set_unless_given("OMPI_MCA_pml", "ob1");
      settings.set_unless_given("OMPI_MCA_btl", "self");
      settings.set_unless_given("OMPI_MCA_ess_singleton_isolated", "1");

      // All such processes then get the same temporary folder, and one that
      // ends removes it under one that starts. So each has its own.
      std::string folder = make_private_folder();
      if (!folder.empty())
        for (const char *name : {folder_setting, "TMPDIR"})
          settings.set(name, folder.c_str());
      return folder;
    }

    Libraries *start_libraries(Settings &settings)
    {
      // A rank that waits for a message lets others have its core.
      settings.set_unless_given("OMPI_MCA_mpi_yield_when_idle", "1");

      // deal.II starts PETSc, which we do not use. It must obey neither our
      // command line nor options for other programs, and leave signals to us.
      settings.set("PETSC_OPTIONS", nullptr);
      settings.set("PETSC_OPTIONS_YAML", nullptr);
      static std::array<std::string, 3> words     = {"excmg", "-skip_petscrc",
                                                     "-no_signal_handler"};
      static std::array<char *, 4>      arguments = {
             words[0].data(), words[1].data(), words[2].data(), nullptr};
      int    argc = words.size();
      char **argv = arguments.data();

      // The threads are ours, so deal.II gets one. From 9.6 on, it hands that
      // limit to Kokkos, which may hand it to OpenMP.
      const unsigned int ours      = n_threads();
      auto              *libraries = new Libraries(argc, argv, 1);
      set_n_threads(ours);
      return libraries;
    }
  } // namespace

  Runtime::Runtime()
  {
    Settings          settings;
    const std::string folder =
      was_launched_by_mpi() ? "" : prepare_lone_process(settings);
    libraries.reset(start_libraries(settings),
                    [folder](const Libraries *started) {
                      delete started;
                      std::error_code ignored;
                      if (!folder.empty())
                        std::filesystem::remove_all(folder, ignored);
                    });
  }
} // namespace excmg
