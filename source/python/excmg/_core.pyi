from typing import Any

from numpy.typing import NDArray


def start() -> None: ...


def solve(file: bytes, overrides: list[str], arrays: dict[str, NDArray[Any]],
          output: bytes | None, resumes: bool, threads: int | None, keeps_fields: bool,
          /) -> dict[str, Any]: ...
