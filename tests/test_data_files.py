import numpy as np

from program import ProgramTest

BOX = ["Mesh/X=0, 2", "Mesh/Y=0, 3", "Mesh/Z=0, 4", "Mesh/Cells=2, 3, 4"]
CELL_NUMBERS = np.arange(24).reshape(2, 3, 4)
CELL_NUMBER = "12*floor(x) + 4*floor(y) + floor(z)"


class DataTest(ProgramTest):
    def assert_hold(self, files, formula=CELL_NUMBER, mesh=BOX, entries=()):
        """A source that is positive where an array differs from the formula must give no inflow.
        Returns the warnings about the files."""
        source = " + ".join(f"abs(d{i} - ({formula}))" for i in range(len(files)))
        sections = [f"Data d{i}/File={file}" for i, file in enumerate(files)]
        results = self.solve([*mesh, *sections, *entries, f"Equation/Source={source}",
                              "Mesh/Refinements=1", "Boundary all/Value=0"])
        self.assertEqual(results["inflow"]["all"]["value"], 0)
        return [text for text in results["warnings"] if "/File" in text]

    def refusal_of(self, name, content):
        (self.folder / name).write_bytes(content)
        return self.refusal(BOX + [f"Data permx/File={name}"])


class DataFiles(DataTest):
    def test_npy_of_any_type_and_order(self):
        files = []
        for kind in ("<f8", ">f8", "<f4", "<f2", "i1", ">i2", "<i4", "<i8", "u1", "<u2", ">u8"):
            for order in "CF":
                files.append(f"{len(files)}.npy")
                np.save(self.folder / files[-1], np.array(CELL_NUMBERS, kind, order=order))
        self.assert_hold(files)
        np.save(self.folder / "mask.npy", CELL_NUMBERS > 9)
        self.assert_hold(["mask.npy"], f"{CELL_NUMBER} > 9")

    def test_an_array_of_another_shape_divides_the_box_evenly(self):
        np.save(self.folder / "a.npy", CELL_NUMBERS)
        self.assert_hold(["a.npy"], entries=["Mesh/Cells=5, 1, 3"])

    def test_data_finer_than_the_coarse_mesh_is_resolved_by_later_levels(self):
        layers = np.array([[1.], [2], [4], [8], [3], [5], [6], [7]])
        np.save(self.folder / "a.npy", layers)
        results = self.solve(["Mesh/X=0, 1", "Mesh/Y=0, 1", "Mesh/Cells=2", "Data k/File=a.npy",
                              "Equation/Diffusion=k", "Boundary xmin/Value=1",
                              "Boundary xmax/Value=0", "Solver/Tolerance=1e-12"])
        self.assertAlmostEqual(results["inflow"]["xmin"]["value"], 1 / np.mean(1 / layers), 9)

    def test_npy_longer_than_a_strip_of_the_transposition(self):
        x, y, z = np.indices((3, 2, 70))
        np.save(self.folder / "a.npy", x + 3 * y + 6 * z)
        self.assert_hold(["a.npy"], "floor(x) + 3*floor(y) + 6*floor(z)",
                         ["Mesh/X=0, 3", "Mesh/Y=0, 2", "Mesh/Z=0, 70", "Mesh/Cell size=1"])
        np.save(self.folder / "a.npy", (x + 3 * z)[:, 0].copy())
        self.assert_hold(["a.npy"], "floor(x) + 3*floor(y)",
                         ["Mesh/X=0, 3", "Mesh/Y=0, 70", "Mesh/Cell size=1"])

    def test_a_shape_that_suggests_another_meaning_draws_a_warning(self):
        self.run_case(BOX + ["Mesh/Refinements=1", "Output/Formats=npy"], "--output", "first")
        np.save(self.folder / "reversed.npy", CELL_NUMBERS.T)
        np.save(self.folder / "column.npy", CELL_NUMBERS.reshape(24, 1, 1))
        for file, hint in (("first/u.npy", "nodes of level 1"), ("reversed.npy", "transpose"),
                           ("column.npy", "Reshape it to (2, 3, 4)")):
            self.assertIn(hint, self.run_case(BOX + [f"Data k/File={file}"], "--check").stderr)

    def test_bad_npy(self):
        for array, cause in ((CELL_NUMBERS * 1j, "type"), (CELL_NUMBERS[0], "3 axes"),
                             (np.where(CELL_NUMBERS == 6, np.nan, 1), "[0, 1, 2] is nan")):
            np.save(self.folder / "a.npy", array)
            self.assertIn(cause, self.refusal(BOX + ["Data k/File=a.npy"]))
        whole = (self.folder / "a.npy").read_bytes()
        self.assertIn("needs 24", self.refusal_of("b.npy", whole[:-9]))

    def test_grdecl_runs_along_x_then_y_from_the_top_layer(self):
        values = " ".join(f"{v}.0D0" for v in CELL_NUMBERS[:, :, ::-1].ravel("F"))
        (self.folder / "a.inc").write_text(
            "-- d0 1 2 3 /\r\nSPECGRID\r\n2 3 4 1 F /\r\nNOECHO\r\nPORO\r\n24*0.3/ d0\r\n"
            f"D0 -- mD\r\n{values}/\r\nCOPY\r\n'D0' 'PERMY' /\r\n/")
        self.assert_hold(["a.inc"])
        self.assert_hold(["a.inc"], "0.3", entries=["Data d0/Keyword=poro"])

    def test_lists_as_editors_and_numpy_write_them(self):
        values = CELL_NUMBERS[:, :, ::-1].transpose(1, 0, 2).ravel()
        np.savetxt(self.folder / "0.txt", values, header="k, in mD")
        np.savetxt(self.folder / "1.txt", values.reshape(6, 4), delimiter=",", fmt="%d")
        (self.folder / "2.txt").write_text(str(values.tolist()))
        warnings = self.assert_hold(["0.txt", "1.txt", "2.txt"])
        self.assertEqual(sum("UBC's order" in text for text in warnings), 3)
        self.assertIn("with a point", self.refusal_of("a.txt", 12 * b"1,5\n"))

    def test_other_formats_are_refused_as_what_they_are(self):
        self.assertIn("ESRI", self.refusal_of("a.asc", b"NCOLS 2\nNROWS 1\ncellsize 1\n1 2"))
        for text, kind in (("3 1 3\n0 0 1\n1 0 1\n0 1 1\n1 2 3 0\n1 2 1\n2 3 1\n3 1 1", "FreeFem"),
                           ("2 2 2\n0 0 0\n1 1 1\n1\n1 1 1 2", "octree"),
                           ("1\n0 9 3\n\n1\n0 4 2", "2D UBC"),
                           ("MeshVersionFormatted 1\nDimension 2", "Medit")):
            (self.folder / "a.msh").write_text(text)
            self.assertIn(kind, self.refusal(["Mesh/File=a.msh"]))

    def test_ubc_runs_down_z_then_along_x_and_y(self):
        (self.folder / "a.msh").write_text("! a mesh\n2 3 4\n0 0 4 ! its top\n2*1\n1 1\n1\n1 3*1.0")
        np.savetxt(self.folder / "a.con", CELL_NUMBERS[:, :, ::-1].transpose(1, 0, 2).ravel())
        self.assert_hold(["a.con"], mesh=["Mesh/File=a.msh"])
        self.assertEqual(self.results()["engine"], "lattice")
        (self.folder / "a.msh").write_text("2 3 4\n0 0 4\n8*1")
        self.assertIn("8 cell widths, but the mesh needs 9", self.refusal(["Mesh/File=a.msh"]))
