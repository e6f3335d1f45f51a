"""Where the measured tables are. They are other people's data, and not part of this repository."""

import os
from pathlib import Path


def table_folder(name: str) -> Path:
    if not (shared := os.environ.get("RACING_SHARED")):
        raise FileNotFoundError(f"set RACING_SHARED to the folder that holds config-tables/{name}")
    return Path(shared) / "config-tables" / name
