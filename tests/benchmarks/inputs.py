"""Makes the meshes and data that are too large, or not ours, to keep in the project."""
import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import numpy as np
from numpy.typing import NDArray

from runs import DRIVERS, HERE, execute

FOLDER = DRIVERS / "inputs"
FIRST_RELEASE = "c049c37"
SPE10_SHAPE = (60, 220, 85)
SPE10_FILES = ("spe10-kx.npy", "spe10-kz.npy")

Field = NDArray[np.float64]


def path_for(name: str) -> Path:
    FOLDER.mkdir(exist_ok=True)
    return FOLDER / name


def plate_mesh() -> Path:
    mesh = path_for("plate.msh")
    execute(["gmsh", "-3", str(HERE / "plate.geo"), "-o", str(mesh)])
    return mesh


def shell_mesh(size: float) -> Path:
    mesh = path_for(f"shell-{size}.msh")
    if not mesh.exists():
        execute(["gmsh", "-3", str(HERE / "shell.geo"), "-clmax", str(size), "-o", str(mesh)])
    return mesh


def random_cells(n: int) -> Path:
    path = path_for("cells.npy")
    np.save(path, np.random.default_rng(1).integers(1, 10, (n, n, n), dtype=np.uint8))
    return path


def scan(given: Optional[Path], n: int) -> Path:
    """The first n³ voxels of an image whose pores are 0, or overlapping spheres that leave 45%."""
    if given:
        labels = np.load(given)[:n, :n, :n]
    else:
        random, radius = np.random.default_rng(1), min(10, n // 8)
        x, y, z = np.ogrid[-radius:radius + 1, -radius:radius + 1, -radius:radius + 1]
        ball = (x**2 + y**2 + z**2 <= radius**2).astype(np.uint8)
        padded = np.zeros((n + 4 * radius,) * 3, np.uint8)
        n_balls = round(-np.log(0.45) * (n + 2 * radius)**3 / int(ball.sum()))
        for corner in random.integers(0, n + 2 * radius, (n_balls, 3)):
            padded[tuple(slice(start, start + len(ball)) for start in corner)] |= ball
        labels = padded[(slice(2 * radius, -2 * radius),) * 3]
    path = path_for(f"{hashlib.sha256(labels.tobytes()).hexdigest()[:8]}-scan.npy")
    np.save(path, labels)
    return path


def raw_copy(image: Path) -> Path:
    """Its bytes, with pores as 0."""
    path = image.with_suffix(".raw")
    (np.load(image) != 0).astype(np.uint8).tofile(path)
    return path


def first_release() -> Path:
    """Its program, which is built from this repository's history on first use."""
    folder = DRIVERS / FIRST_RELEASE
    program = folder / "build/excmg"
    if not program.exists():
        folder.mkdir(exist_ok=True)
        archive = str(folder / "source.tar")
        execute(["git", "-C", str(HERE.parent.parent), "archive", "-o", archive, FIRST_RELEASE])
        execute(["tar", "-xf", archive, "-C", str(folder)])
        execute([str(folder / "scripts/run"), "--version"])
    return program


def correlated_noise(random: np.random.Generator, lengths: tuple[float, ...]) -> Field:
    """Gaussian, with unit variance and the given correlation lengths in cells."""
    waves = np.meshgrid(*(np.fft.fftfreq(n, 1) for n in SPE10_SHAPE), indexing="ij", sparse=True)
    damping = 1 + sum((2 * np.pi * length * wave) ** 2 for length, wave in zip(lengths, waves))
    noise = np.fft.ifftn(np.fft.fftn(random.standard_normal(SPE10_SHAPE)) / damping).real
    return np.array(noise / noise.std())


def field_like_spe10() -> Field:
    """kx and kz: 50 layers of channels in tight rock, under 35 of log-normal sand."""
    random = np.random.default_rng(10)
    noise = correlated_noise(random, (3, 10, 0.3))
    in_channel = np.abs(correlated_noise(random, (5, 30, 0.5))) < 0.4
    is_upper = np.arange(SPE10_SHAPE[2]) >= 50
    exponent = np.where(is_upper, 1.4 + noise, np.where(in_channel, 2.7, -0.4) + 0.7 * noise)
    kx = 10 ** np.clip(exponent, -3.2, 4.3)
    return np.array([kx, kx * np.where(kx > 100, 0.3, 1e-4)])


def read_spe10(folder: Path) -> Field:
    arrays = [np.load(folder / name) for name in SPE10_FILES]
    for name, array in zip(SPE10_FILES, arrays):
        if array.shape != SPE10_SHAPE:
            raise ValueError(f"{name} has the shape {array.shape}, not {SPE10_SHAPE}")
    return np.array(arrays, dtype=np.float64)


@dataclass
class Reservoir:
    cells: tuple[int, ...]
    kx: Path
    kz: Path
    raw: Path


def reservoir(spe10: Optional[Field], stride: int) -> Reservoir:
    field = (field_like_spe10() if spe10 is None else spe10)[:, ::stride, ::stride, ::stride]
    # The names tell fields apart, so that no cached result is taken for another's.
    stem = hashlib.sha256(field.tobytes()).hexdigest()[:8]
    files = Reservoir(field.shape[1:], path_for(f"{stem}-kx.npy"), path_for(f"{stem}-kz.npy"),
                      path_for(f"{stem}.raw"))
    np.save(files.kx, field[0])
    np.save(files.kz, field[1])
    field.tofile(files.raw)
    return files
