"""A dipole-dipole line over two layers, whose answers the image series gives."""
import functools
import math

SPACING = 5.0
DEPTH = 10.0
# Resistivities.
COVER, BELOW = 100.0, 10.0

Reading = tuple[int, int, int, int]


def readings(n_electrodes: int) -> list[Reading]:
    return [(b + 1, b, b + 1 + n, b + 2 + n) for b in range(1, n_electrodes) for n in range(1, 9)
            if b + 2 + n <= n_electrodes]


def text(n_electrodes: int) -> str:
    rows = [" ".join(map(str, reading)) for reading in readings(n_electrodes)]
    places = [f"{SPACING * e} 0" for e in range(n_electrodes)]
    return "\n".join([str(n_electrodes), "# x z", *places, str(len(rows)), "# a b m n", *rows, ""])


@functools.cache
def potential(n_spacings: int) -> float:
    r, k = SPACING * n_spacings, (BELOW - COVER) / (BELOW + COVER)
    images = sum(k**n / math.hypot(r, 2 * n * DEPTH) for n in range(1, 300))
    return COVER / (2 * math.pi) * (1 / r + 2 * images)


def resistance(reading: Reading) -> float:
    a, b, m, n = reading
    return potential(m - a) - potential(n - a) - potential(m - b) + potential(n - b)
