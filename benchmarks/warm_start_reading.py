"""The CPU time to read or refuse a large table for a warm start, beside that of `pandas.read_csv`.

python -m benchmarks.warm_start_reading
"""

import logging
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import racing

SHAPES = ((1_000_000, 10), (200_000, 13), (29_000, 100))  # the last two are just within the limits


def timed(action: Callable[[], object]) -> tuple[float, object]:
    start = time.process_time()
    outcome = action()
    return time.process_time() - start, outcome


def begin(source: object, names: list[str]) -> str:
    """Up to the first jobs, so the model of the source has been fitted."""
    parameters = {name: {"range": [0.0, 1.0]} for name in names}
    try:
        racing.Tuning(parameters, [1], budget=100, warm_start=source).close()
    except racing.InputError:
        return "refused"
    return "read"


def main() -> None:
    logging.getLogger("racing").setLevel(logging.ERROR)
    begin(pd.DataFrame({"x": [0.5], "cost": [1.0]}), ["x"])  # imports, off the clock
    print("| Rows | Parameters | Outcome | DataFrame, s | CSV, s | `read_csv`, s |")
    print("|---|---|---|---|---|---|")
    for rows, count in SHAPES:
        names = [f"x{axis}" for axis in range(count)]
        table = pd.DataFrame(np.random.default_rng(0).random((rows, count)).round(4), columns=names)
        table["cost"] = ((table - 0.3) ** 2).sum(axis=1).round(4)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table.csv")
            part = table[:10_000].to_csv(index=False).encode() if rows >= 10**6 else None
            if part:  # pandas would take long to write them all
                path.write_bytes(part + part.partition(b"\n")[2] * (rows // 10_000 - 1))
            else:
                table.to_csv(path, index=False)
            (frame, outcome), (file, same) = (
                timed(partial(begin, x, names)) for x in (table, path)
            )
            assert outcome == same
            peer, _ = timed(partial(pd.read_csv, path))
        print(f"| {rows:,} | {count} | {outcome} | {frame:.2f} | {file:.2f} | {peer:.2f} |")


if __name__ == "__main__":
    main()
