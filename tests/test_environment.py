"""The same input gives the same answer, or the same refusal, wherever it is read."""
import os
import resource
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

from program import ProgramTest

ROD = ["Mesh/X=0, 0.5", "Mesh/Cells=2", "Data k/File=k.inc", "Equation/Diffusion=1.5*k",
       "Boundary xmin/Value=0.25", "Boundary xmax/Value=0"]


class Environment(ProgramTest):
    def test_a_locale_with_decimal_commas_changes_nothing(self):
        if not shutil.which("localedef") or not os.path.exists("/usr/share/i18n/locales/de_DE"):
            self.skipTest("needs the package locales")
        subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", self.folder / "de_DE"],
                       check=True)
        (self.folder / "k.inc").write_text("K\n2*2.5D-1 /")
        for name in ("de_DE", "not_installed"):
            with mock.patch.dict(os.environ, LOCPATH=str(self.folder), LC_ALL=name):
                results = self.solve(ROD)
            self.assertAlmostEqual(results["inflow"]["xmin"]["value"], 1.5 * 0.25 * 0.25 / 0.5, 9)

    def test_a_file_beyond_the_memory_is_refused_once_without_being_read(self):
        with open(self.folder / "k.inc", "w") as file:
            file.write("K\n" + "1 " * 999)
            file.truncate(2**40)
        message = self.run_case(ROD, status=2, ranks=2).stderr
        self.assertEqual(message.count("need 2.2 TB of memory"), 1)

    def test_ulimit_bounds_the_coarse_mesh(self):
        if b"libasan" in subprocess.check_output(["ldd", os.environ["EXCMG"]]):
            self.skipTest("the address sanitizer reserves terabytes")
        (self.folder / "case.prm").write_text(
            "subsection Mesh\nset X = 0, 1\nset Y = 0, 1\nset Cells = 1e4\nend")
        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            run = subprocess.run([os.environ["EXCMG"], "case.prm"], cwd=self.folder, text=True,
                                 capture_output=True,
                                 preexec_fn=lambda: resource.setrlimit(kind, (4 * 10**9,) * 2))
            self.assertEqual(run.returncode, 2, run.stderr)
            self.assertIn("1e+08 coarse cells need 4 GB of memory", run.stderr)

    def test_lone_runs_side_by_side_share_no_temporary_folder(self):
        # Open MPI's own choice of folder is taken, as it can be by a run that is just ending.
        scratch = self.folder / "scratch"
        scratch.mkdir()
        taken = [f"ompi.{name}.{os.geteuid()}"
                 for name in {os.uname().nodename, os.uname().nodename.partition(".")[0]}]
        for name in taken:
            (scratch / name).touch()
        with mock.patch.dict(os.environ, TMPDIR=str(scratch)), ThreadPoolExecutor(8) as pool:
            list(pool.map(lambda _: self.run_program("--version"), range(16)))
        self.assertCountEqual(os.listdir(scratch), taken)
