"""Where the measured tables are. They are other people's data, and not part of this repository.

RACING_SHARED names a folder with these in `config-tables/`. Both sources have the MIT licence.

- `cmaes-modules/configs.csv` and `cost.csv.gz`, by Sander van Rijn, Hao Wang, Bas van Stein and
  Thomas Bäck: `arff/` in github.com/sjvrijn/cma-es-configuration-data-mining, commit ca2eee7.
- `gpu-convolution/runs.csv.gz`, by Floris-Jan Willemsen, Rob van Nieuwpoort and Ben van Werkhoven
  (doi:10.5281/zenodo.15364124): `cachefiles/convolution_milo/` in
  github.com/AutoTuningAssociation/benchmark_hub, commit 8eeb99e.
"""

import os
from pathlib import Path


def table_folder(name: str) -> Path:
    if not (shared := os.environ.get("RACING_SHARED")):
        raise FileNotFoundError(f"set RACING_SHARED to the folder that holds config-tables/{name}")
    return Path(shared) / "config-tables" / name
