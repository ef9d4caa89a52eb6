"""Runs that are killed, stopped or extended go on to what an unbroken run gives."""
import csv
import math
import os
import signal
import subprocess
import time
from xml.etree import ElementTree

import numpy as np
from numpy.testing import assert_allclose

from program import ProgramTest

# u = exp(-pi^2 t) sin(pi x)
DECAY = ["Mesh/X=0, 1", "Mesh/Y=0, 1", "Mesh/Cells=2", "Mesh/Refinements=3",
         "Boundary ends/Faces=xmin, xmax", "Boundary ends/Value=0", "Probe p/Position=0.5, 0.3",
         "Time/Initial value=sin(pi * x)", "Derived twice/Formula=2 * probe(p)"]
BLOCK = ["Mesh/X=0, 1", "Mesh/Y=0, 1", "Mesh/Z=0, 1", "Mesh/Cells=2", "Mesh/Refinements=2",
         "Equation/Source=1 + x * t", "Time/Initial value=x * y + z",
         "Probe p/Position=0.1, 0.2, 0.3", "Measure heat/Of=u * (1 + x + 2 * y + 4 * z)"]
JOINT = ["Material a/Region=x < 0.5 && y < 0.5", "Material b/Region=x > 0.5",
         "Contact joint/Between=a, b", "Contact joint/Resistance=2"]
PINCH = ["Material hole/Region=(x < 0.5) != (y < 0.5)", "Material hole/Void=true"]


class Checkpoints(ProgramTest):
    def history(self):
        with (self.output / "history.csv").open() as file:
            return np.array(list(csv.reader(file))[1:], float)

    def files(self):
        return {path.name: path.read_bytes() for path in self.output.glob("[!.]*")}

    def interrupt(self, entries, number):
        """Sends a signal once the run has taken some steps."""
        sets = [word for entry in entries for word in ("--set", entry)]
        history = self.output / "history.csv"
        with subprocess.Popen([os.environ["EXCMG"], "case.prm", "--quiet", *sets], cwd=self.folder,
                              stderr=subprocess.DEVNULL) as process:
            while not history.exists() or history.read_bytes().count(b"\n") < 500:
                self.assertIsNone(process.poll())
                time.sleep(0.005)
            process.send_signal(number)
        return process.returncode

    def test_a_run_that_is_killed_or_stopped_goes_on_with_a_whole_history(self):
        entries = [*DECAY, "Time/End=0.1", "Time/Step=5e-5", "Time/Output times=0.01, 0.1"]
        for number, interval, status, ranks in ((signal.SIGKILL, 0, -signal.SIGKILL, 2),
                                                (signal.SIGTERM, 600, 3, 1)):
            with self.subTest(number):
                (self.output / "history.csv").unlink(missing_ok=True)
                self.assertEqual(
                    self.interrupt([*entries, f"Output/Checkpoint interval={interval}"], number),
                    status)
                self.assertIn("Going on from", self.run_case(entries, "--resume",
                                                             ranks=ranks).stdout)
                for snapshot, t in zip(self.results()["snapshots"], (0.01, 0.1), strict=True):
                    twice = snapshot["derived"]["twice"]
                    self.assertLess(abs(twice["best"] - 2 * math.exp(-math.pi**2 * t)),
                                    twice["uncertainty"])
                    self.assertLess(twice["uncertainty"], 2e-3)
                t, u = self.history()[:, :2].T
                assert_allclose(t, 5e-5 * np.arange(1, 2001))
                assert_allclose(u, np.exp(-math.pi**2 * t), rtol=0.01)
                frames = list(ElementTree.parse(self.output / "solution.pvd").iter("DataSet"))
                self.assertEqual([frame.get("timestep") for frame in frames], ["0.01", "0.1"])
                self.assertTrue(all((self.output / f.get("file")).exists() for f in frames))

    def test_a_later_end_on_other_ranks_gives_the_unbroken_run(self):
        self.mesh('SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 1, 1}; '
                  "Mesh.MeshSizeMin = 0.9;")
        round_part = ["Mesh/X=", "Mesh/Y=", "Mesh/Z=", "Mesh/Cells=4", "Mesh/File=a.msh",
                      "Mesh/Refinements=1"]
        # On three ranks, the rows of the long box are too few to run along y.
        for engine, more, ranks in (
                ("lattice", JOINT, (1, 2)), ("lattice", [*PINCH, "Mesh/Periodic=z"], (2, 1)),
                ("lattice", ["Mesh/Cells=1, 16, 1", "Mesh/Y=0, 8"], (1, 3)),
                ("lattice", ["Equation/Latent heat=1", "Equation/Melting range=0.2, 1.5"], (2, 1)),
                ("patches", JOINT, (2, 1)), ("patches", round_part, (1, 2)),
                ("assembled", JOINT, (1, 2)), ("assembled", round_part, (2, 1))):
            with self.subTest(engine=engine, more=more):
                entries = [*BLOCK, *more, f"Solver/Engine={engine}", "Solver/Tolerance=1e-10",
                           "Time/Step=0.01", "Output/Formats=none"]
                self.run_case([*entries, "Time/End=0.06"])
                unbroken = self.history()
                self.run_case([*entries, "Time/End=0.03"], ranks=ranks[0])
                self.run_case([*entries, "Time/End=0.06"], "--resume", ranks=ranks[1])
                assert_allclose(self.history(), unbroken, rtol=1e-7, atol=1e-9)

    def test_automatic_steps_and_a_target_go_on_too(self):
        entries = [*DECAY, "Mesh/Refinements=6", "Solver/Target relative error=1e-3"]
        self.run_case([*entries, "Time/End=0.05"])
        earlier = self.history()
        self.run_case([*entries, "Time/End=0.1"], "--resume")
        assert_allclose(self.history()[:len(earlier), 0], earlier[:, 0])
        probe = self.results()["probes"]["p"]
        self.assertLess(abs(probe["best"] - math.exp(-0.1 * math.pi**2)), probe["uncertainty"])

    def test_a_checkpoint_that_cannot_serve_is_refused_and_nothing_changes(self):
        np.save(self.folder / "k.npy", np.ones((2, 2)))
        entries = [*DECAY, "Time/End=0.1", "Time/Step=0.01", "Data k/File=k.npy",
                   "Equation/Diffusion=k"]

        def expect_refusal(words, *changes):
            before = self.files()
            for check in ([], ["--check"]):
                self.assertIn(words, self.run_case([*entries, *changes], "--resume", *check,
                                                   status=2).stderr)
            self.assertEqual(self.files(), before)

        expect_refusal("there is no checkpoint")
        self.run_case(entries)
        for change, words in (("Mesh/Cells=4", "Mesh/Cells"), ("Equation/Source=1", "Source"),
                              ("Solver/Engine=patches", "Engine"), ("Time/End=", "steady"),
                              ("Time/End=0.05", "later End")):
            expect_refusal(words, change)
        np.save(self.folder / "k.npy", np.full((2, 2), 2))
        expect_refusal("Data k/File")
        np.save(self.folder / "k.npy", np.ones((2, 2)))

        path = self.output / "checkpoint.bin"
        whole = path.read_bytes()
        for at in (3, 30, 200, len(whole) - 100):
            path.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1:])
            expect_refusal("checkpoint.bin is damaged")
        for damaged in (b"", whole[:-1], whole[:len(whole) // 2], whole + b"x"):
            path.write_bytes(damaged)
            expect_refusal("checkpoint.bin is damaged")
        path.write_bytes(whole[:17] + b"\x09" + whole[18:])
        expect_refusal("format 9")
        self.run_case([*entries, "Output/Checkpoint interval=none"])
        self.assertFalse(path.exists())
