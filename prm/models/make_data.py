#!/usr/bin/env python3
"""Writes the synthetic data files of these examples. Needs NumPy, tifffile and Gmsh."""
import itertools
import math
import random
import subprocess
import textwrap
from pathlib import Path
from typing import Iterable

import numpy as np
import tifffile  # type: ignore

HERE = Path(__file__).parent


def with_repeats(values: Iterable[float]) -> str:
    runs = ((len(list(run)), value) for value, run in itertools.groupby(values))
    words = (f"{count}*{value:g}" if count > 1 else f"{value:g}" for count, value in runs)
    return textwrap.fill(" ".join(words), 78)


def write_reservoir() -> None:
    """Sand channels that wind along y through shale, 24 x 40 x 6 cells."""
    chance = random.Random(1)
    horizontal = []
    for _ in range(6):
        phase, middle = chance.uniform(0, 6), chance.uniform(7, 17)
        shale = chance.choice((0.5, 2, 8))
        horizontal += [800 if abs(i - middle - 5 * np.sin(phase + j / 6)) < 3 else shale
                       for j in range(40) for i in range(24)]
    vertical = [k / (4 if k > 100 else 100) for k in horizontal]
    (HERE / "reservoir.grdecl").write_text(
        "-- Synthetic channel sands in shale. Permeability in mD.\nDIMENS\n24 40 6 /\n"
        f"PERMX\n{with_repeats(horizontal)} /\nPERMZ\n{with_repeats(vertical)} /\n")


def write_ground() -> None:
    """4 m of 200 ohm m over 20 ohm m, with the electrode at the south-western corner."""
    widths = [1, 1, 2, 2, 2, 4, 4, 8, 8, 16, 32, 64, 128, 256]
    row = with_repeats(widths)
    (HERE / "ground.msh").write_text(f"14 14 14\n500000 6200000 0\n{row}\n{row}\n{row}\n")
    (HERE / "ground.con").write_text(("0.005\n" * 3 + "0.05\n" * 11) * 14 * 14)


def write_grains() -> None:
    """Overlapping spheres in 64^3 voxels: 255 in the grains, 0 in the pores."""
    chance = random.Random(2)
    z, y, x = np.mgrid[:64, :64, :64]
    image = np.zeros(x.shape, np.uint8)
    for _ in range(220):
        a, b, c = (chance.uniform(-7, 71) for _ in range(3))
        image[(x - a)**2 + (y - b)**2 + (z - c)**2 < 49] = 255
    tifffile.imwrite(HERE / "grains.tif", image, compression="zlib", metadata=None)


def write_weather() -> None:
    """A cold spell with a daily swing and gusts, as a European logger saves it."""
    draw = random.Random(7)
    lines = ["Synthetic winter weather", "", "Time (h);Air (°C);Wind (m/s)"]
    gust = 0.0
    for hour in range(481):
        gust = 0.9 * gust + draw.uniform(-0.8, 0.8)
        air = 1 - 10 * math.sin(math.pi * hour / 540) - 3 * math.cos(math.pi * (hour - 3) / 12)
        lines.append(f"{hour};{air + gust:.1f};{abs(3 + gust):.1f}".replace(".", ","))
    (HERE.parent / "time" / "weather.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


def write_line() -> None:
    """Dipole-dipole readings with n = 1 to 6, on 24 electrodes that are 2 m apart."""
    readings = [f"{a + 1} {a} {a + 1 + n} {a + 2 + n}"
                for n in range(1, 7) for a in range(1, 23 - n)]
    (HERE / "line.dat").write_text("\n".join(
        ["24", "# x z", *(f"{2 * e} 0" for e in range(24)), str(len(readings)), "# a b m n",
         *readings, ""]))


def write_bath() -> None:
    """A slab of 1.7 W/(m K) and 2e6 J/(m^3 K) at 20 degrees, with one face at 60, by its series."""
    draw = random.Random(3)
    lines = ["Seconds,Synthetic thermocouple at 30 mm"]
    for t in range(120, 3601, 120):
        waves = [(n + 0.5) * math.pi / 0.1 for n in range(50)]
        rest = sum(20 / w * math.sin(w * 0.03) * math.exp(-1.7 / 2e6 * w * w * t) for w in waves)
        lines.append(f"{t},{60 - 40 * rest + draw.gauss(0, 0.1):.2f}")
    (HERE.parent / "time" / "bath.csv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    write_reservoir()
    write_ground()
    write_grains()
    write_weather()
    write_line()
    write_bath()
    subprocess.run(["gmsh", "-3", "-v", "2", HERE / "bracket.geo"], check=True)
