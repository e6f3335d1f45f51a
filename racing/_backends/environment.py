"""The variables and the import path that a worker starts with, which are the same on Ray."""

import os
import sys
from pathlib import Path

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)


def worker_variables(cpus: float, *, is_on_ray: bool) -> dict[str, str]:
    """Ours, with a limit on the threads of numerical libraries unless the user has set one."""
    variables = dict(os.environ)
    if variables.get("PYTHONBREAKPOINT", "").startswith("ray."):
        del variables["PYTHONBREAKPOINT"]
    if is_on_ray and not _was_set_at_start("OMP_NUM_THREADS"):  # Ray sets it for each task
        variables.pop("OMP_NUM_THREADS", None)
    if any(name in variables for name in _THREAD_LIMITS):
        return variables
    return variables | dict.fromkeys(_THREAD_LIMITS, str(max(int(cpus), 1)))


def worker_import_path() -> list[str]:
    folders = [os.path.abspath(entry) for entry in sys.path]  # noqa: PTH100
    return [folder for folder in folders if not is_inside_ray(folder)]


def is_inside_ray(folder: str) -> bool:
    """Ray puts the packages that it bundles on the import path, where they hide the user's."""
    return any(map(Path(folder).is_relative_to, getattr(sys.modules.get("ray"), "__path__", ())))


def _was_set_at_start(name: str) -> bool:
    import psutil

    return name in psutil.Process().environ()
