"""What racing needs of the system and the import path, checked before the imports that need it."""

import sys
from importlib.util import find_spec
from pathlib import Path

from racing._errors import InputError


def check_requirements() -> None:
    if sys.platform == "win32":
        raise InputError("racing needs process groups and file locks of POSIX. Run it under WSL.")
    loaded = sys.modules.get("stats")  # a common name for a user's own file
    origin = getattr(loaded, "__file__", None) or getattr(find_spec("stats"), "origin", None)
    if origin and not Path(origin).with_name("_bayesian_friedman.py").exists():
        raise InputError(
            f"{origin} hides the package `stats`, which racing needs. Rename it, or use the "
            "`racing` command, whose workers can import your file."
        )
