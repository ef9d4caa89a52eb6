"""TIFF files, as the programs of microscopes and maps write them."""
import numpy as np
import tifffile

from test_data_files import BOX, CELL_NUMBER, CELL_NUMBERS, DataTest

PLANE = ["Mesh/X=0, 2", "Mesh/Y=0, 3", "Mesh/Cells=2, 3"]
PICTURE = np.arange(6, dtype="u1").reshape(3, 2)
PIXEL = "floor(x) + 2*floor(y)"
STACK = CELL_NUMBERS.T.astype("u1")


def ome(pixels, inside="", images=1):
    image = f'<Image><Pixels SizeX="2" SizeY="3" {pixels}>{inside}</Pixels></Image>'
    return {"description": f'<?xml version="1.0"?><OME>{images * image}</OME>', "metadata": None}


class Images(DataTest):
    def save(self, image, **options):
        name = f"{len(list(self.folder.glob('*.tif')))}.tif"
        tifffile.imwrite(self.folder / name, image, **{"photometric": "minisblack", **options})
        return name

    def warnings_of(self, name, mesh=BOX):
        return self.run_case(mesh + [f"Data k/File={name}", "Equation/Source=k",
                                     "Boundary all/Value=0"], "--check").stderr

    def test_columns_are_x_rows_y_and_pages_z(self):
        styles = [("u1", {}), ("u2", {"byteorder": ">"}), ("f4", {"compression": "zlib"}),
                  ("i2", {"tile": (16, 16)}), ("u1", {"bigtiff": True, "rowsperstrip": 2}),
                  ("u1", {"imagej": True, "metadata": {"axes": "ZYX"}}),
                  ("u1", {"ome": True, "metadata": {"axes": "ZYX"}}),
                  ("u1", ome('SizeZ="1"', images=4))]
        files = [self.save(STACK.astype(kind), **options) for kind, options in styles]
        for page in STACK:
            tifffile.imwrite(self.folder / "one by one.tif", page, append=True)
        pages = "".join(f'<TiffData IFD="{n}" FirstZ="{z}"/>' for n, z in enumerate((1, 2, 0, 3)))
        files += ["one by one.tif", self.save(STACK[[1, 2, 0, 3]], **ome('SizeZ="4"', pages))]
        self.assertEqual(self.assert_hold(files), [])
        self.assert_hold([self.save(STACK > 9)], f"{CELL_NUMBER} > 9")

    def test_pixels_of_twelve_bits_and_invalid_tags(self):
        # Two pixels fill three bytes, and ResolutionUnit has no value 0.
        packed = np.array([[a >> 4, (a & 15) << 4 | b >> 8, b & 255]
                           for a, b in 700 * PICTURE.astype(int)], "u1")
        name = self.save(packed, metadata=None)
        with tifffile.TiffFile(self.folder / name, mode="r+b") as file:
            for tag, value in ("ImageWidth", 2), ("BitsPerSample", 12), ("ResolutionUnit", 0):
                file.pages[0].tags[tag].overwrite(value)
        self.assert_hold([name], f"700*({PIXEL})", PLANE)

    def test_files_that_look_alike_give_the_same(self):
        stored = [PICTURE, PICTURE[:, ::-1], PICTURE[::-1, ::-1], PICTURE[::-1], PICTURE.T,
                  np.rot90(PICTURE), PICTURE[::-1, ::-1].T, np.rot90(PICTURE, -1)]
        files = [self.save(image, extratags=[(274, "H", 1, orientation)])
                 for orientation, image in enumerate(stored, 1)]
        opaque = np.stack([PICTURE] * 3 + [np.full_like(PICTURE, 255)])
        files += [self.save(opaque, photometric="rgb", planarconfig="separate"),
                  self.save(np.stack([PICTURE] * 3, -1), photometric="rgb", tile=(16, 16))]
        self.assertEqual(sum("turned" in text for text in self.assert_hold(files, PIXEL, PLANE)), 7)

    def test_a_map_has_north_up_and_tells_its_gaps_and_extent(self):
        north_up = [(33550, "d", 3, (1, 1, 0)), (33922, "d", 6, (0, 0, 0, 0, 3, 0))]

        def by_matrix(*rows):
            return [(34264, "d", 16, (*rows, *7 * [0], 1))]

        files = [self.save(PICTURE[::-1], extratags=north_up + [(42113, "s", 0, "-9999")]),
                 self.save(PICTURE, extratags=by_matrix(1, 0, 0, 0, 0, 1, 0, 0)),
                 self.save(PICTURE.T, extratags=by_matrix(0, 1, 0, 0, 1, 0, 0, 0))]
        self.assertEqual(len(self.assert_hold(files, PIXEL, PLANE)), 2)
        self.assertIn("reaches from (0, 0) to (2, 3)",
                      self.warnings_of(files[0], PLANE + ["Mesh/X=0, 1"]))
        for tags, word in (([(42113, "s", 0, "5")], "no-data value 5"),
                           (by_matrix(4, -3, 0, 0, 3, 4, 0, 0), "rotated by 36.9"),
                           ([(42112, "s", 0, '<Item role="scale">0.1</Item>')], "scale")):
            self.assertIn(word, self.warnings_of(self.save(PICTURE, extratags=tags), PLANE))

    def test_a_calibration_of_other_proportions_draws_a_warning(self):
        imagej = {"imagej": True, "resolution": (2, 2),
                  "metadata": {"axes": "ZYX", "spacing": 1.25, "unit": "um"}}
        sizes = ('PhysicalSizeX="0.5" PhysicalSizeY="0.5" '
                 'PhysicalSizeZ="1250" PhysicalSizeZUnit="nm"')
        for options in imagej, ome(f'SizeZ="4" {sizes}'):
            name = self.save(STACK, **options)
            self.assertIn("0.5 x 0.5 x 1.25", self.warnings_of(name))
            self.assertEqual(self.warnings_of(name, BOX + ["Mesh/Z=0, 10"]), "")

    def test_channels_or_times_alone_are_slices_with_a_warning(self):
        for options, word in (({"imagej": True}, "channels"), (ome('SizeT="4"'), "times")):
            warnings = self.assert_hold([self.save(STACK, **options)])
            self.assertIn(word, warnings[0])

    def test_what_is_not_one_grey_sample_is_refused(self):
        mixed = np.zeros((4, 2, 5, 6), "u1")
        for image, options, cause in (
                (mixed, {"imagej": True, "metadata": {"axes": "ZCYX"}}, "mix channels"),
                (mixed, {"ome": True, "metadata": {"axes": "TZYX"}}, "4 times"),
                (mixed, {}, "4 x 2 slices"),
                (STACK, ome('SizeZ="2"', images=2), "2 images"),
                (STACK, ome('SizeZ="6"'), "more pages"),
                (STACK, ome('SizeZ="3"'), "1 more follow"),
                (STACK, {"imagej": True, "truncate": True}, "more pages"),
                (STACK, {"truncate": True}, "more pages"),
                (STACK, {"volumetric": True}, "whole volume"),
                (STACK.T[..., :3], {"photometric": "rgb"}, "3 channels that differ")):
            self.assertIn(cause, self.refusal(BOX + [f"Data k/File={self.save(image, **options)}"]))

    def test_damage_is_told_from_an_unknown_compression(self):
        name = self.save(np.zeros((9, 50, 60), "u1"))
        self.assertIn("cut short",
                      self.refusal_of("b.tif", (self.folder / name).read_bytes()[:9000]))
        with tifffile.TiffFile(self.folder / name, mode="r+b") as file:
            file.pages[0].tags["Compression"].overwrite(34712)
        self.assertIn("compressed with JPEG 2000", self.refusal(BOX + [f"Data k/File={name}"]))
