"""`stats` is a common name for a user's own file, which then hides our package."""

import sys
from importlib.util import find_spec
from pathlib import Path

from racing._errors import InputError


def require_our_stats() -> None:
    loaded = sys.modules.get("stats")
    origin = getattr(loaded, "__file__", None) or getattr(find_spec("stats"), "origin", None)
    if origin and not Path(origin).with_name("_bayesian_friedman.py").exists():
        raise InputError(
            f"{origin} hides the package `stats`, which racing needs. Rename it, or use the "
            "`racing` command, whose workers can import your file."
        )
