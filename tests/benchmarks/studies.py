"""Where excmg's time goes: accuracy, bandwidth, cores, size, start-up and messages."""
import math
from typing import Callable

import inputs
from cases import (DEFAULT_SOLVER, PAPERS_SOLVER, PROBLEM_1, PROBLEM_3, SMOOTH, TO_TOLERANCE,
                   Bench, bytes_each, refined_to, rounded, scientific, table)
from runs import HERE, ROOT, RunFailed, count_cg_step
from survey import survey


def accuracy(bench: Bench) -> str:
    rows = []
    for n in bench.sizes(32, 64, 128, 256):
        ours = bench.run.excmg(SMOOTH, refined_to(n), *DEFAULT_SOLVER)
        # The error falls sixteenfold with each level. Looser tolerances than these miss it.
        for digits in range(int(math.log(n**4, 10)), 14):
            theirs = bench.run.peer("pfmg", "per-node", "smooth", n, f"1e-{digits}")
            if theirs["extrapolated_error"] <= 1.2 * ours["extrapolated_error"]:
                break
        else:
            raise RunFailed(f"On {n}³, hypre's extrapolation errs more than ours.")
        rows.append([f"{n}³", " / ".join(scientific(side["extrapolated_error"])
                                         for side in (ours, theirs)),
                     f"1e-{digits}",
                     " / ".join(rounded(side["seconds"]) for side in (ours, theirs)),
                     f"{rounded(theirs['seconds'] / ours['seconds'])}×"])
    return table(
        "Time to a given error",
        "The fourth-order solution of the smooth coefficient, ours / hypre's. We take the default\n"
        "solver. hypre's PCG + PFMG solves on the same grid and the one below, to the loosest\n"
        "tolerance that comes within a fifth of our error, and extrapolates as we do. Its time is\n"
        "that of the two set-ups and solves.",
        ["Grid", "Error", "hypre's tolerance", "Seconds", "Ratio"], rows)


def scan(bench: Bench) -> str:
    n = bench.cells(256)
    image = inputs.scan(bench.scan, n)
    ours = bench.run.program(ROOT / "build/excmg", image, "Image/Conducting=0",
                             "Effective/Directions=x", "Output/Formats=none")
    rows = [["Both bounds", f"{ours['lower']:.5f} to {ours['upper']:.5f}",
             rounded(ours["seconds"]), f"{ours['bytes'] / n**3:.0f}", ""]]
    # To build the first release takes minutes.
    for tolerance in () if bench.small else ("automatic", "1e-4"):
        old = bench.run.program(inputs.first_release(), HERE / "scan.prm", f"Mesh/Cells={n}",
                                f"Data label/File={image}", f"Solver/Tolerance={tolerance}",
                                "Output/Formats=none", is_peer=True)
        if not ours["lower"] < old["inflow"] < 1.1 * ours["upper"]:
            raise RunFailed(f"The first release finds {old['inflow']}, for another problem.")
        rows.append([f"The first release, Tolerance {tolerance}", f"{old['inflow']:.5f}",
                     rounded(old["seconds"]), f"{old['bytes'] / n**3:.0f}",
                     f"{ours['seconds'] / old['seconds']:.2f}"])
    return table(
        "A scan",
        f"The effective diffusion of the pores of {n}³ voxels along x, without field output. The\n"
        "first release finds one value, which leaks where voxels touch at an edge.",
        ["Run", "Result", "Seconds", "Bytes a voxel", "Our time / its"], rows, n_labels=2)


def beside_first_release(bench: Bench) -> str:
    patience = 21
    works = [("100 steps with radiation", HERE / "radiation.prm", 0.56, 1 if bench.small else 3),
             ("A fine mesh, not refined", HERE / "shell.prm", 0.2 if bench.small else 0.064, 0)]
    rows = []
    for name, file, size, refinements in works:
        entries = (f"Mesh/File={inputs.shell_mesh(size)}", f"Mesh/Refinements={refinements}",
                   "Output/Formats=none")
        ours = bench.run.program(ROOT / "build/excmg", file, *entries)
        row = [name, f"{ours['unknowns']:,.0f}", rounded(ours["seconds"]),
               f"{ours['bytes'] / 1e6:.0f}"]
        limit = patience * ours["seconds"]
        # To build the first release takes minutes.
        if bench.small:
            rows.append([*row, "", "", ""])
        elif refinements > 0 and not bench.run.ends_within(limit, inputs.first_release(), file,
                                                           *entries):
            rows.append([*row, f"over {rounded(limit)}", "", f"over {patience}×"])
        else:
            old = bench.run.program(inputs.first_release(), file, *entries, is_peer=True)
            # It refines flat faces, and we the spheres.
            if not abs(ours["probe"] / old["probe"] - 1) < (0.05 if refinements > 0 else 1e-5):
                raise RunFailed(f"The first release finds {old['probe']}, and we {ours['probe']}.")
            rows.append([*row, rounded(old["seconds"]), f"{old['bytes'] / 1e6:.0f}",
                         f"{rounded(old['seconds'] / ours['seconds'])}×"])
    return table(
        "Beside the first release",
        "A spherical shell in tetrahedra, both sides at their defaults and without field output.\n"
        f"Its time steps are cut off after {patience} times our time.",
        ["Work", "Unknowns", "Seconds", "MB", "Its seconds", "Its MB", "Ratio"], rows)


def growth(bench: Bench) -> str:
    rows = []
    for size, refinements in [(0.37, 1), (0.37, 2)] if bench.small else [
            (0.37, 3), (0.37, 4), (0.33, 5)]:
        ours = bench.run.excmg(HERE / "shell.prm", f"Mesh/File={inputs.shell_mesh(size)}",
                               f"Mesh/Refinements={refinements}")
        rows.append([f"{ours['unknowns']:,.0f}", rounded(ours["seconds"]),
                     rounded(1e9 * ours["seconds"] / ours["unknowns"]),
                     f"{ours['iterations']:.0f}", bytes_each(ours)])
    return table("Size on a Gmsh mesh", "The default solver on the curved tetrahedra.",
                 ["Unknowns", "Seconds", "ns an unknown", "Iterations", "Bytes an unknown"], rows,
                 n_labels=0)


def bandwidth(bench: Bench) -> str:
    n = bench.cells(256)
    vectors, diagonal, triad = 11 * 8, 2 * 8, 3 * 8
    per_cell = (f"Mesh/Cells={n}", "Mesh/Refinements=0", "Equation/Diffusion=k",
                f"Data k/File={inputs.random_cells(n)}")
    # In the order of lattice::KernelKind.
    kernels = [("separable", vectors, PROBLEM_3, (refined_to(n),)),
               ("per cell", vectors + diagonal + 8, PROBLEM_3, per_cell),
               ("stencil", vectors + diagonal + 14 * 8, SMOOTH, (refined_to(n),))]
    rows = []
    for kind, (name, counted, file, entries) in enumerate(kernels):
        step = bench.run.time_cg_step(file, *entries)
        if step["kernel"] != kind:
            raise RunFailed(f"{file} no longer gets the {name} kernel.")
        rate = counted * step["unknowns"] / step["seconds"]
        peak = triad * step["unknowns"] / step["triad_seconds"]
        rows.append([name, str(counted), rounded(1e3 * step["seconds"]), rounded(rate / 1e9),
                     rounded(peak / 1e9), f"{rate / peak:.0%}"])
    return table(
        "Bandwidth",
        f"The fastest step of Jacobi-CG on {n}³, beside the fastest a = b + 3 c on the same\n"
        "vectors. A step counts 11 doubles a node: 2 in the product, 6 to update x and r, and 3\n"
        "for the next direction. A stored diagonal adds 2, a cell's coefficient 1, and a stencil\n"
        "14. The triad counts 3. Neither counts the reading of a cache line that is overwritten.",
        ["Kernel", "Bytes a node", "ms a step", "GB/s", "Triad, GB/s", "Share"], rows)


def cores(bench: Bench) -> str:
    n, many = bench.cells(256), bench.run.cores
    rows = []
    for name, file in (("Problem 3", PROBLEM_3), ("Smooth coefficient", SMOOTH)):
        alone, *shared = (
            bench.run.excmg(file, refined_to(n), *TO_TOLERANCE, ranks=ranks,
                            threads=threads)["seconds"]
            for ranks, threads in ((1, 1), (1, many), (many, 1)))
        rows.append([f"{name}, {n}³", rounded(alone),
                     *(f"{rounded(seconds)} ({alone / seconds:.2f}×)" for seconds in shared)])
    return table("Cores", "Seconds to a relative residual of 1e-8, and the gain over one core.",
                 ["Work", "One core", f"{many} threads", f"{many} ranks"], rows)


def size(bench: Bench) -> str:
    rows = []
    for name, solver in (("Default", DEFAULT_SOLVER), ("The paper's", PAPERS_SOLVER)):
        # The paper's solver takes a vector more, which on 768³ is too much.
        for n in bench.sizes(64, 128, 256, 512, *[768] * (solver == DEFAULT_SOLVER)):
            coarse = 12 if n % 3 == 0 else 8
            run = bench.run.excmg(PROBLEM_1, refined_to(n * 8 // coarse), *solver,
                                  *[f"Mesh/Cells={coarse}"] * (coarse != 8))
            rows.append([name, f"{n}³", rounded(run["seconds"]),
                         rounded(1e9 * run["seconds"] / run["unknowns"]),
                         f"{run['iterations']:.0f}", bytes_each(run),
                         scientific(run["extrapolated_error"])])
    return table(
        "Size",
        "Problem 1. The paper's solver is Jacobi-CG to 1e-8. The bytes include what the libraries\n"
        "take at start-up, which outweighs a small grid.",
        ["Solver", "Grid", "Seconds", "ns an unknown", "Iterations", "Bytes an unknown",
         "Fourth-order error"], rows)


def line(bench: Bench) -> str:
    refinements = 10 if bench.small else 19
    run = bench.run.excmg(HERE / "line.prm", f"Mesh/Refinements={refinements}")
    return table("A line", "The default solver in 1D, with a smooth coefficient.",
                 ["Unknowns", "Seconds", "Error", "Bytes an unknown"],
                 [[f"{run['unknowns']:,.0f}", rounded(run["seconds"]), scientific(run["error"]),
                   bytes_each(run)]], n_labels=0)


def latency(bench: Bench) -> str:
    works = [(f"Problem 1, {n}³, the paper's solver", PROBLEM_1, [refined_to(n), *PAPERS_SOLVER])
             for n in bench.sizes(128, 512)]
    works.insert(0, ("prm/heated-plate.prm", ROOT / "prm/heated-plate.prm", []))
    rows = []
    for name, file, entries in works:
        bare, full = (bench.run.excmg(file, *entries, formats=formats)["shell_seconds"]
                      for formats in ("none", "vtu"))
        rows.append([name, f"{bare:.2f}", f"{full:.2f}", f"{full - bare:.2f}"])
    return table("From the shell", "Seconds from the start of the process to its end.",
                 ["Work", "Without fields", "With default output", "Added"], rows)


def modelled_traffic(iteration: str, n: int, py: int, pz: int) -> tuple[float, float, float]:
    """The messages, bytes and reductions of one step."""
    messages = 2 * ((py - 1) * pz + (pz - 1) * py)
    volume = 16 * (n + 1) * ((py - 1) * (n + pz) + (pz - 1) * (n + py))
    if iteration == "Jacobi-CG":
        return messages, volume, 2
    grids = math.log2(n / 8)
    return messages * (2 + 5 * grids) + 2 * (py * pz - 1), volume * (1 + 4.25 * 4 / 3 / 2), 3


def traffic(bench: Bench) -> str:
    n = 32 if bench.small else 128
    rows = []
    for iteration in ("Jacobi-CG", "multigrid-CG"):
        for py, pz in ((1, 2), (2, 2), (2, 4)):
            step = count_cg_step(py * pz, iteration, PROBLEM_3, refined_to(n))
            counted = (step["messages"], step["message_bytes"], step["reductions"])
            rows.append([iteration, f"{py} × {pz}",
                         *(f"{count:,.0f} ({model:,.0f})" for count, model
                           in zip(counted, modelled_traffic(iteration, n, py, pz)))])
    return table(
        "Messages",
        f"One iteration on {n}³, summed over the ranks, as MPI's profiling interface counts it.\n"
        "In brackets is a model for n³ cells on p × q ranks. An exchange of the shared rows takes\n"
        "M = 2 ((p − 1) q + (q − 1) p) messages and\n"
        "B = 16 (n + 1) ((p − 1) (n + q) + (q − 1) (n + p)) bytes. Jacobi-CG takes one exchange.\n"
        "Multigrid adds five of floats on each of G = log₂(n / 8) grids, whose faces shrink\n"
        "fourfold. One of the five has the size of the next grid. The coarse solve goes to one\n"
        "rank and back, and ends with an exchange. That makes (2 + 5 G) M + 2 (p q − 1) messages,\n"
        "and about 23 B / 6 bytes.",
        ["Iteration", "Ranks", "Messages", "Bytes", "Reductions"], rows)


STUDIES: dict[str, Callable[[Bench], str]] = {
    "accuracy": accuracy, "scan": scan, "bandwidth": bandwidth, "cores": cores, "size": size,
    "release": beside_first_release, "growth": growth,
    "survey": survey, "line": line, "latency": latency, "messages": traffic}
