"""Runs the built program as its users do."""
import base64
import json
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import meshio

ROOT = Path(__file__).resolve().parent.parent


def read_vtu(path):
    """meshio counts on base64 to stop at its padding, which newer Pythons do not."""
    decode = base64.b64decode
    with mock.patch("base64.b64decode", lambda text: decode(re.match("[^=]*=*", text)[0])):
        return meshio.read(path)


class ProgramTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="excmg é ")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.output = self.folder / "output" / "case"
        (self.folder / "case.prm").touch()

    def run_program(self, *arguments, status=0, ranks=1):
        launcher = [os.environ["MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
        run = subprocess.run([*launcher, os.environ["EXCMG"], *arguments], cwd=self.folder,
                             capture_output=True, text=True, stdin=subprocess.DEVNULL)
        self.assertEqual(run.returncode, status, run.stderr)
        return run

    def run_case(self, entries, *arguments, **options):
        sets = [word for entry in entries for word in ("--set", entry)]
        return self.run_program("case.prm", *sets, *arguments, **options)

    def solve(self, entries, **options):
        self.run_case(entries, **options)
        return self.results()

    def mesh(self, geometry, *options):
        (self.folder / "a.geo").write_text(geometry + "\n")
        subprocess.run(["gmsh", "-3", "a.geo", *options], cwd=self.folder, check=True,
                       capture_output=True)

    def results(self):
        return json.loads((self.output / "results.json").read_text())

    def refusal(self, entries):
        return self.run_case(entries, status=2).stderr
