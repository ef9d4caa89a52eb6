"""What a run leaves in its folder: as it goes, when it is stopped, and when it cannot write."""
import csv
import os
import resource
import signal
import subprocess
import time
import xml.etree.ElementTree as ElementTree

import numpy

from program import ProgramTest, read_vtu

SQUARE = ["Mesh/X=0, 1", "Mesh/Y=0, 1", "Mesh/Refinements=2"]
# u = 2 t everywhere.
HEATING = SQUARE + ["Equation/Source=2", "Time/End=1", "Time/Step=0.05",
                    "Probe P/Position=0.5, 0.5"]


class Series(ProgramTest):
    def history(self):
        with open(self.output / "history.csv", encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file)
        return header, numpy.array(rows, dtype=float)

    def frames(self):
        sets = ElementTree.parse(self.output / "solution.pvd").iter("DataSet")
        return {float(frame.get("timestep")): self.output / frame.get("file") for frame in sets}

    def files(self):
        return {path.name: path.read_bytes() for path in self.output.iterdir()
                if path.name != ".excmg-files"}

    def start(self, entries, **options):
        sets = [word for entry in entries for word in ("--set", entry)]
        process = subprocess.Popen([os.environ["EXCMG"], "case.prm", *sets], cwd=self.folder,
                                   text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                   **options)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def start_long_run(self):
        process = self.start(HEATING + ["Time/Step=1e-6"])
        history = self.output / "history.csv"
        while process.poll() is None and not (history.exists() and history.stat().st_size > 500):
            time.sleep(0.02)
        return process

    def test_history_has_a_row_a_step_and_names_stay_text(self):
        self.solve(HEATING + ['Probe a, "b" <é>/Position=0, 0', "Boundary all/Value=2*t"])
        header, rows = self.history()
        self.assertEqual(header, ["t", "probe P", 'probe a, "b" <é>', "inflow all"])
        t = numpy.arange(1, 21) / 20
        numpy.testing.assert_allclose(rows, numpy.transpose([t, 2 * t, 2 * t, 0 * t]), atol=1e-8)

    def test_frames_come_at_tenths_or_at_the_output_times(self):
        for entries, times in (([], numpy.arange(11) / 10),
                               (["Time/Output times=0.123, 0.5"], [0.123, 0.5, 1])):
            self.solve(HEATING + entries)
            frames = self.frames()
            numpy.testing.assert_allclose(list(frames), times)
            self.assertEqual(sorted(self.output.glob("*.vtu")), list(frames.values()))
            for t, file in frames.items():
                numpy.testing.assert_allclose(read_vtu(file).point_data["u"], 2 * t, atol=1e-8)

    def test_two_ranks_write_the_same_history(self):
        self.solve(HEATING, ranks=2)
        numpy.testing.assert_allclose(self.history()[1][:, 1], numpy.arange(1, 21) / 10, atol=1e-8)
        for file in self.frames().values():
            pieces = [piece.get("Source") for piece in ElementTree.parse(file).iter("Piece")]
            self.assertTrue(pieces and all((self.output / piece).exists() for piece in pieces))

    def test_a_signal_keeps_the_last_step(self):
        for number in signal.SIGINT, signal.SIGTERM:
            process = self.start_long_run()
            process.send_signal(number)
            self.assertEqual(process.wait(), 3)
            results = self.results()
            self.assertFalse(results["converged"])
            self.assertEqual(len(self.history()[1]), results["time_steps"])
            self.assertAlmostEqual(results["probes"]["P"]["value"], 2 * results["time"], 9)
            self.assertIsNone(results["probes"]["P"]["uncertainty"])
            self.assertAlmostEqual(max(self.frames()), results["time"], 12)
            (self.output / "history.csv").unlink()

    def test_a_killed_run_keeps_its_rows_and_no_older_results(self):
        self.solve(SQUARE + ["Boundary all/Value=1"])
        process = self.start_long_run()
        process.kill()
        process.wait()
        self.assertEqual(set(self.files()),
                         {"history.csv", "parameters.prm", "solution.pvd", "solution-0000.vtu"})
        rows = self.history()[1]
        numpy.testing.assert_allclose(rows[:, 1], 2 * rows[:, 0], atol=1e-9)

    def test_a_signal_keeps_the_last_level_of_a_steady_run(self):
        process = self.start(SQUARE + ["Mesh/Refinements=8", "Boundary all/Value=x",
                                       "Solver/Initial guess=zero", "Solver/Iteration=Jacobi",
                                       "Solver/Steps=1e9", "Probe P/Position=0.25, 0.5"])
        while process.stdout.readline().split()[:1] != ["2"]:
            pass
        process.terminate()
        self.assertEqual(process.wait(), 3)
        results = self.results()
        self.assertFalse(results["converged"])
        self.assertIn(f"level {len(results['levels']) - 1}", results["warnings"][0])
        self.assertAlmostEqual(results["probes"]["P"]["value"], 0.25, 9)
        self.assertEqual(len(read_vtu(self.output / "solution.vtu").points),
                         results["levels"][-1]["unknowns"])

    def test_a_late_mistake_leaves_earlier_results_alone(self):
        self.solve(HEATING)
        before = self.files()
        for step in "0.05", "automatic":
            mistake = ["Equation/Source=sqrt(0.5 - t)", "Time/Step=" + step]
            self.assertIn("Equation/Source", self.refusal(HEATING + mistake))
            self.assertEqual(self.files(), before)

    def test_a_steady_run_removes_a_series_and_nothing_else(self):
        self.solve(HEATING + ["Output/Formats=vtu, npy"])
        (self.output / "solution-old.vtu").write_text("mine")
        (self.output / ".solution-0011.vtu.part").write_text("left by a killed run")
        self.solve(SQUARE + ["Data last/File=output/case/u.npy", "Boundary all/Value=last"])
        self.assertEqual(set(self.files()),
                         {"parameters.prm", "results.json", "solution.vtu", "solution-old.vtu",
                          "u.npy"})

    def test_a_file_that_does_not_fit_is_an_error_and_leaves_whole_ones(self):
        def limit_files():
            resource.setrlimit(resource.RLIMIT_FSIZE, (6000000, 6000000))

        self.solve(SQUARE + ["Boundary all/Value=1"])
        before = self.files()
        process = self.start(SQUARE + ["Boundary all/Value=2", "Mesh/Refinements=7"],
                             preexec_fn=limit_files)
        self.assertEqual(process.wait(), 1)
        self.assertIn("solution.vtu", process.stderr.read())
        self.assertEqual(self.files(), before)
