"""Constants from the command line, and sweeps over them."""
import csv
import json
import os
import signal
import subprocess

from program import ProgramTest

# The flow through the wall is 10 k / d, and its resistance d / k.
WALL = """set Constants = d = 0.2, k = 2, half = d / 2
subsection Mesh
  set X = 0, half, d
end
subsection Equation
  set Diffusion = k
  set Capacity = 5
end
subsection Boundary xmin
  set Value = 10
end
subsection Boundary xmax
  set Value = 0
end
subsection Derived R, "wall"
  set Formula = 10 / inflow(xmin)
end
"""
NAME = 'R, "wall"'


class Sweeps(ProgramTest):
    def setUp(self):
        super().setUp()
        (self.folder / "case.prm").write_text(WALL)

    def rows(self):
        with (self.output / "sweep.csv").open() as file:
            return list(csv.DictReader(file))

    def test_one_constant_changes_in_its_place_and_is_stored(self):
        self.assertAlmostEqual(self.solve(["Constants/d=1/20"])["derived"][NAME]["best"], 0.025)
        self.run_program(self.output / "parameters.prm", "--output", "again")
        again = json.loads((self.folder / "again" / "results.json").read_text())
        self.assertAlmostEqual(again["derived"][NAME]["best"], 0.025)
        for entry, words in (("Constants/depth=1", '"depth"'), ("Constants/d=0,1", "point"),
                             ("Constants/d", "one value"), ("Constants/d=half", "half")):
            self.assertIn(words, self.refusal([entry]))

    def test_a_shared_file_draws_no_warning(self):
        (self.folder / "warm.prm").write_text(
            "include case.prm\nsubsection Boundary xmin\nset Value = 30\nend\n"
            "subsection Time\nset End = 1\nset Step = 0.1\nend\n")
        for arguments in (["case.prm"], ["warm.prm"], ["warm.prm", "--set", "Time/End="]):
            self.assertEqual(self.run_program(*arguments).stderr, "")

    def test_every_combination_has_a_row_a_folder_and_an_entry(self):
        for ranks in (1, 2):
            self.run_case([], "--sweep", "d=0.1, 0.2, 0.4", "--sweep", "k=1, 2*2", ranks=ranks)
            points = [(d, k) for d in (0.1, 0.2, 0.4) for k in (1, 4)]
            for (d, k), row, point in zip(points, self.rows(), self.results()["sweep"],
                                          strict=True):
                self.assertEqual(point["constants"], {"d": d, "k": k})
                self.assertEqual((float(row["d"]), float(row["k"])), (d, k))
                self.assertAlmostEqual(float(row[f"derived {NAME}"]), d / k)
                self.assertLess(float(row[f"derived {NAME} uncertainty"]), 1e-9)
                self.assertAlmostEqual(point["inflow"]["xmin"]["best"], 10 * k / d)
                self.assertTrue((self.output / point["folder"] / "results.json").exists())

        (self.output / "point-5" / "mine.txt").touch()
        self.run_case([], "--sweep", "d=0.3")
        self.assertEqual(sorted(path.name for path in self.output.glob("point-*")),
                         ["point-1", "point-5"])
        self.assertEqual([path.name for path in self.output.glob("point-5/*")], ["mine.txt"])

    def test_a_point_that_fails_is_marked_and_the_rest_go_on(self):
        # Bratu's problem has no solution beyond 3.51.
        self.run_case(["Constants/d=1", "Equation/Diffusion=1", "Equation/Source=k * exp(u)",
                       "Boundary xmin/Value=0"], "--sweep", "k=5, 1", status=3)
        self.assertEqual([row["converged"] for row in self.rows()], ["false", "true"])
        self.assertFalse(self.results()["converged"])
        # So is one whose matrix turns out to be indefinite.
        self.run_case(["Constants/d=1", "Equation/Diffusion=1", "Equation/Reaction=k"],
                      "--sweep", "k=-50, 0", status=3)
        self.assertEqual([row[f"derived {NAME}"][:3] in ("1.0", "0.9") for row in self.rows()],
                         [False, True])

    def test_all_points_are_checked_before_any_is_solved(self):
        for sweeps, words in ((["k=1, -1"], "That is with k = -1"), (["depth=1, 2"], "depth"),
                              (["d=0,5"], "one number or two"), (["d=1", "d=2"], "twice"),
                              (["d"], "lacks a value"), (["d=1, , 2"], "lacks a value")):
            arguments = [word for sweep in sweeps for word in ("--sweep", sweep)]
            self.assertIn(words, self.run_case([], *arguments, status=2).stderr)
        self.assertIn("All 2 points", self.run_case([], "--sweep", "d=1, 2", "--check").stdout)
        self.assertFalse(self.output.exists())

    def test_a_sweep_that_is_stopped_keeps_its_rows_and_resumes(self):
        arguments = ["--set", "Time/End=20", "--set", "Time/Step=0.02",
                     "--sweep", "k=" + ", ".join(map(str, range(1, 9)))]
        with subprocess.Popen([os.environ["EXCMG"], "case.prm", *arguments], cwd=self.folder,
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                              text=True) as process:
            next(line for line in process.stdout if line.startswith("2/8"))
            process.send_signal(signal.SIGINT)
            process.communicate()
        self.assertEqual(process.returncode, 3)
        self.assertIn(len(self.rows()), range(2, 8))
        first = (self.output / "point-1" / "results.json").read_bytes()
        self.run_case([], *arguments, "--resume")
        self.assertEqual((self.output / "point-1" / "results.json").read_bytes(), first)
        for k, row in zip(range(1, 9), self.rows(), strict=True):
            self.assertAlmostEqual(float(row[f"derived {NAME}"]), 0.2 / k, 5)
