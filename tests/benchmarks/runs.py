"""Runs excmg and the drivers, and keeps the best of several runs."""
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Callable, Optional

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
DRIVERS = ROOT / "build/benchmarks"
PEER_CACHE = DRIVERS / "peers.json"

Figures = dict[str, float]

# Open MPI wants leave to run as root, and with more ranks than cores.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}

# excmg asks for huge pages, so the peers get them too.
PEER_ENVIRONMENT = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1", "OMP_NUM_THREADS": "1"}


class RunFailed(Exception):
    pass


def execute(command: list[str], environment: Optional[dict[str, str]] = None,
            timeout: Optional[float] = None) -> str:
    run = subprocess.run(command, env={**os.environ, **MPI_ENVIRONMENT, **(environment or {})},
                         stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False,
                         timeout=timeout)
    if run.returncode != 0:
        raise RunFailed(f"{shlex.join(command)}\nended with status {run.returncode}.\n"
                        f"{run.stderr or run.stdout}")
    return run.stdout


def on_ranks(ranks: int, command: list[str]) -> list[str]:
    return ["mpirun", "-n", str(ranks), *command] if ranks > 1 else command


def run_driver(command: list[str], environment: Optional[dict[str, str]] = None) -> Figures:
    return dict(json.loads(execute(command, environment).splitlines()[-1]))


def figures_of(results: dict[str, Any]) -> Figures:
    """What a driver would print, from a results.json."""
    *coarser, finest = results["levels"]
    figures = {
        "seconds": results["seconds"],
        "coarser_seconds": sum(level["seconds"] for level in coarser),
        "bytes": results["peak_memory_bytes"],
        "unknowns": finest["unknowns"],
        "iterations": finest["iterations"],
        "residual": finest["relative_residual"],
        "error": finest.get("error_rms"),
        "extrapolated_error": finest.get("extrapolated_error_rms"),
        "probe": results["probes"].get("middle", {}).get("value"),
        "inflow": results["inflow"].get("xmax", {}).get("value"),
        "lower": results.get("effective", {}).get("xx", {}).get("lower"),
        "upper": results.get("effective", {}).get("xx", {}).get("upper"),
    }
    return {name: value for name, value in figures.items() if value is not None}


def run_excmg(command: list[str]) -> Figures:
    with tempfile.TemporaryDirectory(dir=DRIVERS) as folder:
        start = time.perf_counter()
        execute([*command, "--output", folder])
        wall = time.perf_counter() - start
        results = json.loads(Path(folder, "results.json").read_text())
    return {**figures_of(results), "shell_seconds": wall}


class Runner:
    """Measures a command once for all the tables that show it."""

    def __init__(self, cores: int, repeats: int, reuse_peers: bool) -> None:
        self.cores = cores
        self.repeats = repeats
        self.reuse_peers = reuse_peers
        self.has_reused = False
        self.measured: dict[str, Figures] = {}

    def best(self, command: list[str], run: Callable[[list[str]], Figures],
             is_peer: bool = False) -> Figures:
        """The runs follow one another at once, so each warms the machine for the next."""
        key = shlex.join(command).replace(f"{ROOT}/", "")
        if key in self.measured:
            return self.measured[key]
        cache = json.loads(PEER_CACHE.read_text()) if is_peer and PEER_CACHE.exists() else {}
        if self.reuse_peers and key in cache:
            self.has_reused = True
            return dict(cache[key])

        print(key, end=" ", file=sys.stderr, flush=True)
        runs = [run(command) for _ in range(self.repeats)]
        print("->", *(f"{figures['seconds']:.3g}" for figures in runs), "s", file=sys.stderr)
        self.measured[key] = {
            name: min(figures[name] for figures in runs) if name.endswith("_seconds") else value
            for name, value in min(runs, key=lambda figures: figures["seconds"]).items()}
        if is_peer:
            PEER_CACHE.write_text(json.dumps({**cache, key: self.measured[key]}, indent=1))
        return self.measured[key]

    def excmg(self, file: Path, *entries: str, ranks: int = 1, threads: Optional[int] = None,
              formats: str = "none", is_peer: bool = False) -> Figures:
        """Peers are timed without measuring their errors, so ours come from a run before."""
        command = [str(ROOT / "build/excmg"), str(file),
                   "--threads", str(threads or self.cores // ranks)]
        for entry in (*entries, f"Output/Formats={formats}"):
            command += ["--set", entry]
        command = on_ranks(ranks, command)
        errors: Figures = {}

        def run(words: list[str]) -> Figures:
            if not errors:
                errors.update(run_excmg(command))
            return {**errors, **run_excmg(words)}

        return self.best([*command, "--set", "Equation/Exact solution="], run, is_peer)

    def program(self, program: Path, file: Path, *entries: str, is_peer: bool = False) -> Figures:
        """Any release of excmg, on a file that has no errors to measure."""
        sets = [word for entry in entries for word in ("--set", entry)]
        return self.best([str(program), str(file), "--threads", str(self.cores), *sets],
                         run_excmg, is_peer)

    def ends_within(self, seconds: float, program: Path, file: Path, *entries: str) -> bool:
        """For a run that may be too long to wait for."""
        sets = [word for entry in entries for word in ("--set", entry)]
        with tempfile.TemporaryDirectory(dir=DRIVERS) as folder:
            try:
                execute([str(program), str(file), "--threads", str(self.cores), *sets,
                         "--output", folder], timeout=seconds)
            except subprocess.TimeoutExpired:
                return False
        return True

    def peer(self, driver: str, *arguments: object) -> Figures:
        """Debian's hypre and Trilinos have no threads, so a peer gets a rank for each core."""
        command = on_ranks(self.cores, [str(DRIVERS / driver), *map(str, arguments)])
        return self.best(command, lambda words: run_driver(words, PEER_ENVIRONMENT), is_peer=True)

    def one_solve(self, image: Path, *entries: str) -> Figures:
        command = [str(DRIVERS / "one_solve"), str(self.cores), str(image), *entries]
        return self.best(command, run_driver)

    def time_cg_step(self, file: Path, *entries: str) -> Figures:
        command = [str(DRIVERS / "cg_step"), str(self.cores), "Jacobi-CG", str(file), *entries]
        return self.best(command, run_driver)


def count_cg_step(ranks: int, iteration: str, file: Path, *entries: str) -> Figures:
    command = [str(DRIVERS / "cg_step"), "1", iteration, str(file), *entries]
    return run_driver(on_ranks(ranks, command))
