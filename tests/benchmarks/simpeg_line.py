"""SimPEG's nodal solver on the line of survey_line.py, on one thread. Prints its figures.

    simpeg_line.py ELECTRODES CELLS_BETWEEN_THEM
"""
import json
import resource
import sys
import time

import discretize  # type: ignore
import numpy as np
from pymatsolver import Pardiso  # type: ignore
from simpeg import maps  # type: ignore
from simpeg.electromagnetics.static import resistivity as dc  # type: ignore

import survey_line as line

# With a growth of 1.4 the error stays over 1.2%. At this reach the far faces do not show.
GROWTH = 1.3
REACH = 250


def growing(first: float, length: float) -> list[float]:
    widths = [first]
    while sum(widths) < length:
        widths.append(GROWTH * widths[-1])
    return widths


def main(n_electrodes: int, n_cells: int) -> None:
    start = time.perf_counter()
    h = line.SPACING / n_cells
    side = growing(h, REACH)
    cover = growing(h, line.DEPTH)
    cover = [width * line.DEPTH / sum(cover) for width in cover]
    down = cover + growing(GROWTH * cover[-1], REACH)
    mesh = discretize.TensorMesh(
        [[*side[::-1], *[h] * (n_cells * (n_electrodes - 1)), *side], [*side[::-1], *side],
         down[::-1]], origin=[-sum(side), "C", "N"])

    def at(*electrodes: int) -> object:
        return np.array([[line.SPACING * (e - 1), 0, 0] for e in electrodes], float).squeeze()

    readings = line.readings(n_electrodes)
    sources = []
    for pair in dict.fromkeys(reading[:2] for reading in readings):
        m, n = zip(*(reading[2:] for reading in readings if reading[:2] == pair))
        sources.append(dc.sources.Dipole([dc.receivers.Dipole(at(*m), at(*n))], at(pair[0]),
                                         at(pair[1])))
    simulation = dc.Simulation3DNodal(mesh, survey=dc.Survey(sources), solver=Pardiso,
                                      rhoMap=maps.IdentityMap(mesh))
    is_cover = mesh.cell_centers[:, 2] > -line.DEPTH
    found = simulation.dpred(np.where(is_cover, line.COVER, line.BELOW))
    print(json.dumps({
        "seconds": time.perf_counter() - start, "unknowns": mesh.n_nodes,
        "bytes": 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
        "error": max(abs(value / line.resistance(reading) - 1)
                     for value, reading in zip(found, readings))}))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
