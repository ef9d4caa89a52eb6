"""The same input gives the same answer, or the same refusal, wherever it is read."""
import os
import resource
import shutil
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

from program import ProgramTest

ROD = ["Mesh/X=0, 0.5", "Mesh/Cells=2", "Data k/File=k.inc", "Equation/Diffusion=1.5*k",
       "Boundary xmin/Value=0.25", "Boundary xmax/Value=0"]
SQUARE = ["Mesh/X=0, 1", "Mesh/Y=0, 1", "Boundary all/Value=x"]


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

    def test_an_unusable_temporary_folder_and_options_for_petsc_change_nothing(self):
        (self.folder / ".petscrc").write_text("-help\n-log_view\n")
        for folder in self.folder / "missing", self.folder / "case.prm":
            with mock.patch.dict(os.environ, TMPDIR=str(folder), PETSC_OPTIONS="-version"):
                run = self.run_case(SQUARE, "--quiet")
            self.assertEqual(run.stdout + run.stderr, "")

    def test_threads_follow_the_cores_that_are_granted_however_they_are_bound(self):
        def threads(**variables):
            with mock.patch.dict(os.environ, variables):
                return self.solve(SQUARE)["threads"]

        free = threads()
        self.assertEqual(threads(OMP_PROC_BIND="true"), free)
        self.assertEqual(threads(OMP_PLACES="threads"), free)
        self.assertEqual(threads(SLURM_CPUS_PER_TASK="1"), 1)
        self.assertEqual(threads(SLURM_CPUS_ON_NODE="8", SLURM_STEP_TASKS_PER_NODE="8(x2)"), 1)

    def start(self, *entries, **options):
        sets = [word for entry in SQUARE + list(entries) for word in ("--set", entry)]
        process = subprocess.Popen([os.environ["EXCMG"], "case.prm", *sets], cwd=self.folder,
                                   stderr=subprocess.DEVNULL, **options)
        self.addCleanup(process.kill)
        return process

    def test_a_screen_that_nobody_reads_costs_no_results(self):
        process = self.start(stdout=subprocess.PIPE)
        process.stdout.close()
        self.assertEqual(process.wait(), 0)
        self.assertEqual(self.start(preexec_fn=lambda: os.close(1)).wait(), 0)
        self.assertTrue(self.results()["converged"])

    def test_a_hang_up_is_ignored_under_nohup_and_otherwise_stops_with_results(self):
        history = self.output / "history.csv"
        for handler, step, status in (signal.SIG_IGN, 2e-4, 0), (signal.SIG_DFL, 1e-6, 3):
            shutil.rmtree(self.output, ignore_errors=True)
            process = self.start("Time/End=1", f"Time/Step={step}", "Mesh/Refinements=1",
                                 stdout=subprocess.DEVNULL,
                                 preexec_fn=lambda: signal.signal(signal.SIGHUP, handler))
            while not history.exists() and process.poll() is None:
                time.sleep(0.005)
            process.send_signal(signal.SIGHUP)
            self.assertEqual(process.wait(), status)
            self.assertEqual(self.results()["converged"], status == 0)
