"""Reads the pictures back: colours through their colour bar, and curves from their axes."""
import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from numpy.testing import assert_allclose

from program import ROOT, ProgramTest
from test_gmsh import MESHES

SCRIPT = ROOT / "scripts" / "plot"
PACKAGE = ROOT / "source" / "python" / "excmg"
sys.path.insert(0, str(PACKAGE.parent))

from excmg.plot import meshes, program as plot, reading  # noqa: E402

SQUARE = ["Mesh/X=0, 2", "Mesh/Y=0, 1", "Mesh/Refinements=1"]
BOX = [*SQUARE, "Mesh/Z=0, 1"]
HOLE = ["Material hole/Region=x > 1 && y > 0.5", "Material hole/Void=true"]
# u = exp(-x)
DECAY = ["Mesh/X=0, 1", "Mesh/Cells=2", "Mesh/Refinements=5", "Equation/Reaction=1",
         "Boundary xmin/Value=1", "Boundary xmax/Value=1/e", "Probe P/Position=0.5"]
AWKWARD = '_$5 & $\\frac, "é"'


def held_at(formula):
    return ["Boundary all/Faces=all", f"Boundary all/Value={formula}"]


class Picture:
    """The pixels of a figure whose last axes are its colour bar."""

    def __init__(self, figure):
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        self.pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3].astype(float)
        *self.panels, bar = figure.axes
        self.values = np.linspace(*bar.get_ylim(), 200)[2:-2]
        self.colours = np.array([self.colour(bar, (0.5, value)) for value in self.values])

    def colour(self, axes, point):
        column, row = axes.transData.transform(point).astype(int)
        return self.pixels[row, column]

    def value(self, panel, point, shaded=False):
        """None where the paper shows."""
        colour = self.colour(self.panels[panel], point)
        if (colour == 255).all():
            return None
        lights = np.linspace(0.68, 1, 33) if shaded else [1]
        misses = np.linalg.norm(np.multiply.outer(lights, self.colours) - colour, axis=-1)
        return self.values[misses.min(axis=0).argmin()]


class PlotTest(ProgramTest):
    def figures(self, *arguments):
        with style.context(plot.STYLE):
            return plot.figures(plot.parse([str(self.output), *arguments]))

    def picture(self, *arguments):
        return Picture(self.figures(*arguments)["field"])

    def run_script(self, *arguments, status=0, script=SCRIPT):
        run = subprocess.run([sys.executable, script, *arguments], cwd=self.folder, text=True,
                             capture_output=True)
        self.assertEqual(run.returncode, status, run.stderr)
        self.assertNotIn("Traceback", run.stderr)
        return run

    def assert_shows(self, picture, panel, function, size=(2, 1)):
        tolerance = np.ptp(picture.values) / 20
        for point in np.random.default_rng(1).uniform(0.03, 0.97, (40, 2)) * size:
            expected, shown = function(*point), picture.value(panel, point)
            if expected is None:
                self.assertIsNone(shown, point)
            else:
                self.assertAlmostEqual(shown, expected, delta=tolerance, msg=point)

    def make_mesh(self, kind):
        (self.folder / "a.geo").write_text(MESHES[kind])
        subprocess.run(["gmsh", "-3", "-v", "0", "a.geo"], cwd=self.folder, check=True)
        return ["Mesh/File=a.msh", "Mesh/Refinements=1"]


class Fields(PlotTest):
    def test_a_line_passes_through_the_nodal_values_and_skips_a_void(self):
        self.solve(["Mesh/X=0, 4", "Material gap/Region=x > 1 && x < 2", "Material gap/Void=true",
                    *held_at("3 * x + 1")])
        x, u = self.figures()["field"].axes[0].lines[0].get_data()
        assert_allclose(u, 3 * x + 1, atol=1e-7)
        gap, = np.flatnonzero(np.isnan(x))
        assert_allclose(x[[0, gap - 1, gap + 1, -1]], [0, 1, 2, 4])

    def test_a_plane_has_the_colours_of_its_values_on_any_number_of_ranks(self):
        for ranks in (1, 3):
            self.solve([*SQUARE, *HOLE, *held_at("x - 3 * y")], ranks=ranks)
            self.assert_shows(self.picture(), 0,
                              lambda x, y: None if x > 1 and y > 0.5 else x - 3 * y)

    def test_triangles_and_quadrilaterals_mix(self):
        self.solve([*self.make_mesh("mixed"), *held_at("x - 3 * y")])
        self.assert_shows(self.picture(), 0, lambda x, y: x - 3 * y)

    def test_slices_go_through_cells_between_them_and_along_the_boundary(self):
        self.solve([*BOX, *HOLE, *held_at("x - 3 * y + 2 * z")], ranks=2)
        picture = self.picture("--slice", "z=0.3", "--slice", "y=0.25", "--slice", "x=2")
        self.assert_shows(picture, 1, lambda x, y: None if x > 1 and y > 0.5 else x - 3 * y + 0.6)
        self.assert_shows(picture, 2, lambda x, z: x - 0.75 + 2 * z)
        self.assert_shows(picture, 3, lambda y, z: 2 - 3 * y + 2 * z, size=(0.5, 1))

    def test_slices_of_unstructured_solids_are_whole_and_exact(self):
        for kind in ("tetrahedra", "hexahedra"):
            self.solve([*self.make_mesh(kind), *held_at("x - 3 * y + 2 * z")])
            self.assert_shows(self.picture("--slice", "y=0.4"), 1, lambda x, z: x - 1.2 + 2 * z)
            cut = meshes.section(reading.read_field(self.output, "u")[0], 1, 0.4)
            assert_allclose(cut.values, cut.points @ [1, 2] - 1.2, atol=1e-5)
            sides = np.diff(cut.points[cut.cells], axis=1)
            self.assertAlmostEqual(np.abs(np.linalg.det(sides)).sum() / 2, 2)

    def test_a_solid_shows_the_faces_that_are_nearest(self):
        self.solve([*BOX, "Material slot/Region=abs(x - 0.75) < 0.25", "Material slot/Void=true",
                    *held_at("2 * x + z")])
        for view, crop, x in (("0", "x=:", 2), ("180", "x=:", 0), ("0", "x=:1.5", 1.5)):
            picture = self.picture("--view", view, "0", "--crop", crop)
            middle = np.mean(picture.panels[0].get_xlim())
            for z in (0.2, 0.8):
                self.assertAlmostEqual(picture.value(0, (middle, z), shaded=True), 2 * x + z,
                                       delta=0.2)

    def test_lines_mark_where_materials_meet(self):
        self.solve([*SQUARE, "Material a/Region=x > 1.5", "Material a/Diffusion=2",
                    *held_at("y")], ranks=2)
        ends = np.array(self.figures()["field"].axes[0].collections[-1].get_segments())
        assert_allclose(ends[..., 0], 1.5)
        self.assertAlmostEqual(np.ptp(ends[..., 1], axis=1).sum(), 1)

    def test_an_array_is_drawn_against_the_numbers_of_its_nodes(self):
        for mesh, arguments, panel in ((SQUARE, [], 0), (BOX, ["--slice", "z=3"], 1)):
            self.solve([*mesh, *HOLE, *held_at("x - 3 * y"), "Output/Formats=npy"])
            self.assert_shows(self.picture(*arguments), panel, size=(8, 8), function=lambda i, j:
                              None if i > 4 and j > 4 else i / 4 - 3 * j / 8)

    def test_a_constant_flux_has_one_colour_that_tells_its_length(self):
        self.solve([*SQUARE, *held_at("3 * x + 4 * y")])
        self.assert_shows(self.picture("--field", "flux"), 0, lambda x, y: 5)

    def test_a_logarithmic_scale_spaces_decades_evenly(self):
        self.solve(["Mesh/X=0, 2", "Mesh/Y=0, 1", "Equation/Reaction=16", *held_at("exp(4 * x)")])
        picture = self.picture("--log")
        bar = picture.panels[0].figure.axes[-1]
        self.assertEqual(bar.get_yscale(), "log")
        for x in (0.3, 1, 1.7):
            assert_allclose(picture.colour(picture.panels[0], (x, 0.5)),
                            picture.colour(bar, (0.5, np.exp(4 * x))), atol=15)


class Numbers(PlotTest):
    def test_errors_run_parallel_to_their_reference_slopes(self):
        levels = self.solve([*DECAY, "Equation/Exact solution=exp(-x)"])["levels"]
        lines = {line.get_label(): line.get_xydata()
                 for line in self.figures()["error"].axes[0].lines}
        assert_allclose(lines["error"], [(level["unknowns"], level["error_rms"])
                                         for level in levels])
        for name, order in (("error", 2), ("extrapolated: error", 4)):
            ratios = lines[name][-3:] / lines[f"_order {order}"]
            assert_allclose(ratios, ratios[[-1, -1, -1]], rtol=0.1)

    def test_a_probe_closes_in_on_a_bar_that_holds_the_answer(self):
        probe = self.solve(DECAY)["probes"]["P"]
        axes, = self.figures("--quantity", "p")["quantities"].axes
        unknowns, distances = axes.lines[0].get_data()
        assert_allclose(unknowns, [3, 5, 9, 17, 33, 65])
        errors = distances + probe["best"] - np.exp(-0.5)
        assert_allclose(errors[:-1] / errors[1:], 4, rtol=0.05)
        band = axes.patches[0]
        heights = band.get_patch_transform().transform(band.get_path().vertices)[:, 1]
        assert_allclose([-heights.min(), heights.max()], probe["uncertainty"])
        self.assertLess(abs(np.exp(-0.5) - probe["best"]), heights.max())

    def test_older_results_show_the_finest_value(self):
        self.output.mkdir(parents=True)
        (self.output / "results.json").write_text(json.dumps({
            "levels": [{"unknowns": 9}, {"unknowns": 25}],
            "probes": {"P": {"value": 7, "best": 7, "uncertainty": None, "order": None}}}))
        figures = self.figures()
        self.assertEqual(list(figures), ["quantities"])
        axes, = figures["quantities"].axes
        assert_allclose(axes.lines[0].get_xydata(), [(9, np.nan), (25, 7)])
        self.assertIn("no error bar", axes.get_title())


class Time(PlotTest):
    def setUp(self):
        super().setUp()
        self.solve([*SQUARE, *held_at("x + 2 * t"), "Equation/Source=2", "Time/End=1",
                    "Time/Step=0.125", "Time/Initial value=x", "Time/Output times=0.25, 1",
                    f"Probe {AWKWARD}/Position=0.5, 0.5"], ranks=2)

    def test_frames_and_histories_follow_the_solution(self):
        self.assert_shows(self.picture(), 0, lambda x, y: x + 2)
        self.assert_shows(self.picture("--time", "0.3"), 0, lambda x, y: x + 0.5)
        probes, inflows = self.figures()["history"].axes
        t, u = probes.lines[0].get_data()
        assert_allclose(t[-8:], np.arange(1, 9) / 8)
        assert_allclose(u, 0.5 + 2 * t, atol=1e-5)
        with (self.output / "history.csv").open() as file:
            assert_allclose(inflows.lines[0].get_ydata(),
                            [float(row["inflow all"]) for row in csv.DictReader(file)])

    def test_a_run_that_is_under_way_shows_its_whole_steps(self):
        (self.output / "results.json").unlink()
        history = self.output / "history.csv"
        history.write_bytes(history.read_bytes()[:-2])
        figures = self.figures()
        self.assertEqual(list(figures), ["field", "history"])
        assert_allclose(figures["history"].axes[0].lines[0].get_xydata()[-1], (0.875, 2.25),
                        atol=1e-5)

    def test_names_stay_text(self):
        self.run_script(self.output, "--format", "svg", "--output", "new/folder")
        for name in ("quantities", "history"):
            texts = ElementTree.parse(self.folder / "new" / "folder" / f"{name}.svg")
            self.assertIn(f"probe {AWKWARD}", list(texts.getroot().itertext()))


class ManyRuns(PlotTest):
    def figures_of(self, *arguments):
        return plot.figures(plot.parse(list(map(str, arguments))), Path(os.environ["EXCMG"]))

    def test_a_sweep_has_a_line_with_bars_for_each_other_constant(self):
        self.run_case(["Constants=a = 1, b = 1", *DECAY, "Boundary xmin/Value=a * b",
                       "Boundary xmax/Value=a * b / e"], "--sweep", "b=1, 2",
                      "--sweep", "a=3, 1, 2")
        axes, = self.figures("--quantity", "P")["sweep"].axes
        self.assertEqual(axes.get_xlabel(), "a")
        for b, line in zip((1, 2), axes.containers, strict=True):
            a, u = line.lines[0].get_data()
            assert_allclose([a, u], [[1, 2, 3], np.array([1, 2, 3]) * b * np.exp(-0.5)], 1e-6)
            self.assertTrue(line.has_yerr)

    def test_several_runs_share_their_charts_and_observations_are_dots(self):
        lump = ["Mesh/X=0, 1", "Time/End=1", "Probe P/Position=0.5", "Probe P/Observed=f",
                "Table f/Points=0.25, 7; 0.5, 8; 2, 9"]
        for source in (1, 2):
            self.run_case([*lump, f"Equation/Source={source}"], "--output", f"s{source}")
        figures = self.figures_of(self.folder / "s1", self.folder / "s2")
        for name in ("histories", "profiles"):
            assert_allclose([line.get_ydata()[-1] for line in figures[name].axes[0].lines], [1, 2],
                            1e-5)
        self.assertEqual([text.get_text() for text in
                          figures["comparison"].axes[0].get_xticklabels()], ["s1", "s2"])
        dots = self.figures_of(self.folder / "s1")["history"].axes[0].lines[1]
        assert_allclose(dots.get_xydata(), [[0.25, 7], [0.5, 8]])

    def test_a_preview_shows_materials_and_faces_and_spares_the_results(self):
        entries = [*SQUARE, "Material brick/Region=x > 1", "Boundary warm/Faces=ymax",
                   "Boundary warm/Value=1"]
        for more in (["Mesh/Y=", "Boundary warm/Faces=xmax"], ["Mesh/Z=0, 1"], []):
            sets = [word for entry in (*entries, *more) for word in ("--set", entry)]
            figure = self.figures_of(self.folder / "case.prm", *sets)["model"]
            self.assertEqual([[text.get_text() for text in legend.texts]
                              for legend in figure.legends], [["Equation", "brick"], ["warm"]])
        cells, faces = figure.axes[0].collections
        brick = figure.legends[0].get_patches()[1].get_facecolor()
        for path, colour in zip(cells.get_paths(), cells.get_facecolors(), strict=True):
            self.assertEqual(path.vertices[:, 0].min() >= 1, np.allclose(colour, brick))
        assert_allclose(np.array(faces.get_segments())[..., 1], 1)

        self.solve(entries)
        self.run_case(entries, "--preview")
        self.assertLessEqual({"model", "field"}, set(self.figures()))


class Surveys(PlotTest):
    def run_survey(self, x, readings):
        (self.folder / "a.dat").write_text("".join(
            [f"{len(x)}\n# x y\n", *(f"{0.6 * p} {0.8 * p}\n" for p in x),
             f"{len(readings)}\n# a b m n\n", *(f"{reading}\n" for reading in readings)]))
        self.solve(["Survey/File=a.dat", "Equation/Diffusion=0.01", "Mesh/Refinements=1"])
        return self.figures()

    def test_a_line_gives_a_pseudosection_at_edwards_depths(self):
        axes = self.run_survey(range(5), ["1 4 2 3", "2 1 3 4", "2 1 4 5"])["pseudosection"].axes[0]
        assert_allclose(axes.collections[0].get_offsets(), [[1.5, 0.519], [1.5, 0.416], [2, 0.697]],
                        atol=1e-3)

    def test_readings_about_one_middle_give_a_sounding_curve(self):
        axes = self.run_survey([-9, -3, -1, 1, 3, 9], ["1 6 3 4", "2 5 3 4"])["sounding"].axes[0]
        assert_allclose(axes.containers[0].lines[0].get_xydata(), [[3, 100], [9, 100]], 0.2)


class Script(PlotTest):
    def test_it_works_away_from_the_checkout_and_lists_its_pictures(self):
        self.solve(DECAY)
        (self.folder / "bin").mkdir()
        installed = shutil.copy(SCRIPT, self.folder / "bin" / "excmg-plot")
        self.assertIn("no folder excmg", self.run_script("x", script=installed, status=1).stderr)
        shutil.copytree(PACKAGE, self.folder / "source" / "python" / "excmg")
        names = self.run_script("output/case", script=installed).stdout.split()
        self.assertEqual(names, [f"output/case/{name}.png"
                                 for name in ("field", "error", "quantities")])
        for name in names:
            self.assertEqual((self.folder / name).read_bytes()[1:4], b"PNG")

    def test_it_asks_a_checkout_for_matplotlib_and_then_names_it(self):
        scripts = self.folder / "scripts"
        scripts.mkdir()
        (scripts / "matplotlib.py").write_text("raise ImportError('no matplotlib')")
        (scripts / "common.sh").write_text('need() { echo "asked for $*"; }')
        shutil.copytree(PACKAGE, self.folder / "source" / "python" / "excmg")
        run = self.run_script("output", script=shutil.copy(SCRIPT, scripts), status=1)
        self.assertIn("apt-get install python3-matplotlib", run.stderr)
        self.assertEqual(run.stdout, "asked for python3-matplotlib\n")

    def test_the_picture_maker_restarts_as_itself_if_matplotlib_is_missing(self):
        """-S hides the installed packages from the first interpreter."""
        run = subprocess.run([sys.executable, "-S", ROOT / "scripts" / "make-pictures", "--help"],
                             check=True, capture_output=True, text=True)
        self.assertIn("usage: make-pictures", run.stdout)

    def test_refusals_name_the_place_and_the_cure(self):
        self.solve([*BOX, *held_at("x")])
        for arguments, words in ((["nowhere"], "no such folder"),
                                 (["output"], "such as output/case"),
                                 (["case.prm"], "no picture until"),
                                 (["output/case", "--slice", "z=7"], "from 0 to 1"),
                                 (["output/case", "--crop", "x=5:"], "from 0 to 2"),
                                 (["output/case", "--field", "error"], "one of u, "),
                                 (["output/case", "--time", "1"], "no solution.pvd"),
                                 (["output/case", "--quantity", "Q"], "inflow all"),
                                 (["output/case", "--output", "case.prm"], "another folder")):
            self.assertIn(words, self.run_script(*arguments, status=2).stderr)
        for name in ("solution.vtu", "results.json"):
            whole = (self.output / name).read_bytes()
            (self.output / name).write_bytes(whole[:len(whole) // 2])
            self.assertIn(f"{name}: it is damaged", self.run_script(self.output, status=2).stderr)


class EffectiveProperties(PlotTest):
    def test_the_flux_of_a_direction_and_the_bounds_by_level_are_drawn(self):
        layers = ["Equation/Diffusion=if(y < 0.5, 1, 3)", "Effective/Directions=all"]
        self.solve(SQUARE + layers)
        along = self.picture()
        assert_allclose([along.value(0, (1, y)) for y in (0.2, 0.8)], [1, 3], atol=0.15)
        for axes, exact in zip(self.figures()["bounds"].axes, (2, 1.5, 1, 4 / 3), strict=True):
            assert_allclose([line.get_ydata() for line in axes.lines], exact, 1e-6)
        across = reading.read_field(self.output, "flux", direction="y")[0]
        assert_allclose(across.values, 1.5, 1e-4)
        self.assertIn("no path along z", self.run_script(self.output, "--direction", "z",
                                                         status=2).stderr)
