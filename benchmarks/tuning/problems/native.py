"""Solvers in C++, compiled on first use, so that an evaluation takes about a millisecond."""

import ctypes
import hashlib
import os
import subprocess
from functools import cache
from pathlib import Path

import numpy as np

from ..space import Config

SOURCES = Path(__file__).parent
FLAGS = ["-std=c++17", "-O2", "-ffp-contract=off", "-shared", "-fPIC"]


@cache
def compiled(name: str, libraries: tuple[str, ...], folder: Path = SOURCES) -> ctypes.CDLL:
    source = folder / f"{name}.cpp"
    digest = hashlib.sha256(source.read_bytes() + (SOURCES / "solver.h").read_bytes()).hexdigest()
    library = folder / "__pycache__" / f"{name}-{digest[:16]}.so"
    if not library.exists():
        library.parent.mkdir(exist_ok=True)
        draft = library.with_suffix(f".{os.getpid()}")
        subprocess.run(["c++", *FLAGS, source, "-o", draft, *libraries], check=True)
        draft.replace(library)
    return ctypes.CDLL(str(library))


def solve(
    name: str,
    config: Config,
    data: np.ndarray,
    seed: int,
    libraries: tuple[str, ...] = (),
    folder: Path = SOURCES,
) -> float:
    """Call `solve` in NAME.cpp, as solver.h declares it."""
    function = compiled(name, libraries, folder).solve
    function.restype = ctypes.c_double
    words = " ".join(f"{key} {value}" for key, value in config.items())
    numbers = np.ascontiguousarray(data, dtype=np.float64)
    return function(words.encode(), numbers.ctypes, ctypes.c_uint64(seed))
