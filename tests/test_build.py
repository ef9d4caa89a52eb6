"""What CMake and the scripts make of other machines."""
import os
import subprocess

from program import ROOT, ProgramTest

DEAL_II = {"DEAL_II_VERSION": "9.6.0", "DEAL_II_WITH_MPI": "ON", "DEAL_II_WITH_P4EST": "ON",
           "DEAL_II_WITH_TRILINOS": "ON", "DEAL_II_BUILD_TYPE": "Release",
           "DEAL_II_TARGET_RELEASE": "deal_II", "DEAL_II_CXX_FLAGS": "-Wall -march=haswell -O2"}
TRILINOS = ["Epetra_CrsMatrix.h", "EpetraExt_MatrixMatrix.h", "AztecOO.h", "Amesos.h",
            "ml_config.h"]


class Build(ProgramTest):
    def configure(self, settings, muparser="2.3.4"):
        """Looks for the dependencies, with a deal.II that is only its description."""
        folder = self.folder / str(len(os.listdir(self.folder)))
        folder.mkdir()
        for header in TRILINOS:
            (folder / header).touch()
        (folder / "muParserDef.h").write_text(f'ParserVersion = "{muparser} (Release)";')
        (folder / "targets.cmake").write_text("add_library(deal_II INTERFACE IMPORTED)")
        settings = {**DEAL_II, "DEAL_II_TARGET_CONFIG": folder / "targets.cmake",
                    "DEAL_II_INCLUDE_DIRS": folder, **settings}
        (folder / "deal.IIConfig.cmake").write_text(
            "".join(f'set({name} "{value}")\n' for name, value in settings.items()))
        (folder / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.21)\nproject(probe C CXX)\n"
            f'include("{ROOT}/cmake/dependencies.cmake")\n'
            'message("Flags: ${deal_ii_machine_flags}.")\n')
        run = subprocess.run(["cmake", "-G", "Ninja", "-S", folder, "-B", folder / "build",
                              f"-Ddeal.II_DIR={folder}"], capture_output=True, text=True)
        return run.returncode, " ".join(run.stderr.split())

    def test_cmake_takes_over_the_instruction_set_of_deal_ii(self):
        self.assertEqual(self.configure({}), (0, "Flags: -march=haswell."))

    def test_cmake_names_what_it_cannot_use(self):
        for arguments, cause in ((({"DEAL_II_VERSION": "9.3.2"},), "is 9.3.2"),
                                 (({"DEAL_II_WITH_P4EST": "OFF"},), "P4EST=ON"),
                                 (({"DEAL_II_WITH_64BIT_INDICES": "ON"},), "64-bit"),
                                 (({"DEAL_II_TRILINOS_WITH_EPETRA": "OFF"},), "Epetra"),
                                 (({}, "2.3.2"), "muParser 2.3.3 or later")):
            status, message = self.configure(*arguments)
            self.assertEqual(status, 1)
            self.assertIn(cause, message)

    def test_the_scripts_compile_within_a_quota_and_within_what_slurm_grants(self):
        def jobs(**variables):
            script = f"""set -euo pipefail; source "$0"
                control_groups() {{ echo "{self.folder}"; }}
                         compile_jobs"""
            return subprocess.check_output(["bash", "-c", script, ROOT / "scripts/common.sh"],
                                           env={**os.environ, **variables}, text=True).strip()

        free = jobs()
        self.assertEqual(jobs(OMP_NUM_THREADS="1"), free)
        self.assertEqual(jobs(SLURM_CPUS_ON_NODE="1"), "1")
        for name, text, expected in (("cpu.max", "max 100000", free), ("memory.max", "max", free),
                                     ("cpu.max", "50000 100000", "1"),
                                     ("memory.max", "3000000000", "1")):
            (self.folder / name).write_text(text)
            self.assertEqual(jobs(), expected)
            (self.folder / name).unlink()
