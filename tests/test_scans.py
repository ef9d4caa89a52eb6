"""From an image's file to its effective properties, and the fields of each direction."""
import numpy as np
import tifffile
from numpy.testing import assert_allclose

from program import ProgramTest, read_vtu

# Indexed [x, y, z]. Twelve slices conduct 1 to 12.
LAYERS = np.broadcast_to(np.arange(1, 13, dtype="u1"), (4, 3, 12))
BY_LABEL = ("--set", "Equation/Diffusion=label")


class Scans(ProgramTest):
    def effective(self, name, *arguments, **options):
        self.screen = self.run_program(name, "--output", self.output, *arguments, **options)
        return self.results()["effective"]

    def refused(self, name, *entries):
        sets = [word for entry in entries for word in ("--set", entry)]
        return self.run_program(name, *sets, status=2).stderr

    def save_slices(self, numbers):
        (self.folder / "slices").mkdir()
        for z, number in enumerate(numbers):
            tifffile.imwrite(self.folder / f"slices/s{number}.tif", LAYERS[:, :, z].T)

    def test_every_format_gives_the_means_of_layers(self):
        np.save(self.folder / "a.npy", LAYERS)
        tifffile.imwrite(self.folder / "a #1.tif", LAYERS.T, photometric="minisblack")
        LAYERS.T.astype("<u2").tofile(self.folder / "a.raw")
        self.save_slices(range(1, 13))
        (self.folder / "slices/notes.txt").write_text("Scanned twice.")
        raw = ("--set", "Image/Shape=4, 3, 12", "--set", "Image/Type=uint16")
        for arguments in (("a.npy",), ("a #1.tif",), ("slices/",), ("a.raw", *raw)):
            with self.subTest(arguments[0]):
                found = self.effective(*arguments, *BY_LABEL, "--set", "Output/Formats=npy")
                assert_allclose([found["xx"]["lower"], found["zz"]["upper"]],
                                [6.5, 12 / np.sum(1 / LAYERS[0, 0])], 1e-8)
                self.assertEqual(self.results()["warnings"], [])
                # The drop across each slice tells that they are in order.
                drops = np.diff(np.load(self.output / "u-z.npy")[0, 0])
                assert_allclose(drops * LAYERS[0, 0], found["zz"]["value"], 1e-4)
        self.assertEqual(self.effective(self.output / "parameters.prm")["zz"], found["zz"])

    def test_a_calibration_is_applied_and_printed(self):
        tifffile.imwrite(self.folder / "a.tif", LAYERS.T, imagej=True, resolution=(2, 2),
                         metadata={"spacing": 3, "unit": "um", "axes": "ZYX"})
        self.effective("a.tif", *BY_LABEL)
        self.assertIn("0.5 x 0.5 x 3 um", self.screen.stdout)
        self.assertAlmostEqual(self.results()["volume"], 144 * 0.75)

    def test_a_missing_slice_is_named_and_a_broken_one_refused(self):
        self.save_slices([1, 2, 3, 5, 6])
        self.effective("slices", *BY_LABEL)
        self.assertIn("s5.tif follows s3.tif", self.screen.stderr)
        (self.folder / "slices/s4.tif").touch()
        self.assertIn("s4.tif cannot be read", self.refused("slices", BY_LABEL[1]))
        tifffile.imwrite(self.folder / "slices/s4.tif", np.ones((2, 2), "u1"))
        self.assertIn("2 x 2 pixels", self.refused("slices", BY_LABEL[1]))

    def test_mistakes_are_refused_with_their_cause(self):
        np.save(self.folder / "a.npy", np.array([[0, 0], [0, 7]]))
        for entries in ((), ("Image/Conducting=3",)):
            self.assertRegex(self.refused("a.npy", *entries), r"Conducting.*0 \(75%\), 7 \(25%\)")
        self.assertIn("beside Image/File", self.refused("a.npy", "Mesh/X=0, 1"))
        (self.folder / "cut.npy").write_bytes((self.folder / "a.npy").read_bytes()[:-3])
        self.assertIn("Copy or save it again", self.refused("cut.npy"))
        (self.folder / "a.raw").write_bytes(bytes(24))
        self.assertIn("Image/Shape", self.refused("a.raw"))
        self.assertIn("24 bytes", self.refused("a.raw", "Image/Shape=5, 5"))
        with (self.folder / "huge.raw").open("wb") as file:
            file.truncate(10**12)
        self.assertIn("of memory", self.refused("huge.raw", "Image/Shape=1e4, 1e4, 1e4"))

    def test_each_direction_writes_its_potential_and_flux(self):
        labels = np.ones((4, 3, 2), "u1")
        labels[:, 1] = 0
        np.save(self.folder / "a.npy", labels)
        sets = ("--set", "Image/Conducting=1", "--set", "Equation/Diffusion=5",
                "--set", "Mesh/Refinements=1", "--set", "Image/Voxel size=2, 3, 4")
        for engine in ("voxels", "lattice", "assembled"):
            for sides in ("insulated", "periodic"):
                self.effective("a.npy", *sets, "--set", f"Solver/Engine={engine}",
                               "--set", f"Effective/Sides={sides}")
                for axis in (0, 2):
                    mesh = read_vtu(self.output / f"solution-{'xyz'[axis]}.vtu")
                    self.assertEqual(len(mesh.points), 9 * 6 * 5)
                    assert_allclose(mesh.point_data["u"], mesh.points[:, axis], atol=1e-9)
                    assert_allclose(mesh.point_data["flux"] + 5 * np.eye(3)[axis], 0, atol=1e-9)
        self.assertIsNone(self.results()["tortuosity"]["y"])
        self.effective("a.npy", *sets, ranks=2)
        self.assertEqual(sorted(path.name for path in self.output.glob("*vtu")),
                         ["solution-x.0.vtu", "solution-x.pvtu", "solution-y.pvtu",
                          "solution-z.0.vtu", "solution-z.pvtu"])

    def test_a_large_image_is_written_with_planes_left_out(self):
        np.save(self.folder / "a.npy", np.ones((1501, 1500), "u1"))
        self.effective("a.npy", *BY_LABEL, "--set", "Effective/Directions=x")
        mesh = read_vtu(self.output / "solution-x.vtu")
        self.assertEqual(len(mesh.points), 752 * 751)
        assert_allclose(mesh.point_data["u"], mesh.points[:, 0], atol=1e-9)

    def test_a_periodic_problem_writes_both_faces(self):
        wave = ["Mesh/X=0, 1", "Mesh/Y=0, 1", "Mesh/Refinements=4", "Mesh/Periodic=x, y",
                "Equation/Source=8*pi^2 * sin(2*pi*(x + y) + 1)", "Output/Formats=vtu, npy"]
        for engine in ("lattice", "patches", "assembled"):
            self.solve(wave + [f"Solver/Engine={engine}"])
            mesh = read_vtu(self.output / "solution.vtu")
            self.assertEqual(len(mesh.points), 65**2)
            assert_allclose(mesh.point_data["u_extrapolated"],
                            np.sin(2 * np.pi * mesh.points.sum(axis=1) + 1), atol=1e-4)
            self.solve(wave + [f"Solver/Engine={engine}"], ranks=2)
            x = np.linspace(0, 1, 65)
            assert_allclose(np.load(self.output / "u.npy"),
                            np.sin(2 * np.pi * np.add.outer(x, x) + 1), atol=5e-3)
