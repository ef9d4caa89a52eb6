"""What users stored with a release must open whole today."""
import hashlib
import json
import math
import shutil
import subprocess
import sys

from program import ROOT, ProgramTest

RELEASED = ROOT / "tests/released"

# The stored problems are solved by exp(x), and by exp(-t) sin(pi x) at t = 2.
ANSWERS = {
    "format-1/steady": {("probes", "middle"): math.exp(0.5), ("inflow", "xmin"): -2,
                        ("inflow", "outlet"): 2 * math.e},
    "format-1/in-time": {("probes", "middle"): math.exp(-2),
                         ("inflow", "ends"): -2 * math.pi * math.exp(-2)},
}


def outline(node, path=""):
    """The path of each value, with its kind."""
    if isinstance(node, (dict, list)):
        items = node.items() if isinstance(node, dict) else enumerate(node)
        return {(path, type(node))}.union(*(outline(value, f"{path}/{key}")
                                            for key, value in items))
    return {(path, float if type(node) is int or node is None else type(node))}


def entries(parameters):
    """Each entry of a parameters.prm, with its section and text."""
    section = ""
    for line in parameters.read_text(encoding="utf-8").splitlines():
        if line.startswith("subsection"):
            section = line
        elif line.strip().startswith("set"):
            yield section, *(part.strip() for part in line.split("=", 1))


class Released(ProgramTest):
    def test_the_frozen_files_are_unchanged(self):
        sums = {name: digest for digest, name
                in map(str.split, (RELEASED / "SHA256SUMS").read_text().splitlines())}
        self.assertEqual(sums, {
            str(file.relative_to(RELEASED)): hashlib.sha256(file.read_bytes()).hexdigest()
            for file in RELEASED.glob("*/*/*")})

    def test_stored_parameters_repeat_their_run_with_every_entry_and_key(self):
        for name, answers in ANSWERS.items():
            with self.subTest(name):
                stored = RELEASED / name
                run = self.run_program(stored / "parameters.prm", "--output", self.output)
                self.assertEqual(run.stderr, "")
                self.assertLessEqual(set(entries(stored / "parameters.prm")),
                                     set(entries(self.output / "parameters.prm")))
                results = self.results()
                self.assertLessEqual(outline(json.loads((stored / "results.json").read_text())),
                                     outline(results))
                for (kind, key), exact in answers.items():
                    quantity = results[kind][key]
                    self.assertAlmostEqual(quantity["best"], exact, delta=quantity["uncertainty"])
                    self.assertLess(quantity["uncertainty"], 1e-3 * abs(exact))

    def test_stored_results_are_drawn(self):
        for name in ANSWERS:
            with self.subTest(name):
                copy = shutil.copytree(RELEASED / name, self.folder / name)
                subprocess.run([sys.executable, ROOT / "scripts/plot", copy], check=True,
                               stdout=subprocess.DEVNULL)
                self.assertLessEqual({"error.png", "quantities.png"},
                                     {file.name for file in copy.iterdir()})
