import numpy as np
import tifffile

from program import ProgramTest

BOX = ["Mesh/X=0, 2", "Mesh/Y=0, 3", "Mesh/Z=0, 4", "Mesh/Cells=2, 3, 4"]
CELL_NUMBERS = np.arange(24).reshape(2, 3, 4)
CELL_NUMBER = "12*floor(x) + 4*floor(y) + floor(z)"


class DataFiles(ProgramTest):
    def assert_hold(self, files, formula=CELL_NUMBER, mesh=BOX, entries=()):
        """A source that is positive where an array differs from the formula must give no inflow."""
        source = " + ".join(f"abs(d{i} - ({formula}))" for i in range(len(files)))
        sections = [f"Data d{i}/File={file}" for i, file in enumerate(files)]
        results = self.solve([*mesh, *sections, *entries, f"Equation/Source={source}",
                              "Mesh/Refinements=1", "Boundary all/Value=0"])
        self.assertEqual(results["inflow"]["all"]["value"], 0)

    def refusal_of(self, name, content):
        (self.folder / name).write_bytes(content)
        return self.refusal(BOX + [f"Data permx/File={name}"])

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

    def test_an_array_with_its_axes_reversed_draws_a_warning(self):
        np.save(self.folder / "a.npy", CELL_NUMBERS.T)
        self.assertIn("transpose", self.run_case(BOX + ["Data k/File=a.npy"], "--check").stderr)

    def test_bad_npy(self):
        for array, cause in ((CELL_NUMBERS * 1j, "type"), (CELL_NUMBERS[0], "3 axes"),
                             (np.where(CELL_NUMBERS == 6, np.nan, 1), "[0, 1, 2] is nan")):
            np.save(self.folder / "a.npy", array)
            self.assertIn(cause, self.refusal(BOX + ["Data k/File=a.npy"]))
        whole = (self.folder / "a.npy").read_bytes()
        self.assertIn("needs 24", self.refusal_of("b.npy", whole[:-9]))

    def test_tiff_has_columns_x_rows_y_and_pages_z(self):
        styles = [("u1", {}), ("u2", {"byteorder": ">"}), ("f4", {"compression": "zlib"}),
                  ("i2", {"tile": (16, 16)}), ("u1", {"bigtiff": True, "rowsperstrip": 2})]
        for i, (kind, options) in enumerate(styles):
            tifffile.imwrite(self.folder / f"{i}.tif", CELL_NUMBERS.T.astype(kind),
                             photometric="minisblack", **options)
        self.assert_hold([f"{i}.tif" for i in range(len(styles))])
        tifffile.imwrite(self.folder / "bits.tif", CELL_NUMBERS.T > 9, photometric="minisblack")
        self.assert_hold(["bits.tif"], f"{CELL_NUMBER} > 9")

    def test_bad_tiff(self):
        tifffile.imwrite(self.folder / "a.tif", np.zeros((4, 5, 6, 3), "u1"), photometric="rgb")
        self.assertIn("3 channels", self.refusal(BOX + ["Data k/File=a.tif"]))
        tifffile.imwrite(self.folder / "a.tif", np.zeros((9, 50, 60), "u1"))
        whole = (self.folder / "a.tif").read_bytes()
        self.assertIn("cut short", self.refusal_of("b.tif", whole[:9000]))

    def test_a_tiff_whose_pages_are_not_its_slices_is_refused(self):
        stack = np.zeros((4, 2, 5, 6), "u1")
        for image, options, cause in (
                (stack, {"imagej": True, "metadata": {"axes": "ZCYX"}}, "mix channels"),
                (stack[:, 0], {"imagej": True, "truncate": True}, "more pages"),
                (stack[:, 0], {"photometric": "minisblack", "truncate": True}, "more pages"),
                (stack[:, 0], {"photometric": "minisblack", "volumetric": True}, "whole volume")):
            tifffile.imwrite(self.folder / "a.tif", image, **options)
            self.assertIn(cause, self.refusal(BOX + ["Data k/File=a.tif"]))
        tifffile.imwrite(self.folder / "a.tif", CELL_NUMBERS.T.astype("u1"), imagej=True,
                         metadata={"axes": "ZYX"})
        self.assert_hold(["a.tif"])

    def test_grdecl_runs_along_x_then_y_from_the_top_layer(self):
        values = " ".join(f"{v}.0D0" for v in CELL_NUMBERS[:, :, ::-1].ravel("F"))
        (self.folder / "a.inc").write_text(
            "-- d0 1 2 3 /\r\nSPECGRID\r\n2 3 4 1 F /\r\nNOECHO\r\nPORO\r\n24*0.3/ d0\r\n"
            f"D0 -- mD\r\n{values}/\r\nCOPY\r\n'D0' 'PERMY' /\r\n/")
        self.assert_hold(["a.inc"])
        self.assert_hold(["a.inc"], "0.3", entries=["Data d0/Keyword=poro"])

    def test_grdecl_in_2d_has_its_layers_down_y(self):
        (self.folder / "a.inc").write_text("DIMENS\n2 1 2 /\nD0\n2*7 1 2 /")
        self.assert_hold(["a.inc"], "y > 1 ? 7 : 1 + floor(x)",
                         ["Mesh/X=0, 2", "Mesh/Y=0, 2", "Mesh/Cells=2"])

    def test_bad_grdecl(self):
        for text, cause in ((b"PERMX\n23*1 /", "23 values, but the coarse mesh has 24"),
                            (b"PERMX\n99999999999*1 /", "99999999999 values"),
                            (b"PERMX\n23*1\n1,5 /", 'a.inc:3: "1,5"'),
                            (b"PERMX\n24* /", "neither"),
                            (b"INCLUDE\n'k.inc' /", "INCLUDE is not followed"),
                            (b"PERMY\n24*1 /", '"PERMY"'),
                            (b"DIMENS\n3 2 4 /\nPERMX\n24*1 /", "3 x 2 x 4"),
                            (b"PERMX\n24*1 /\nMULTIPLY\nPERMX 2 /\n/", "MULTIPLY")):
            self.assertIn(cause, self.refusal_of("a.inc", text))

    def test_ubc_runs_down_z_then_along_x_and_y(self):
        (self.folder / "a.msh").write_text("! a mesh\n2 3 4\n0 0 4 ! its top\n2*1\n1 1\n1\n1 3*1.0")
        np.savetxt(self.folder / "a.con", CELL_NUMBERS[:, :, ::-1].transpose(1, 0, 2).ravel())
        self.assert_hold(["a.con"], mesh=["Mesh/File=a.msh"])
        self.assertEqual(self.results()["engine"], "lattice")
        (self.folder / "a.msh").write_text("2 3 4\n0 0 4\n8*1")
        self.assertIn("8 cell widths, but the mesh needs 9", self.refusal(["Mesh/File=a.msh"]))
