"""excmg beside its peers, on the same discrete problems."""
from dataclasses import dataclass
from typing import Callable, Iterator

import inputs
from cases import (PAPERS_SOLVER, PROBLEM_1, PROBLEM_3, SMOOTH, TO_TOLERANCE, TOLERANCE, Bench,
                   bytes_each, refined_to, rounded, scientific, table)
from runs import HERE, Figures

PFMG = "hypre PCG + PFMG"
CONSTANT_PFMG = f"{PFMG}, one constant stencil"
BOOMER_AMG = "hypre PCG + BoomerAMG"


@dataclass
class Match:
    work: str
    peer: str
    ours: Figures
    theirs: Figures

    @property
    def answer(self) -> str:
        return next(name for name in ("error", "probe", "effective") if name in self.theirs)

    def disagreements(self) -> Iterator[str]:
        if self.ours["unknowns"] != self.theirs["unknowns"]:
            yield f"{self.ours['unknowns']:.0f} unknowns against {self.theirs['unknowns']:.0f}"
        for side, figures in (("our", self.ours), ("the peer's", self.theirs)):
            if not figures["residual"] <= TOLERANCE:
                yield f"{side} relative residual is {figures['residual']:.2e}"

        # Solutions are of size 1, and each side stops a few tolerances from the discrete one.
        ours, theirs = self.ours[self.answer], self.theirs[self.answer]
        allowed = (1e-3 if self.answer == "error" else 1e-5) * abs(theirs) + 5 * TOLERANCE
        if not abs(ours - theirs) <= allowed:
            yield f"our {self.answer} is {ours:.6e}, and the peer's {theirs:.6e}"

    def row(self) -> list[str]:
        def both(write: Callable[[Figures], str]) -> str:
            return f"{write(self.ours)} / {write(self.theirs)}"

        def ratio(time: str) -> str:
            return f"{rounded(self.theirs[time] / self.ours['seconds'])}×"

        return [self.work, self.peer,
                both(lambda side: rounded(side["seconds"])),
                both(lambda side: f"{side['iterations']:.0f}"),
                both(lambda side: scientific(side["error"]) if self.answer == "error"
                     else f"({side[self.answer]:.6f})"),
                both(bytes_each),
                ratio("seconds") + (f", {ratio('on_mesh_seconds')} on the refined mesh"
                                    if "on_mesh_seconds" in self.theirs else "")]


def singular(bench: Bench) -> Iterator[Match]:
    n = bench.cells(256)
    yield Match(f"Problem 3, {n}³", CONSTANT_PFMG,
                bench.run.excmg(PROBLEM_3, refined_to(n), *TO_TOLERANCE),
                bench.run.peer("pfmg", "constant", "singular", n))


def smooth(bench: Bench) -> Iterator[Match]:
    n = bench.cells(256)
    yield Match(f"Smooth coefficient, {n}³", PFMG,
                bench.run.excmg(SMOOTH, refined_to(n), *TO_TOLERANCE),
                bench.run.peer("pfmg", "per-node", "smooth", n))


def deal_ii(bench: Bench) -> Iterator[Match]:
    n = bench.cells(128)
    ours = bench.run.excmg(PROBLEM_3, refined_to(n), *TO_TOLERANCE)
    for method, peer in (("matrix-free", "deal.II matrix-free multigrid"),
                         ("ml", "deal.II + Trilinos ML")):
        yield Match(f"Problem 3, {n}³", peer, ours,
                    bench.run.peer("deal_ii", method, "singular", n.bit_length() - 1))


def spe10(bench: Bench) -> Iterator[Match]:
    field = inputs.reservoir(bench.spe10, stride=4 if bench.small else 1)
    nx, ny, nz = field.cells
    name = "A generated field like SPE10" if bench.spe10 is None else "SPE10 model 2"
    yield Match(f"{name}, {nx} × {ny} × {nz}", BOOMER_AMG,
                bench.run.excmg(HERE / "reservoir.prm", f"Constants=nx={nx}, ny={ny}, nz={nz}",
                                f"Data kx/File={field.kx}", f"Data kz/File={field.kz}",
                                *TO_TOLERANCE),
                bench.run.peer("boomer_amg", field.raw, nx, ny, nz))


def heat(bench: Bench) -> Iterator[Match]:
    n = bench.cells(128)
    steps = 12 if bench.small else 100
    ours = bench.run.excmg(HERE / "heat.prm", refined_to(n), f"Constants=h=1/{n}",
                           f"Time/End={steps}*h", *TO_TOLERANCE)
    yield Match(f"{steps} Crank-Nicolson steps, {n}³", CONSTANT_PFMG, ours,
                bench.run.peer("pfmg", "constant", "heat", n, steps))


def pores(bench: Bench) -> Iterator[Match]:
    n = bench.cells(256)
    image = inputs.scan(bench.scan, n)
    ours = bench.run.one_solve(image, "Image/Conducting=0", "Effective/Directions=x", *TO_TOLERANCE)
    yield Match(f"One solve in the pores of a scan, {n}³", BOOMER_AMG, ours,
                bench.run.peer("boomer_amg", inputs.raw_copy(image), n))


def gmsh(bench: Bench) -> Iterator[Match]:
    mesh = inputs.plate_mesh()
    refinements = 1 if bench.small else 3
    # The peer refines the flat faces.
    ours = bench.run.excmg(SMOOTH, *(f"Mesh/{key}=" for key in ("X", "Y", "Z", "Cell size")),
                           f"Mesh/File={mesh}", f"Mesh/Refinements={refinements}",
                           "Mesh/Geometry=straight", *TO_TOLERANCE)
    yield Match(f"Gmsh hexahedra, {ours['unknowns']:,.0f} unknowns", "deal.II + Trilinos ML",
                ours, bench.run.peer("deal_ii", "ml", "smooth", refinements, mesh))


def tetrahedra(bench: Bench) -> Iterator[Match]:
    entries = (f"Mesh/File={inputs.shell_mesh(0.37)}",
               f"Mesh/Refinements={2 if bench.small else 4}")
    ours = bench.run.excmg(HERE / "shell.prm", *entries, *TO_TOLERANCE)
    yield Match(f"Curved tetrahedra, {ours['unknowns']:,.0f} unknowns",
                f"{BOOMER_AMG}, on our matrix", ours,
                bench.run.peer("our_matrix", HERE / "shell.prm", *entries))


def v_cycle(bench: Bench) -> Iterator[Match]:
    n = bench.cells(512)
    ours = bench.run.excmg(PROBLEM_1, refined_to(n), *PAPERS_SOLVER)
    cycles = bench.run.excmg(PROBLEM_1, refined_to(n), "Solver/Initial guess=zero",
                             "Solver/Iteration=V-cycle", f"Solver/Tolerance={TOLERANCE}",
                             is_peer=True)
    # Classical multigrid has no use for the solutions of coarser levels.
    yield Match(f"Problem 1, {n}³, the paper's solver", "Our V(1,1)-cycle from zero", ours,
                {**cycles, "seconds": cycles["seconds"] - cycles["coarser_seconds"]})


ROWS: dict[str, Callable[[Bench], Iterator[Match]]] = {
    "singular": singular, "smooth": smooth, "deal.ii": deal_ii, "spe10": spe10, "heat": heat,
    "pores": pores, "gmsh": gmsh, "tetrahedra": tetrahedra, "v-cycle": v_cycle}


def comparison(matches: list[Match]) -> str:
    return table(
        "Beside the peers",
        "Each cell holds ours / the peer's, at a relative residual of 1e-8. Our time is the whole\n"
        "run without field output. hypre's is its set-up and solve without assembly, deal.II's\n"
        "runs from the mesh to the solution, and the V-cycle's leaves out the coarser levels.\n"
        "Each peer has the best setting that we found. Iterations are those of the finest level\n"
        "and the last time step. The error is the rms over the nodes, or in brackets a value that\n"
        "both sides must reach. Bytes are the peak resident memory of all ranks. deal.II's rows\n"
        "flatter us, since Debian builds it with one SIMD lane. Their second ratio leaves out its\n"
        "making and refining of the mesh.",
        ["Work", "Peer", "Seconds", "Iterations", "Error", "Bytes an unknown", "Ratio"],
        (match.row() for match in matches), n_labels=2)
