"""The check that includes run one way must be able to fail."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).resolve().parents[1] / ".ci/check_includes.py"
TABLE = """| Folder | Job | Includes |
|---|---|---|
| `low` | Uses `words` | {} |
| `middle` | | `low` |
| `high` | | `middle` |
| top | | all |
"""


def check(file, header, low_includes=""):
    with tempfile.TemporaryDirectory() as root:
        for name, text in {"doc/architecture.md": TABLE.format(low_includes),
                           file: f"\n#include {header}\n"}.items():
            Path(root, name).parent.mkdir(parents=True)
            Path(root, name).write_text(text)
        run = subprocess.run([sys.executable, CHECK, root], capture_output=True, text=True)
    return run.stderr if run.returncode else "passed"


class Includes(unittest.TestCase):
    def test_may_run_down_the_table(self):
        self.assertEqual(check("source/high/a.cc", "<excmg/low/b.h>"), "passed")
        self.assertEqual(check("source/a.cc", "<excmg/high/b.h>"), "passed")

    def test_may_not_run_up(self):
        self.assertIn("a.h:2: low may not", check("include/excmg/low/a.h", "<excmg/high/b.h>"))
        self.assertIn("high may not", check("source/high/a.cc", "<excmg/b.h>"))
        self.assertIn("write the include", check("source/low/a.cc", '"../high/b.h"'))

    def test_the_table_must_be_whole_and_without_circles(self):
        self.assertIn("add new to the table", check("source/new/a.cc", "<vector>"))
        self.assertIn("circle", check("source/a.cc", "<vector>", "`high`"))
