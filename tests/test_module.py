"""The Python module, from the build folder or from an installed copy."""
import gc
import importlib.util
import json
import math
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
import unittest
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

from program import ROOT, ProgramTest

if not importlib.util.find_spec("excmg"):
    raise unittest.SkipTest("The module was not built, since pybind11 was not found.")

import excmg  # noqa: E402

# u = x + 2 y
PLANE = {"Mesh/X": [0, 2], "Mesh/Y": (0, 1), "Mesh/Cells": np.array([4, 2]), "Mesh/Refinements": 2,
         "Boundary all/Value": "x + 2 * y", "Probe A/Position": [0.5, 0.25]}
LAYERS = {"Mesh/X": [0, 3], "Mesh/Y": [0, 1], "Mesh/Cells": [3, 1], "Equation/Diffusion": "k",
          "Boundary xmin/Value": 1, "Boundary xmax/Value": 0}
LONG = {**PLANE, "Time/End": 1, "Time/Step": 1e-6}


class Module(ProgramTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)

    def run_python(self, code):
        run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
        self.assertEqual((run.returncode, run.stderr), (0, ""))
        return run.stdout

    def test_a_box_gives_its_arrays_and_writes_nothing(self):
        run = excmg.solve(set={**PLANE, "Material hole/Region": "x > 1.5 && y > 0.5",
                               "Material hole/Void": True, "Boundary hole/Value": "x + 2 * y"})
        x, y = np.meshgrid(run.x, run.y, indexing="ij")
        for u in (run.u, run.u_extrapolated):
            assert_allclose(u, np.where((x > 1.5) & (y > 0.5), np.nan, x + 2 * y), atol=1e-9)
        self.assertEqual(run.u.shape, (17, 9))
        self.assertAlmostEqual(pickle.loads(pickle.dumps(run)).probes["A"].best, 1)
        self.assertFalse(hasattr(run, "z"))
        self.assertEqual(os.listdir(), ["case.prm"])

    def test_a_gmsh_mesh_gives_its_points_and_cells(self):
        self.mesh('SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2, 1}; '
                  "Mesh.MeshSizeMin = 0.5; Mesh.RecombineAll = 1;")
        run = excmg.solve(set={"Mesh/File": Path("a.msh"), "Boundary all/Value": "x + 2 * y"})
        assert_allclose(run.u, run.points @ [1, 2], atol=1e-7)
        x, y = run.points[np.where(run.cells < 0, run.cells[:, :1], run.cells)].T
        self.assertAlmostEqual(np.abs((x * np.roll(y, 1, 0) - y * np.roll(x, 1, 0)).sum(0)).sum(),
                               2 * 2)
        self.assertEqual(run.plot().axes[0].get_xlim(), (0, 2))

    def test_data_may_be_any_real_array_indexed_x_y(self):
        k = np.array([[1], [2], [4]])
        np.save("k.npy", k)
        for given in (k, k.astype(">f4"), k[::-1].copy()[::-1], k.tolist(), "k.npy"):
            run = excmg.solve(data={"k": given}, set=LAYERS)
            assert_allclose(run.u[::8, 0], [1, 3 / 7, 1 / 7, 0], atol=1e-9)
        for given, words in ((k * 1j, "complex"), (np.ma.masked_equal(k, 2), "masked"),
                             (k * np.nan, "nan"), (np.ones((3, 2, 2)), "2D"), ([], "shape")):
            self.assertRaisesRegex(excmg.InputError, words, excmg.solve, data={"k": given},
                                   set=LAYERS)

    def test_a_file_takes_constants_and_has_every_key_of_its_results(self):
        Path("case.prm").write_text("set Constants = a = 1, b = 2 * a")
        entries = {**PLANE, "Boundary all/Value": "b * t", "Equation/Source": "b", "Time/End": 1,
                   "Time/Step": 0.25}
        run = excmg.solve("case.prm", constants={"a": np.float32(1.5)}, set=entries, output="out")
        for key, value in json.loads(Path("out/results.json").read_text()).items():
            self.assertEqual(getattr(run, key), value)
        run = excmg.solve("case.prm", constants={"a": 1.5}, set={**entries, "Time/End": 2},
                          output="out", resume=True)
        assert_allclose(run.history["t"], np.arange(1, 9) / 4)
        assert_allclose(run.history["probe A"], 3 * run.history["t"], atol=1e-5)
        assert_allclose(run.plot("history").axes[0].lines[0].get_ydata(), run.history["probe A"])

    def test_layers_conduct_as_their_means(self):
        image = np.zeros((4, 6, 2), bool)
        image[:, :2] = True
        with self.assertWarnsRegex(excmg.ExcmgWarning, "path"):
            run = excmg.effective(image, conducting=True)
        self.assertAlmostEqual(run.effective["xx"].best, 1 / 3)
        self.assertLessEqual(run.tortuosity["x"].lower, 1)
        self.assertIsNone(run.tortuosity["y"])
        run = excmg.effective(image, diffusion="if(label, 4, 1)", directions="y", fields=True)
        self.assertAlmostEqual(run.effective["yy"].best, 4 / 3)
        self.assertEqual(run.u.shape, (5, 7, 3))

    def test_a_survey_gives_its_readings_and_sensitivities_as_arrays(self):
        Path("a.loc").write_text("0 0 6 0 1\n2 0 4 0\n0 0 0 0 1\n2 0 4 0\n")
        run = excmg.solve(set={"Survey/File": Path("a.loc"), "Equation/Diffusion": 0.02,
                               "Survey/Sensitivities": True})
        readings = run.readings
        self.assertTrue((abs(readings.apparent_resistivity - 50)
                         < readings.apparent_resistivity_uncertainty).all())
        self.assertEqual(readings.b.tolist(), [2, 0])
        self.assertEqual(run.sensitivities.shape,
                         (2, *(len(run.survey.planes[axis]) - 1 for axis in "xyz")))
        # To scale all conductivities divides each resistance.
        assert_allclose(run.sensitivities.sum(axis=(1, 2, 3)), -readings.resistance_value, 1e-6)
        self.assertEqual(run.plot()._repr_png_()[1:4], b"PNG")

    def test_refusals_and_warnings_are_the_programs(self):
        with self.assertRaises(excmg.InputError) as raised:
            excmg.solve("case.prm", set={"Mesh/Cels": 3})
        self.assertEqual(f"{raised.exception}\n", self.refusal(["Mesh/Cels=3"]))
        with self.assertWarnsRegex(excmg.ExcmgWarning, "no formula uses a") as caught:
            excmg.solve(set={**PLANE, "Constants": "a = 1"})
        self.assertEqual(caught.filename, __file__)

    def test_pictures_show_a_run_and_compare_several(self):
        runs = {f"k = {k}": excmg.solve(data={"k": np.full((3, 1), k)}, set=LAYERS) for k in (3, 6)}
        self.assertEqual(runs["k = 3"].plot(log=False)._repr_png_()[1:4], b"PNG")
        axes, = excmg.compare(runs, quantity="xmin").axes
        assert_allclose([bar.lines[0].get_ydata()[0] for bar in axes.containers], [1, 2])
        self.assertRaisesRegex(ValueError, "Choose from", runs["k = 3"].plot, "history")

    def test_ctrl_c_stops_a_solve_and_the_next_one_works(self):
        excmg.solve(set=PLANE)
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        self.assertRaises(KeyboardInterrupt, excmg.solve, set=LONG)
        self.assertTrue(excmg.solve(set=PLANE).converged)

    def test_threads_may_solve_side_by_side(self):
        with ThreadPoolExecutor(3) as pool:
            flows = pool.map(lambda k: excmg.solve(data={"k": np.full((3, 1), k)},
                                                   set=LAYERS).inflow["xmin"].best, range(1, 10))
        assert_allclose(list(flows), np.arange(1, 10) / 3)

    def test_a_thousand_solves_leak_nothing(self):
        def resident():
            gc.collect()
            return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")

        sizes = []
        for n in range(1100):
            excmg.solve(data={"k": np.full((3, 1), 1 + n)}, set=LAYERS)
            if n % 10 == 0:
                self.assertRaises(excmg.InputError, excmg.solve, set=LAYERS)
            if n in (100, 1099):
                sizes.append(resident())
        self.assertLess(sizes[1] - sizes[0], 300_000)

    def test_the_interpreter_is_left_as_it_was_and_may_fork(self):
        self.run_python(f"""
import os, re, excmg
def state():
    status = open("/proc/self/status").read()
    # The C library keeps two signals for its own threads.
    masks = [int(mask, 16) & ~(3 << 31) for mask in re.findall(r"Sig[BIC]..:\\s(.*)", status)]
    return masks, os.sched_getaffinity(0), os.popen("env | sort").read()
def solve(refinements):
    entries = {{**{LAYERS}, "Mesh/Refinements": refinements, "Equation/Diffusion": "1 + x * y"}}
    assert excmg.solve(set=entries).converged
    return len(os.listdir("/proc/self/task"))
before = state()
assert solve(2) == solve(8)
assert state() == before, (state(), before)
if (child := os.fork()) == 0:
    solve(8)
    raise SystemExit
assert os.waitpid(child, 0)[1] == 0
solve(2)
""")

    def test_the_manuals_fit_finds_the_conductivity_of_its_data(self):
        Path("prm").symlink_to(ROOT / "prm")
        page = (ROOT / "doc" / "python.md").read_text(encoding="utf-8")
        names = {}
        with warnings.catch_warnings():
            warnings.simplefilter("error", excmg.ExcmgWarning)
            exec("".join(re.findall("```python\n([^`]*)", page)), names)
        self.assertTrue(math.isclose(names["k"], 1.7, rel_tol=0.02), names["k"])
