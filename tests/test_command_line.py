import subprocess
import sys
from xml.etree import ElementTree

import numpy as np

from program import ROOT, ProgramTest, read_vtu

BOX = ["Mesh/X=0, 1", "Mesh/Y=0, 2", "Mesh/Z=0, 3", "Mesh/Cells=2, 3, 4", "Mesh/Refinements=2"]
LINEAR = ["Boundary all/Value=x + 2*y - z", "Equation/Exact solution=x + 2*y - z"]
ENGINES = ["Solver/Engine=lattice", "Solver/Engine=patches", "Solver/Engine=assembled"]


class Flags(ProgramTest):
    def test_help_and_version_succeed_and_unknown_flags_are_refused(self):
        self.assertIn("--check", self.run_program("--help").stdout)
        self.assertRegex(self.run_program("--version").stdout, r"^excmg \d+\.\d+")
        self.assertIn("--chek", self.run_program("case.prm", "--chek", status=2).stderr)
        self.assertIn("none.prm", self.run_program("none.prm", status=2).stderr)

    def test_the_parameter_reference_is_what_the_program_prints(self):
        printed = self.run_program("--parameters").stdout.strip()
        self.assertEqual(printed, (ROOT / "doc/parameters.prm").read_text().strip())

    def test_check_counts_the_unknowns_finds_bad_values_and_writes_nothing(self):
        self.assertIn(f"{9 * 13 * 17:,}", self.run_case(BOX, "--check").stdout)
        bad = self.run_case(BOX + ["Equation/Diffusion=x - 0.04"], "--check", status=2)
        self.assertIn("Diffusion", bad.stderr)
        self.assertFalse(self.output.exists())

    def test_quiet_prints_nothing_and_threads_are_capped(self):
        self.assertEqual(self.run_case(BOX, "--quiet", "--threads", "1").stdout, "")
        self.assertEqual(self.results()["threads"], 1)

    def test_a_run_that_falls_short_writes_its_results(self):
        self.run_case(BOX + ["Boundary all/Value=x*x", "Solver/Target error=1e-15"], status=3)
        self.assertFalse(self.results()["converged"])

    def test_a_fault_that_one_rank_sees_is_told_once(self):
        run = self.run_case(BOX + ["Equation/Source=log(2.9 - z - y*x/99)"], status=2, ranks=3)
        self.assertEqual(run.stderr.count("Equation/Source"), 1)


class Files(ProgramTest):
    def check_fields(self, piece):
        x, y, z = piece.points.T
        for name in ("u", "u_extrapolated"):
            np.testing.assert_allclose(piece.point_data[name], x + 2 * y - z, atol=1e-10)
        for name in ("error", "error_estimate"):
            np.testing.assert_allclose(piece.point_data[name], 0, atol=1e-10)
        np.testing.assert_allclose(piece.point_data["flux"] + [1, 2, -1], 0, atol=1e-9)
        corners = piece.points[piece.cells_dict["hexahedron"]]
        np.testing.assert_array_equal(piece.cell_data["material"][0], corners[:, 0, 0] >= 0.5)
        np.testing.assert_allclose(corners[:, 2] - corners[:, 1], corners[:, 3] - corners[:, 0])
        return np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1]).sum()

    def test_an_independent_reader_finds_the_solution_in_the_vtu(self):
        for engine in ENGINES:
            entries = BOX + LINEAR + [engine, "Material right/Region=x > 0.5"]
            self.run_case(entries)
            self.assertAlmostEqual(self.check_fields(read_vtu(self.output / "solution.vtu")), 6)

            self.run_case(entries, ranks=3)
            self.assertFalse((self.output / "solution.vtu").exists())
            pieces = ElementTree.parse(self.output / "solution.pvtu").iter("Piece")
            volumes = [self.check_fields(read_vtu(self.output / piece.get("Source")))
                       for piece in pieces]
            self.assertAlmostEqual(sum(volumes), 6)

    def test_far_off_coordinates_keep_their_digits(self):
        self.run_case(["Mesh/X=500000.001, 500000.009", "Mesh/Y=0, 1", "Mesh/Refinements=1"])
        x = np.unique(read_vtu(self.output / "solution.vtu").points[:, 0])
        np.testing.assert_allclose(x - 500000, np.linspace(0.001, 0.009, 9), atol=1e-9)

    def test_the_npy_is_indexed_by_x_y_z_and_is_nan_in_voids(self):
        x, y, z = np.mgrid[0:1:5j, 0:2:7j, 0:3:9j]
        expected = np.where((x > 0.5) & (z > 1.5), np.nan, x + 2 * y - z)
        entries = BOX + LINEAR + ["Material m/Region=x > 0.5 && z > 1.5", "Material m/Void=true",
                                  "Output/Formats=npy", "Output/Level=1"]
        for engine, ranks in zip(ENGINES * 2, (1, 1, 2, 2)):
            self.run_case(entries + [engine], ranks=ranks)
            np.testing.assert_allclose(np.load(self.output / "u.npy"), expected, atol=1e-12)

    def test_the_parameters_as_used_repeat_the_run_from_elsewhere(self):
        np.save(self.folder / "k#1.npy", np.arange(1, 25).reshape(2, 3, 4))
        first = self.solve(BOX + LINEAR + ["Data k/File=k#1.npy", "Equation/Diffusion=k"])
        self.run_program(self.output / "parameters.prm", "--output", self.output)
        self.assertEqual(self.results()["levels"][2]["error_rms"], first["levels"][2]["error_rms"])

    def test_a_refused_run_leaves_earlier_results_alone(self):
        first = self.solve(BOX + LINEAR)
        self.refusal(BOX + ["Equation/Source=1"])
        self.assertEqual(self.results(), first)
        self.assertEqual(len(list(self.output.glob("[!.]*"))), 3)

    def test_the_results_never_replace_a_file_of_the_users(self):
        own = self.folder / "parameters.prm"
        text = "# My notes\nsubsection Mesh\n  set X = 0, 1\nend\n"
        own.write_text(text)
        for arguments in (["parameters.prm"], ["case.prm", "--set", "Mesh/X=0, 1"]):
            refused = self.run_program(*arguments, "--output", ".", status=2)
            self.assertIn("parameters.prm", refused.stderr)
            self.assertEqual(own.read_text(), text)

        own.unlink()
        np.save(self.folder / "u.npy", np.ones((2, 3, 4)))
        entries = BOX + LINEAR + ["Data k/File=u.npy", "Equation/Diffusion=k"]
        refused = self.run_case(entries + ["Output/Formats=npy"], "--output", ".", status=2)
        self.assertIn("u.npy", refused.stderr)
        for _ in range(2):
            self.run_case(entries, "--output", ".")
        np.testing.assert_array_equal(np.load(self.folder / "u.npy"), np.ones((2, 3, 4)))

    def test_a_folder_may_be_used_again_after_its_results_were_moved_away(self):
        self.run_case(BOX)
        (self.output / "results.json").unlink()
        self.run_case(BOX + LINEAR)
        (self.output / "results.json").unlink()
        self.run_program(self.output / "parameters.prm", "--output", self.output)


class Papers(ProgramTest):
    def test_the_small_rows_of_their_tables_come_out_as_published(self):
        run = subprocess.run([sys.executable, ROOT / "scripts/reproduce", "--small"],
                             capture_output=True, text=True)
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
