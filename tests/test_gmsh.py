import math

import meshio
import numpy as np

from program import ProgramTest, read_vtu

SQUARES = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
Point(4) = {0, 1, 0}; Point(5) = {1, 1, 0}; Point(6) = {2, 1, 0}; Point(7) = {5, 5, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 5}; Line(4) = {5, 6};
Line(5) = {1, 4}; Line(6) = {2, 5}; Line(7) = {3, 6};
Curve Loop(1) = {1, 6, -3, -5}; Plane Surface(1) = {1};
Curve Loop(2) = {6, 4, -7, -2}; Plane Surface(2) = {2};  // clockwise
Mesh.MeshSizeMax = 0.45;
"""
GROUPS = """
Physical Point("spare") = {7};
Physical Curve("hot side") = {5}; Physical Curve(20) = {7}; Physical Curve("seam") = {6};
Physical Surface("both") = {1, 2}; Physical Surface("right") = {2};
"""
QUADRILATERALS = "Recombine Surface{1, 2}; Mesh.SubdivisionAlgorithm = 1; Mesh.MeshSizeMax = 1;"
SOLID_GROUPS = """
Physical Surface("hot side") = Surface In BoundingBox{-1, -1, -1, 0.1, 2, 2};
Physical Surface(20) = Surface In BoundingBox{1.9, -1, -1, 3, 2, 2};
Physical Volume("both") = {1, 2}; Physical Volume("right") = {2};
"""
LAYERS = "Extrude {0, 0, 1} { Surface{1, 2}; Layers{2}; Recombine; }"
MESHES = {
    "triangles": SQUARES + GROUPS,
    "quadrilaterals": SQUARES + GROUPS + QUADRILATERALS,
    "mixed": SQUARES + GROUPS + "Recombine Surface{2};",
    "tetrahedra": SQUARES + "Extrude {0, 0, 1} { Surface{1, 2}; } Mesh.MeshSizeMax = 2;"
    + SOLID_GROUPS,
    "hexahedra": SQUARES + "Recombine Surface{1, 2}; Mesh.RecombinationAlgorithm = 3;" + LAYERS
    + SOLID_GROUPS,
}
CAD = 'SetFactory("OpenCASCADE");'
SERIES = ["Mesh/File=a.msh", "Mesh/Refinements=1", "Material right/Diffusion=3",
          "Boundary hot side/Value=4", "Boundary 20/Value=0"]


class Gmsh(ProgramTest):
    def assert_conducts_in_series(self, results):
        self.assertAlmostEqual(results["volume"], 2, 12)
        self.assertAlmostEqual(results["inflow"]["hot side"]["value"], 4 / (1 + 1 / 3), 9)

    def test_every_format_gives_its_groups(self):
        for options in (["msh22"], ["msh22", "-bin"], ["msh41"], ["msh41", "-bin"],
                        ["msh41", "-save_all", "-save_parametric"], ["msh22", "-save_parametric"],
                        ["msh22", "-bin", "-save_parametric"]):
            with self.subTest(options):
                self.mesh(MESHES["mixed"], "-format", *options)
                self.assert_conducts_in_series(self.solve(SERIES))

    def test_every_kind_of_cell_works_in_parallel(self):
        for kind, geometry in MESHES.items():
            with self.subTest(kind):
                self.mesh(geometry)
                probe = "0.31, 0.62" + (", 0.2" if kind.endswith("hedra") else "")
                results = self.solve(SERIES + [f"Probe p/Position={probe}"], ranks=3)
                self.assert_conducts_in_series(results)
                self.assertAlmostEqual(results["probes"]["p"]["value"], 4 - 3 * 0.31, 9)

    def test_the_method_keeps_its_orders_on_every_kind_of_cell(self):
        for kind, geometry in MESHES.items():
            with self.subTest(kind):
                self.mesh(geometry)
                solid = kind.endswith("hedra")
                results = self.solve([
                    "Mesh/File=a.msh", f"Mesh/Refinements={3 if solid else 4}",
                    "Equation/Exact solution=exp(x)*sin(y)", "Boundary all/Value=exp(x)*sin(y)",
                    "Probe p/Position=0.31, 0.62" + (", 0.2" if solid else "")], ranks=2)
                coarse, fine = results["levels"][-2:]
                self.assertGreater(coarse["error_rms"] / fine["error_rms"], 3)
                self.assertLess(fine["extrapolated_error_rms"], 0.5 * fine["error_rms"])
                self.assertGreater(coarse["guess_distance_rms"] / fine["guess_distance_rms"], 5)
                probe = results["probes"]["p"]
                self.assertAlmostEqual(probe["best"], math.exp(0.31) * math.sin(0.62),
                                       delta=probe["uncertainty"])

    def test_a_tagged_inner_face_can_hold_a_value_or_a_source(self):
        self.mesh(MESHES["triangles"])
        ends = ["Mesh/File=a.msh", "Mesh/Refinements=1", "Boundary ends/Faces=hot side, 20",
                "Boundary ends/Value=0"]
        for condition in ("Value=3", "Flux=6"):
            results = self.solve(ends + [f"Boundary seam/{condition}"])
            self.assertAlmostEqual(results["maximum"], 3, 9)
            self.assertAlmostEqual(results["inflow"]["seam"]["value"], 6, 9)

    def test_a_group_may_be_void(self):
        self.mesh(MESHES["mixed"])
        results = self.solve(["Mesh/File=a.msh", "Material right/Void=true",
                              "Boundary right/Value=1", "Boundary hot side/Value=0"])
        self.assertAlmostEqual(results["inflow"]["right"]["value"], 1, 9)
        written = read_vtu(self.output / "solution.vtu")
        self.assertEqual(len(written.points), results["levels"][-1]["unknowns"])

    def test_straight_elements_of_second_order_change_nothing(self):
        self.mesh(MESHES["mixed"], "-order", "2")
        results = self.solve(SERIES)
        self.assert_conducts_in_series(results)
        self.assertEqual(results["warnings"], [])

    def test_a_mesh_without_groups_has_all_and_where(self):
        self.mesh(SQUARES)
        results = self.solve(["Mesh/File=a.msh", "Boundary all/Where=x < 1e-9 || x > 2 - 1e-9",
                              "Boundary all/Value=x", "Equation/Exact solution=x"])
        self.assertLess(results["levels"][-1]["error_max"], 1e-10)

    def test_what_cannot_be_solved_on_is_refused_by_name(self):
        turned = "Rotate {{1, 0, 0}, {0, 0, 0}, 1} { Surface{1, 2}; }"
        for geometry, options, cause in ((SQUARES + LAYERS, [], "prisms"),
                                         (SQUARES + turned, [], "constant z"),
                                         (SQUARES, ["-format", "msh40"], "format 4.0"),
                                         (SQUARES, ["-part", "2"], "partitioned")):
            self.mesh(geometry, *options)
            self.assertIn(cause, self.refusal(["Mesh/File=a.msh"]))
        self.mesh(MESHES["triangles"], "-bin")
        self.assertIn('"hot side"', self.refusal(["Mesh/File=a.msh", "Boundary hotside/Value=1"]))
        whole = (self.folder / "a.msh").read_bytes()
        (self.folder / "a.msh").write_bytes(whole[:-99])
        self.assertIn("too early", self.refusal(["Mesh/File=a.msh"]))
        self.assertIn("Gmsh script", self.refusal(["Mesh/File=a.geo"]))

    def test_parts_that_touch_without_being_joined_take_the_error_bars(self):
        entries = ["Mesh/File=a.msh", "Mesh/Refinements=2", "Boundary all/Value=x"]
        for parts in ("Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 1, 1};",
                      "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {0.3, 0.1, 1 + 1e-6, 0.1, 0.2, 0.3};"
                      "Mesh.MeshSizeMin = 1;"):
            self.mesh(CAD + parts)
            results = self.solve(entries)
            self.assertIn("join the parts", results["warnings"][0])
            self.assertIn("not joined", results["inflow"]["all"]["no_basis"])
        self.assertEqual(self.run_case(entries + ["Mesh/Cracks=true"], "--check").stderr, "")

    def test_a_narrow_gap_or_a_thin_foil_is_no_seam(self):
        for geometry in (CAD + "Rectangle(1) = {0, 0, 0, 1, 1};"
                               "Rectangle(2) = {1.0001, 0, 0, 1, 1};",
                         "Geometry.Tolerance = 1e-10; Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0};"
                         "Line(1) = {1, 2}; a[] = Extrude {0, 1, 0} { Curve{1}; };"
                         "b[] = Extrude {0, 1e-7, 0} { Curve{a[0]}; Layers{1}; };"
                         "Extrude {0, 1, 0} { Curve{b[0]}; }"):
            self.mesh(geometry)
            self.assertEqual(self.run_case(["Mesh/File=a.msh"], "--check").stderr, "")

    def test_cells_that_overlap_are_refused(self):
        for parts in ("Rectangle(1) = {0, 0, 0, 2, 2}; Disk(2) = {1, 1, 0, 0.01};",
                      "Rectangle(1) = {0, 4, 0, 9, 0.1}; Rectangle(2) = {3, 0, 0, 0.1, 9};"
                      "Mesh.MeshSizeMin = 9;",
                      "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {0.9, 0.9, 0.9, 1, 1, 1};"
                      "Mesh.MeshSizeMin = 1; Mesh.SubdivisionAlgorithm = 2;"):
            self.mesh(CAD + parts)
            self.assertIn("overlap", self.refusal(["Mesh/File=a.msh"]))
        (self.folder / "a.msh").write_text(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n"
            "4 1 1 0\n$EndNodes\n$Elements\n2\n1 2 0 1 2 3\n2 2 0 1 2 4\n$EndElements\n")
        self.assertIn("overlap", self.refusal(["Mesh/File=a.msh"]))

    def test_a_list_may_hold_a_value_for_each_cell(self):
        self.mesh(MESHES["triangles"])
        mesh = meshio.read(self.folder / "a.msh")
        k = np.where(mesh.points[mesh.cells_dict["triangle"], 0].mean(axis=1) > 1, 3, 1)
        np.save(self.folder / "column.npy", k[:, None])
        np.save(self.folder / "row.npy", k[None, None, None])
        np.savetxt(self.folder / "k.csv", k, header="k", comments="")
        for file in "column.npy", "row.npy", "k.csv":
            self.assert_conducts_in_series(
                self.solve(SERIES + [f"Data k/File={file}", "Material right/Diffusion=k"]))

    def test_a_group_that_cannot_serve_is_refused_with_the_cause(self):
        self.mesh(MESHES["triangles"])
        for entry, cause in (("Boundary spare/Value=0", "Point source"),
                             ("Boundary right/Value=0", "a group of cells"),
                             ("Material seam/Source=1", "a group of faces")):
            self.assertIn(cause, self.refusal(["Mesh/File=a.msh", entry]))
        self.mesh(MESHES["triangles"], "-format", "msh22", "-save_all")
        for entry in "Material right/Source=1", "Boundary 20/Value=0":
            self.assertIn("SaveAll", self.refusal(["Mesh/File=a.msh", entry]))

    def test_periodic_faces_draw_a_warning(self):
        for options in ["msh22", "-bin"], ["msh41", "-bin"], ["msh41"]:
            self.mesh(MESHES["triangles"] + "Periodic Curve{7} = {5};", "-format", *options)
            self.assertIn("$Periodic", self.run_case(SERIES, "--check").stderr)

    def test_a_group_may_be_quoted_and_have_a_comma_in_its_name(self):
        self.mesh(MESHES["triangles"].replace("hot side", "Été, sud"))
        self.assert_conducts_in_series(self.solve(SERIES + ['Boundary hot side/Faces="été, SUD"']))

    def test_a_damaged_file_is_refused_with_its_line(self):
        start = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n"
        for rest, cause in (("2\n1 0 0 0\n1 1 0 0\n", "two nodes have the number 1 (at line 7"),
                            ("1\n1 0,5 0 0\n", "not a comma"),
                            ("1\n1 1e200 0 0\n", "beyond the limit"),
                            ("99999999999\n1 0 0 0\n", "announces 99999999999")):
            (self.folder / "a.msh").write_text(start + rest)
            self.assertIn(cause, self.refusal(["Mesh/File=a.msh"]))

    def test_no_script_is_run(self):
        self.mesh(MESHES["triangles"])
        for name in ("a.msh.opt", "b.msh"):
            (self.folder / name).write_text('SystemCall "touch ran";\n')
        self.solve(SERIES)
        self.refusal(["Mesh/File=b.msh"])
        self.refusal(["Mesh/File=$(touch ran)"])
        self.assertFalse((self.folder / "ran").exists())
