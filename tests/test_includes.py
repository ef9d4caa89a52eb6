"""The check of the code's layout must be able to fail."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).resolve().parents[1] / ".ci/check_includes.py"
TABLE = """| Folder | Job | Includes |
|---|---|---|
| `shared.h` | | |
| `low` | Uses `words` | `shared.h` {} |
| `high/inner` | | `low` |
| `high` | | `high/inner` |
| `*.h` | | `shared.h` |
"""
CMAKE = "file(GLOB_RECURSE deal_ii_sources CONFIGURE_DEPENDS\n source/high/*.cc source/low/b.cc)"


def check(includes, low_includes=""):
    """Takes the header that each file includes."""
    files = {"doc/architecture.md": TABLE.format(low_includes), "cmake/library.cmake": CMAKE,
             **{file: f"\n#include {header}\n" for file, header in includes.items()}}
    with tempfile.TemporaryDirectory() as root:
        for name, text in files.items():
            Path(root, name).parent.mkdir(parents=True, exist_ok=True)
            Path(root, name).write_text(text)
        run = subprocess.run([sys.executable, CHECK, root], capture_output=True, text=True)
    return run.stderr if run.returncode else "passed"


class Includes(unittest.TestCase):
    def test_may_run_down_the_table(self):
        self.assertEqual(check({"source/high/a.cc": "<excmg/low/b.h>",
                                "source/high/b.cc": "<excmg/high/inner/b.h>",
                                "source/low/a.cc": "<excmg/shared.h>",
                                "include/excmg/a.h": "<excmg/b.h>"}), "passed")

    def test_may_not_run_up(self):
        self.assertIn("a.h:2: low may not", check({"include/excmg/low/a.h": "<excmg/high/b.h>"}))
        self.assertIn("high/inner may not", check({"source/high/inner/a.cc": "<excmg/high/b.h>"}))
        self.assertIn("high may not", check({"source/high/a.cc": "<excmg/b.h>"}))
        self.assertIn("write the include", check({"source/low/a.cc": '"../high/b.h"'}))

    def test_the_table_must_be_whole_and_without_circles(self):
        self.assertIn("add low/new to the table", check({"source/low/new/a.cc": "<vector>"}))
        self.assertIn("circle", check({}, "`high`"))

    def test_public_headers_take_in_nothing_private(self):
        for header in ("<excmg/low/a.h>", "<fmt/format.h>", "<omp.h>"):
            self.assertIn("may not include", check({"include/excmg/a.h": header}))

    def test_a_folder_holds_a_dozen_headers(self):
        for n, verdict in ((12, "passed"), (13, "it has 13 headers")):
            self.assertIn(verdict, check({f"include/excmg/low/{i}.h": "<map>" for i in range(n)}))

    def test_deal_ii_reaches_only_the_listed_files(self):
        heavy = {"include/excmg/low/a.h": "<deal.II/grid/tria.h>"}
        for file, verdict in (("low/b.cc", "passed"), ("high/inner/a.cc", "passed"),
                              ("low/a.cc", "reads deal.II")):
            self.assertIn(verdict, check({**heavy, f"source/{file}": "<excmg/low/a.h>"}))
