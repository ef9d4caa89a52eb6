"""A verdict that the linter remembers must never outlast what it was about."""
import json
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

LINT = Path(__file__).resolve().parents[1] / ".ci/lint.py"
SETTINGS = "Checks: '-*,{}'\nWarningsAsErrors: '*'\nHeaderFilterRegex: '.*'\n"


@unittest.skipUnless(shutil.which(runpy.run_path(LINT)["TIDY"]), "needs the linter of .ci/run")
class Lint(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.root = Path(scratch.name)
        (self.root / "source").mkdir()
        self.write(".clang-tidy", SETTINGS.format("modernize-use-nullptr"))
        self.write("source/a.cc", '#include "a.h"\n')
        self.write("source/a.h", "typedef int Count;\n#ifdef OLD\nint *none = 0;\n#endif\n")
        self.compile_with("")
        self.assertEqual(self.lint(), "passed")

    def write(self, name, text):
        (self.root / name).write_text(text)

    def compile_with(self, flags):
        file = str(self.root / "source/a.cc")
        self.write("compile_commands.json",
                   json.dumps([{"file": file, "command": f"c++ {flags} -o a.o -c {file}"}]))

    def lint(self):
        run = subprocess.run([sys.executable, LINT, "--root", self.root, self.root], text=True,
                             env={**os.environ, "XDG_CACHE_HOME": str(self.root)},
                             capture_output=True)
        return run.stderr if run.returncode else "passed"

    def test_a_file_that_passed_is_not_linted_again(self):
        verdict, = (self.root / "excmg/lint").iterdir()
        written = verdict.stat().st_mtime_ns
        (self.root / "source/a.h").touch()
        self.assertEqual(self.lint(), "passed")
        self.assertEqual(verdict.stat().st_mtime_ns, written)

    def test_a_changed_header_counts_and_a_failure_is_not_remembered(self):
        self.write("source/a.h", "int *none = 0;\n")
        for _ in range(2):
            self.assertIn("use nullptr", self.lint())

    def test_a_changed_flag_counts(self):
        self.compile_with("-DOLD")
        self.assertIn("use nullptr", self.lint())

    def test_a_changed_setting_counts(self):
        self.write(".clang-tidy", SETTINGS.format("modernize-use-using"))
        self.assertIn("use 'using'", self.lint())

    def test_no_file_is_passed_over(self):
        self.write("source/b.cc", "")
        self.assertIn("no compile command", self.lint())
