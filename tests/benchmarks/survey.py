"""A resistivity survey beside SimPEG, and how its time grows."""
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import survey_line as line
from cases import Bench, rounded, table
from runs import DRIVERS, HERE, ROOT, Figures, RunFailed, execute, run_driver

ONE_THREAD = {"OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
TARGET = 0.01


def ours(bench: Bench, n_electrodes: int, threads: int) -> Figures:
    def run(command: list[str]) -> Figures:
        with tempfile.TemporaryDirectory(dir=DRIVERS) as folder:
            execute([*command, "--output", folder])
            results = json.loads(Path(folder, "results.json").read_text())
        exact = [line.resistance(reading) for reading in line.readings(n_electrodes)]
        pairs = list(zip(results["survey"]["resistance"], exact))
        if any(abs(found["best"] - r) > found["uncertainty"] for found, r in pairs):
            raise RunFailed("A reading's bar misses its answer.")
        return {"seconds": results["seconds"], "bytes": results["peak_memory_bytes"],
                "unknowns": results["levels"][-1]["unknowns"],
                "error": max(abs(found["best"] / r - 1) for found, r in pairs),
                "bar": max(found["uncertainty"] / abs(r) for found, r in pairs)}

    data, file = DRIVERS / f"line-{n_electrodes}.dat", DRIVERS / "line.prm"
    data.write_text(line.text(n_electrodes))
    file.touch()
    entries = (f"Survey/File={data}", "Mesh/Refinements=5",
               f"Solver/Target relative error={TARGET}",
               f"Equation/Diffusion=if(z > -{line.DEPTH}, 1/{line.COVER}, 1/{line.BELOW})")
    return bench.run.best([str(ROOT / "build/excmg"), str(file), "--threads", str(threads),
                           *(word for entry in entries for word in ("--set", entry))], run)


def simpeg(bench: Bench, n_electrodes: int) -> Figures | None:
    """Its coarsest mesh that meets the target. SIMPEG_PYTHON names its interpreter."""
    python = os.environ.get("SIMPEG_PYTHON", sys.executable)
    if subprocess.run([python, "-c", "import simpeg, pydiso"], capture_output=True).returncode:
        return None
    for n_cells in range(3, 13):
        command = [python, "-B", str(HERE / "simpeg_line.py"), str(n_electrodes), str(n_cells)]
        if run_driver(command, ONE_THREAD)["error"] < TARGET:
            return bench.run.best(command, lambda words: run_driver(words, ONE_THREAD), True)
    raise RunFailed("SimPEG errs by more than the target on every mesh.")


def survey(bench: Bench) -> str:
    n = 11 if bench.small else 48
    runs = {"excmg, one thread": ours(bench, n, 1)}
    if peer := simpeg(bench, n):
        runs["SimPEG, one thread"] = peer
    runs[f"excmg, {bench.run.cores} threads"] = ours(bench, n, bench.run.cores)
    first = runs["excmg, one thread"]
    rows = [[name, f"{run['unknowns']:,.0f}", f"{100 * run['error']:.2g}%",
             f"{100 * run['bar']:.2g}%" if "bar" in run else "", rounded(run["seconds"]),
             rounded(run["bytes"] / 1e6), f"{run['seconds'] / first['seconds']:.2f}×",
             f"{run['bytes'] / first['bytes']:.2f}×"] for name, run in runs.items()]
    return table(
        "A survey",
        f"{len(line.readings(n))} dipole-dipole readings on {n} electrodes over two layers, "
        f"each to {TARGET:.0%}. "
        + ("SimPEG's nodal solver\ntakes Pardiso, and the coarsest of our graded meshes for it "
           "that errs by less. Its time leaves out its imports." if peer else
           "SimPEG is not\ninstalled. Name a Python that has simpeg and pydiso in SIMPEG_PYTHON."),
        ["Run", "Unknowns", "Largest error", "Widest bar", "Seconds", "MB", "Time", "Memory"], rows)
