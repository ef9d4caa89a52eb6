"""The manual's examples must print what the manual says that they print."""
import math
import re
import runpy
import shlex
import unittest

from program import ROOT, ProgramTest

EXAMPLE = re.compile(r"```sh\nscripts/run (.*)\nscripts/plot .*\n```\n\n```text\n([^`]*)```")
QUANTITY = re.compile(r"^((?:probe|inflow|well|measure|derived) .*?)  +(\S+)(?: ± (\S+))?"
                      r"(?:  \(order (\S+)\))?(  .*)?$", re.MULTILINE)
BOUNDS = re.compile(r"^((?:effective|tortuosity|formation factor) \w+) +\S+ ± \S+ +(\S+) +(\S+) ",
                    re.MULTILINE)


def differences(quoted, printed):
    """Another processor may round a last digit the other way. Nothing else may differ."""
    if bounds := BOUNDS.findall(quoted):
        found = {name: pair for name, *pair in BOUNDS.findall(printed)}
        return [name for name, *pair in bounds if not all(
            math.isclose(float(page), float(run), rel_tol=1e-3)
            for page, run in zip(pair, found.get(name, ["nan"])))]

    pages, runs = QUANTITY.findall(quoted), QUANTITY.findall(printed)
    if not pages or [line[0] for line in pages] != [line[0] for line in runs]:
        return ["the list of quantities"]

    def agree(page, run):
        if not page or not run:
            return page == run
        last_digit = 10.0 ** -len(page.partition(".")[2])
        return abs(float(page) - float(run)) <= 1.001 * last_digit

    return [page[0] for page, run in zip(pages, runs)
            if page[4] != run[4] or not all(map(agree, page[1:4], run[1:4]))]


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


class Manual(ProgramTest):
    def expect_quantities(self, quoted, *arguments):
        printed = self.run_program(*arguments, "--set", "Output/Formats=none").stdout
        self.assertEqual(differences(quoted, printed), [], printed)

    def test_the_cookbook_quotes_todays_results(self):
        (self.folder / "prm").symlink_to(ROOT / "prm")
        examples = EXAMPLE.findall(page("doc/cookbook.md"))
        self.assertEqual(len(examples), page("doc/cookbook.md").count("```text"))
        for command, quoted in examples:
            with self.subTest(command):
                self.expect_quantities(quoted, *shlex.split(command))

    def test_the_files_that_the_readme_and_the_guide_build_up_give_what_they_quote(self):
        for name in ("README.md", "doc/guide.md"):
            with self.subTest(name):
                text = page(name)
                (self.folder / "case.prm").write_text("".join(re.findall("```prm\n([^`]*)", text)))
                self.expect_quantities(re.findall("```text\n([^`]*)", text)[0], "case.prm")


class Checks(unittest.TestCase):
    """The checks of quoted figures must be able to fail."""

    def test_a_stale_value_bar_or_order_is_found(self):
        line = "probe E  18.254 ± 0.003  (order 2.0)\n"
        self.assertEqual(differences(line, line.replace("254", "255")), [])
        for old, new in (("254", "256"), ("003", "005"), ("2.0", "1.7"), (" ± 0.003", "")):
            self.assertEqual(differences(line, line.replace(old, new)), ["probe E"])
        self.assertNotEqual(differences(line, ""), [])
        line = "effective xx  0.27 ± 0.01  0.2616  0.2795  0.2544\n"
        self.assertEqual(differences(line, line), [])
        for other in (line.replace("2795", "2805"), ""):
            self.assertEqual(differences(line, other), ["effective xx"])

    def test_no_published_figure_may_be_missed_without_bound(self):
        for experiment in runpy.run_path(ROOT / "scripts/reproduce")["EXPERIMENTS"]:
            for column in experiment.columns:
                figures = column.published.split()
                ratios = column.furthest_ratios.split() or ["-"] * len(figures)
                for row, (figure, ratio) in enumerate(zip(figures, ratios, strict=True)):
                    if figure == "-":
                        continue
                    low, high = sorted((1, 1 if ratio == "-" else float(ratio)))
                    slack = 1 if column.key == "iterations" else 0
                    self.assertEqual(column.mark(row, float(figure)), "")
                    self.assertEqual(column.mark(row, 1.02 * high * float(figure) + slack), "!")
                    self.assertEqual(column.mark(row, 0.98 * low * float(figure) - slack), "!")
