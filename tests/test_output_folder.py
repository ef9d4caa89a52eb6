"""A run removes or replaces only what an earlier run wrote."""
import os
import shutil
import subprocess
import time

import numpy as np

from program import ROOT, ProgramTest

STEADY = ["Mesh/X=0, 1", "Mesh/Y=0, 1", "Mesh/Refinements=1", "Boundary all/Value=x"]
IN_TIME = STEADY + ["Time/End=1", "Time/Step=0.1"]
ENDLESS = STEADY + ["Time/End=1", "Time/Step=1e-6"]
LEDGER = ".excmg-files"


class OutputFolder(ProgramTest):
    def contents(self):
        return {file.name: file.read_bytes() for file in self.output.iterdir()}

    def assert_is_refused_for(self, name, entries):
        before = self.contents()
        self.assertIn(name, self.refusal(entries))
        self.assertEqual(self.contents(), before)

    def start(self, entries):
        sets = [word for entry in entries for word in ("--set", entry)]
        process = subprocess.Popen([os.environ["EXCMG"], "case.prm", "--quiet", *sets],
                                   cwd=self.folder, stderr=subprocess.PIPE, text=True)
        self.addCleanup(process.stderr.close)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        while not (self.output / "history.csv").exists():
            self.assertIsNone(process.poll())
            time.sleep(0.02)
        return process

    def test_files_of_the_user_outlast_runs_with_or_without_a_ledger(self):
        self.run_case(STEADY)
        shutil.copy(self.output / "solution.vtu", self.output / "solution-2024.vtu")
        np.save(self.output / "u.npy", np.ones(3))
        (self.output / "history.csv").write_text("t,measured\n0,1\n")
        own = {name: self.contents()[name]
               for name in ("solution-2024.vtu", "u.npy", "history.csv")}
        for has_ledger in True, False:
            if not has_ledger:
                (self.output / LEDGER).unlink()
            self.assert_is_refused_for("history.csv", IN_TIME)
            self.assert_is_refused_for("u.npy", STEADY + ["Output/Formats=npy"])
            self.run_case(STEADY)
            self.assertLessEqual(own.items(), self.contents().items())

    def test_all_results_of_an_earlier_run_go_with_or_without_a_ledger(self):
        for has_ledger in True, False:
            self.run_case(IN_TIME + ["Output/Formats=vtu, npy"], ranks=2)
            if not has_ledger:
                (self.output / LEDGER).unlink()
            self.run_case(STEADY + ["Output/Formats=none"])
            self.assertCountEqual(self.contents(), [LEDGER, "parameters.prm", "results.json"])

    def test_a_folder_of_the_first_release_is_used_again(self):
        shutil.copytree(ROOT / "tests/released/format-1/in-time", self.output,
                        copy_function=shutil.copyfile)
        self.run_program(self.output / "parameters.prm", "--output", self.output)
        self.run_case(STEADY)
        self.assertNotIn("history.csv", self.contents())

    def test_a_result_that_a_person_has_changed_is_theirs(self):
        self.run_case(IN_TIME)
        with open(self.output / "history.csv", "a") as history:
            history.write("a note\n")
        self.assert_is_refused_for("history.csv", IN_TIME)

        parameters = self.output / "parameters.prm"
        edited = parameters.read_text().replace("= x\n", "= y\n")
        parameters.write_text(edited)
        (self.output / "history.csv").unlink()
        again = [parameters, "--output", self.output]
        self.run_program(*again)
        self.assertIn("parameters.prm",
                      self.run_program(*again, "--set", "Time/End=2", status=2).stderr)
        self.assertEqual(parameters.read_text(), edited)

    def test_an_input_is_kept_whatever_lies_beside_it(self):
        self.output.mkdir(parents=True)
        (self.output / "history.csv").write_text("t,measured\n")
        (self.output / "parameters.prm").write_text("subsection Mesh\n set X = 0, 1\nend\n")
        (self.folder / "case.prm").write_text("include output/case/parameters.prm")
        self.assert_is_refused_for("parameters.prm", [])

    def test_a_link_or_a_folder_in_the_way_is_named(self):
        self.output.mkdir(parents=True)
        (self.output / "results.json").symlink_to("elsewhere")
        self.assertIn("results.json", self.refusal(STEADY))
        (self.output / "results.json").unlink()
        (self.output / "solution.vtu").mkdir()
        self.assertIn("solution.vtu", self.refusal(STEADY))

    def test_one_run_at_a_time_holds_a_folder_until_it_is_killed(self):
        first = self.start(ENDLESS)
        self.assertIn("another run", self.refusal(STEADY))
        first.kill()
        first.wait()
        self.run_case(STEADY)
        self.assertCountEqual(self.contents(),
                              [LEDGER, "parameters.prm", "results.json", "solution.vtu"])

    def test_a_file_that_comes_during_the_run_stays_and_so_do_the_results(self):
        process = self.start(ENDLESS)
        (self.output / "results.json").write_text("mine")
        process.terminate()
        self.assertIn(".results.json.part", process.communicate()[1])
        self.assertEqual(self.contents()["results.json"], b"mine")
        self.assertIn(b"time_steps", self.contents()[".results.json.part"])
