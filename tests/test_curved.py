"""Curved Gmsh meshes. A source of 1 makes the inflow minus the volume, with an error bar."""
import math

import numpy as np

from program import ProgramTest

CAD = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeFromPoints = 0;'
HEATED = ["Mesh/File=a.msh", "Equation/Source=1", "Boundary all/Value=0", "Output/Formats=none"]
TURN = "Rotate {{1, 2, 3}, {0.3, 0, 0}, 1} { Volume{:}; } Translate {5, -7, 2} { Volume{:}; }"
ELLIPSE = "Disk(1) = {0, 0, 0, 1.5, 1};"


def sized(size):
    return f"Mesh.MeshSizeMin = {size}; Mesh.MeshSizeMax = {size};"


class Curved(ProgramTest):
    def expect_volume(self, exact, widest, refinements=3, entries=()):
        run = self.run_case([*HEATED, f"Mesh/Refinements={refinements}", *entries])
        inflow = self.results()["inflow"]["all"]
        self.assertIsNotNone(inflow["uncertainty"], run.stderr)
        self.assertAlmostEqual(-inflow["best"], exact, delta=inflow["uncertainty"])
        self.assertLess(inflow["uncertainty"], widest * exact)
        return run

    def test_each_primitive_is_found_in_any_position(self):
        for solid, size, name, volume in (
                ("Cylinder(1) = {0, 0, 0, 0, 0, 2, 1};", 0.7, "1 cylinder", 2 * math.pi),
                ("Cylinder(1) = {0, 0, 0, 0, 0, 2, 1, 1.2};", 0.5, "1 cylinder", 1.2),
                ("Sphere(1) = {0, 0, 0, 1};", 0.6, "1 sphere", 4 * math.pi / 3),
                ("Cone(1) = {0, 0, 0, 0, 0, 2, 1, 0.6};", 0.5, "1 cone", 2 * math.pi * 1.96 / 3),
                ("Torus(1) = {0, 0, 0, 1.5, 0.6, 2};", 0.4, "1 torus", 3 * math.pi * 0.36)):
            with self.subTest(solid):
                self.mesh(CAD + solid + TURN + sized(size))
                self.assertIn(name, self.expect_volume(volume, 0.005).stdout)

    def test_surfaces_meet_in_their_true_intersection(self):
        # A slanted plane through the middle of a cylinder cuts it in half, along an ellipse.
        self.mesh(CAD + "Cylinder(1) = {-2, 0, 0, 4, 0, 0, 1}; Box(2) = {0, -2, -2, 3, 4, 4};"
                  "Rotate {{0, 1, 0}, {0, 0, 0}, 0.5} { Volume{2}; }"
                  "BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };"
                  + sized(0.6))
        self.expect_volume(2 * math.pi, 0.003)

    def test_rounded_edges_are_followed_whatever_the_file_lists(self):
        rounded = (CAD + "Box(1) = {0, 0, 0, 2, 2, 2}; Fillet{1}{1:12}{0.5}" + sized(0.3)
                   + "Physical Volume(1) = {1};")
        self.mesh(rounded, "-format", "msh41")
        run = self.expect_volume(1 + 3 + 3 * math.pi / 4 + math.pi / 6, 0.01, refinements=2)
        self.assertIn("12 cylinders, 8 spheres", run.stdout)
        for version in "msh22", "msh41":
            self.mesh(CAD + "Rectangle(1) = {0, 0, 0, 3, 2, 0.5}; Physical Surface(1) = {1};"
                      + sized(0.25), "-format", version)
            self.expect_volume(5 + math.pi / 4, 1e-4)

    def test_a_round_border_inside_a_plane_is_followed(self):
        self.mesh(CAD + "Box(1) = {-1, -1, 0, 2, 2, 0.5}; Disk(10) = {0, 0, 0, 0.6};"
                  "BooleanFragments{ Volume{1}; Surface{10}; Delete; }{}" + sized(0.5)
                  + 'Physical Volume(1) = {1}; Physical Surface("heater") = {10};')
        inflow = self.solve(["Mesh/File=a.msh", "Equation/Reaction=1",
                             "Boundary heater/Flux=1"])["inflow"]["heater"]
        self.assertAlmostEqual(inflow["best"], 0.36 * math.pi, delta=inflow["uncertainty"])
        self.assertLess(inflow["uncertainty"], 3e-3)

    def test_nodes_of_higher_order_are_followed(self):
        for options in ["-order", "2"], ["-order", "3", "-format", "msh22"], ["-order", "5"]:
            self.mesh(CAD + ELLIPSE + sized(0.3), *options)
            self.expect_volume(1.5 * math.pi, 0.005, refinements=5)
        prism = CAD + ELLIPSE + sized(0.4) + "Mesh.RecombinationAlgorithm = 2;"
        egg = CAD + "Sphere(1) = {0, 0, 0, 1}; Dilate {{0, 0, 0}, {1.5, 1, 0.9}} { Volume{1}; }"
        for order in "2", "3":
            self.mesh(prism + "Recombine Surface{1};"
                      "Extrude {0, 0, 1} { Surface{1}; Layers{2}; Recombine; }", "-order", order)
            self.expect_volume(1.5 * math.pi, 0.02)
            self.mesh(egg + sized(0.45), "-order", order)
            self.expect_volume(1.8 * math.pi, 0.03, refinements=2)

    def test_an_unknown_shape_widens_the_bars_or_takes_them(self):
        self.mesh(CAD + ELLIPSE + sized(0.05))
        self.assertIn("curve 1", self.expect_volume(1.5 * math.pi, 0.05, refinements=2).stderr)
        self.mesh(CAD + ELLIPSE + sized(0.4))
        results = self.solve(HEATED)
        self.assertIn("ElementOrder = 2", results["warnings"][0])
        self.assertIsNone(results["inflow"]["all"]["uncertainty"])
        self.assertEqual(self.solve(HEATED + ["Mesh/Geometry=straight"])["warnings"], [])

    def test_a_shape_that_fits_by_chance_is_not_trusted(self):
        arc = ("Point(1) = {0, 0, 0}; Point(2) = {2, 0, 0}; Point(3) = {0, 1, 0};"
               "Line(1) = {1, 2}; Ellipse(2) = {2, 1, 2, 3}; Line(3) = {3, 1};"
               "Transfinite Curve{2} = 3; Curve Loop(1) = {1:3}; Plane Surface(1) = {1};")
        chamfer = ("Point(1) = {1, 0, 0}; Point(2) = {0.8, 0, 0.2}; Point(3) = {0.8, 0, 0};"
                   "Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1};"
                   "Transfinite Curve{1:3} = 2; Curve Loop(1) = {1:3}; Plane Surface(1) = {1};"
                   "Extrude {{0, 0, 1}, {0, 0, 0}, Pi/2} { Surface{1}; Layers{5}; }")
        for geometry in arc + sized(1), chamfer:
            with self.subTest(geometry):
                self.mesh(geometry)
                run = self.run_case(HEATED, "--check")
                self.assertIn("in doubt", run.stderr, run.stdout)

    def test_a_polygon_stays_a_polygon(self):
        corners = "".join(f"Point({i + 1}) = {{Cos({i}*Pi/4), Sin({i}*Pi/4), 0}};"
                          for i in range(8))
        sides = "".join(f"Line({i + 1}) = {{{i + 1}, {(i + 1) % 8 + 1}}};" for i in range(8))
        octagon = corners + sides + "Curve Loop(1) = {1:8}; Plane Surface(1) = {1};"
        for rest, version in ((sized(2), "msh22"),
                              (sized(2) + "Physical Surface(1) = {1};", "msh41"),
                              (sized(0.3) + "Physical Surface(1) = {1};", "msh22")):
            self.mesh(octagon + rest, "-format", version)
            self.assertEqual(self.expect_volume(2 * math.sqrt(2), 1e-7).stderr.count("doubt"), 0)

    def test_thin_layers_follow_the_wall(self):
        quarter = ("Point(1) = {1, 0, 0}; Point(2) = {2, 0, 0}; Line(1) = {1, 2};"
                   "Transfinite Curve{1} = 16 Using Progression 1.9;"
                   "Extrude {{0, 0, 1}, {0, 0, 0}, Pi/2} { Curve{1}; Layers{3}; %s }")
        solid = "Extrude {0, 0, 1} { Surface{5}; Layers{1}; Recombine; }"
        for geometry in quarter % "", quarter % "Recombine;", quarter % "Recombine;" + solid:
            with self.subTest(geometry):
                self.mesh(geometry)
                results = self.solve([
                    "Mesh/File=a.msh", "Boundary in/Faces=all", "Boundary in/Value=1",
                    "Boundary in/Where=x^2 + y^2 < 1 + 1e-11", "Boundary out/Faces=all",
                    "Boundary out/Where=x^2 + y^2 > 4 - 1e-11", "Boundary out/Value=0"])
                inflow = results["inflow"]["in"]
                self.assertAlmostEqual(inflow["best"], math.pi / 2 / math.log(2),
                                       delta=inflow["uncertainty"] or 0)
                self.assertLess(inflow["uncertainty"], 0.01)

    def test_thin_layers_follow_a_wall_that_bends_both_ways(self):
        self.mesh("Point(1) = {1, 0, 0}; Point(2) = {2, 0, 0}; Line(1) = {1, 2};"
                  "Transfinite Curve{1} = 14 Using Progression 1.9;"
                  "a[] = Extrude {{0, 1, 0}, {0, 0, 0}, Pi/3} { Curve{1}; Layers{2}; Recombine; };"
                  "Extrude {{0, 0, 1}, {0, 0, 0}, Pi/2} { Surface{a[1]}; Layers{3}; Recombine; }")
        self.expect_volume(7 / 3 * math.pi / 2 * math.sin(math.pi / 3), 0.01)

    def test_an_entity_that_leaves_no_room_stays_straight(self):
        # The arc rises by 0.13 over its chords, and the flat side is 0.01 above their joint.
        self.mesh("Point(1) = {0, 0, 0}; Point(2) = {Sqrt(0.75), 0.5, 0};"
                  "Point(3) = {-Sqrt(0.75), 0.5, 0}; Point(4) = {0, 1.01, 0};"
                  "Point(5) = {Sqrt(0.75), 0.52, 0}; Point(6) = {-Sqrt(0.75), 0.52, 0};"
                  "Circle(1) = {2, 1, 3}; Line(2) = {3, 6}; Line(3) = {6, 4}; Line(4) = {4, 5};"
                  "Line(5) = {5, 2}; Transfinite Curve{1} = 3; Transfinite Curve{2:5} = 2;"
                  "Curve Loop(1) = {1:5}; Plane Surface(1) = {1};" + sized(9))
        results = self.solve(HEATED)
        self.assertRegex(results["warnings"][0], "curve 1 .* left straight")
        self.assertAlmostEqual(results["volume"], 0.03 * math.sqrt(0.75), 10)
        self.assertIsNone(results["inflow"]["all"]["uncertainty"])

    def test_a_condition_may_follow_a_curved_face(self):
        self.mesh(CAD + "Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 0.5};"
                  "BooleanFragments{ Surface{1, 2}; Delete; }{}" + sized(0.3))
        source = ["Equation/Source=x^2 + y^2 < 0.25", "Material core/Region=x^2 + y^2 < 0.25",
                  "Material core/Diffusion=3"]
        self.assertEqual(self.expect_volume(math.pi / 4, 1e-3, 4, source).stderr, "")
        cut = self.solve(HEATED + source + ["Material core/Region=x^2 + y^2 < 0.24"])
        self.assertIn("runs through coarse cells", cut["warnings"][0])

    def test_a_mesh_far_from_the_origin_keeps_its_shape(self):
        self.mesh(CAD + "Disk(1) = {500000, 4000000, 0, 20};" + sized(9))
        self.expect_volume(400 * math.pi, 1e-4, refinements=4)

    def test_a_point_on_the_true_rim_is_inside(self):
        angles = np.linspace(0.1, 6.2, 40)
        for shape, height in (("Disk(1) = {0, 0, 0, 1};", ""),
                              ("Cylinder(1) = {0, 0, 0, 0, 0, 1, 1};", ", 0.37"),
                              ("Sphere(1) = {0, 0, 0, 1};", ", 0")):
            self.mesh(CAD + shape + sized(0.5))
            entries = ["Mesh/File=a.msh", "Mesh/Refinements=2", "Boundary all/Value=x"]
            probes = self.solve(entries + [
                f"Probe {a}/Position={math.cos(a):.4f}, {math.sin(a):.4f}{height}"
                for a in angles])["probes"]
            # A chord of 0.18 lies 0.004 inside the unit circle.
            np.testing.assert_allclose([probe["value"] for probe in probes.values()],
                                       np.cos(angles), atol=0.005)
            self.assertIn("outside",
                          self.refusal(entries + [f"Probe p/Position=0.71, 0.71{height}"]))
        self.mesh(CAD + ELLIPSE + sized(0.4))
        self.solve(HEATED + [f"Probe {a}/Position=1.5*cos({a}), sin({a})" for a in angles])

    def test_a_linear_solution_is_read_exactly_inside_curved_cells(self):
        self.mesh(CAD + "Disk(1) = {0, 0, 0, 1};" + sized(0.8))
        results = self.solve(["Mesh/File=a.msh", "Mesh/Refinements=2", "Boundary all/Value=x + 2*y",
                              "Probe p/Position=0.53, 0.71", "Solver/Tolerance=1e-13"])
        self.assertAlmostEqual(results["probes"]["p"]["value"], 1.95, 10)
