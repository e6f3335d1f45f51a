"""The time and memory of `racing compare --cutoff` on 50 solvers and 10,000 instances.

    python -m benchmarks.compare

The baseline is a process that reads the same file with pandas and describes it.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

SOLVERS, INSTANCES, CUTOFF = 50, 10_000, 1200
BASELINE = "import sys, pandas; pandas.read_csv(sys.argv[1]).describe()"


def write_tables(folder: Path) -> dict[str, Path]:
    """Log-normal times, of which about a fifth pass the cutoff, in both usual shapes."""
    rng = np.random.default_rng(0)
    logs = rng.normal(4, 2.5, (INSTANCES, 1)) + rng.normal(0, 1, (INSTANCES, SOLVERS))
    times = np.exp(logs + np.linspace(0, 1, SOLVERS)).clip(max=CUTOFF).round(3)
    names = pd.Index([f"family{i % 40}/instance{i}.cnf" for i in range(INSTANCES)], name="instance")
    wide = pd.DataFrame(times, names, [f"solver{i}" for i in range(SOLVERS)])
    long = wide.melt(var_name="solver", value_name="runtime", ignore_index=False)
    long["status"] = np.where(long["runtime"] < CUTOFF, "ok", "timeout")
    tables = {"wide": wide.astype(object).mask(wide >= CUTOFF, "TIMEOUT"), "long": long}
    for shape, table in tables.items():
        table.to_csv(folder / f"{shape}.csv")
    return {shape: folder / f"{shape}.csv" for shape in tables}


def measure(*arguments: object) -> tuple[float, float]:
    """The CPU seconds and the peak megabytes of one Python process."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, *map(str, arguments)], **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        raise RuntimeError(f"{arguments} failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    print("| Table | Format | CPU seconds | Peak MB | Time over baseline |\n|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for shape, path in write_tables(Path(folder)).items():
            baseline, _ = measure("-c", BASELINE, path)
            for output in ("text", "html"):
                flags = ("--cutoff", CUTOFF, "--format", output)
                seconds, megabytes = measure("-m", "racing", "compare", path, *flags)
                ratio = seconds / baseline
                print(f"| {shape} | {output} | {seconds:.1f} | {megabytes:.0f} | {ratio:.1f} |")


if __name__ == "__main__":
    main()
