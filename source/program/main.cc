#include <excmg/base/machine/interrupt.h>
#include <excmg/input/prm/syntax/parameter_file.h>
#include <excmg/program/run.h>
#include <excmg/runtime.h>

#include <CLI/CLI.hpp>

#include <iostream>

namespace
{
  // This runs before any library is set up. UCX, which Open MPI 5 loads, takes
  // hang-ups for itself.
  [[gnu::section(".preinit_array"),
    gnu::used]] void (*const before_libraries)() = excmg::note_hang_up_handler;

  void declare(CLI::App &app, excmg::Options &options)
  {
    app
      .add_option("file", options.file,
                  "The problem, as a .prm file. Or an image, to find its "
                  "effective diffusion")
      ->required()
      ->type_name("FILE.prm");
    app
      .add_option("--set", options.overrides,
                  "Override one entry, or with Constants/NAME one constant. "
                  "May be repeated")
      ->type_name("'Section/Key=value'")
      ->allow_extra_args(false);
    CLI::Option *sweep =
      app
        .add_option(
          "--sweep", options.sweeps,
          "Solve for each of these values. If repeated, for every combination")
        ->type_name("'constant=values'")
        ->allow_extra_args(false);
    CLI::Option *resume =
      app.add_flag("--resume", options.resume,
                   "Go on from the checkpoint in the output folder, or with "
                   "the points of a sweep that are left");
    app
      .add_option(
        "--output", options.output,
        "The folder for the results. Default: output/<name of the file>")
      ->type_name("DIR")
      ->take_last();
    app
      .add_option("--threads", options.threads, "Cap the threads of each rank")
      ->type_name("N")
      ->take_last()
      ->check(CLI::Range(1, 65536).description(""));
    app.add_flag(
      "--check", options.check,
      "Validate, and print the levels and their memory, without solving");
    app
      .add_flag("--preview", options.preview,
                "Write the materials and the named faces for a picture, "
                "without solving")
      ->excludes(sweep, resume, "--check");
    app.add_flag("--quiet", options.quiet, "Print only warnings and errors");
    app.add_flag_callback(
      "--parameters",
      [] { throw CLI::CallForVersion(excmg::ParameterFile::reference(), 0); },
      "Print every entry with its default, and exit");
    app.set_version_flag("--version", "excmg " EXCMG_VERSION);
  }
} // namespace

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape)
{
  excmg::outlive_the_screen();
  const excmg::Runtime      runtime;
  const excmg::Communicator world(MPI_COMM_WORLD);
  excmg::Options            options;
  CLI::App app("Solves diffusion problems by extrapolation cascadic multigrid.",
               "excmg");
  declare(app, options);
  try
    {
      app.parse(argc, argv);
    }
  catch (const CLI::ParseError &error)
    {
      if (world.rank() == 0)
        app.exit(error);
      return error.get_exit_code() == 0 ?
               0 :
               static_cast<int>(excmg::ExitStatus::refused);
    }
  return static_cast<int>(excmg::run(options, world));
}
