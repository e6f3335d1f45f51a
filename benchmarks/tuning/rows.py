"""The cache of results: a line of JSON for each run, which several processes can append to."""

import fcntl
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TypeVar

from .space import Config

Key = tuple[str, str, int, int]


@dataclass(frozen=True)
class Row:
    problem: str
    tuner: str
    budget: int
    seed: int
    calls: int
    score: float
    tuner_seconds: float  # CPU time outside the target
    winner: Config

    @property
    def key(self) -> Key:
        return self.problem, self.tuner, self.budget, self.seed


AnyRow = TypeVar("AnyRow", bound=Row)


def parse(text: str, kind: type[AnyRow]) -> dict[Key, AnyRow]:
    """A last line with no end was cut short by a kill, and does not count."""
    rows = (kind(**json.loads(line)) for line in text.split("\n")[:-1])
    return {row.key: row for row in rows}


def read_rows(folder: Path, kind: type[AnyRow] = Row) -> dict[Key, AnyRow]:
    return {
        key: row
        for path in sorted(folder.glob("*.jsonl"))
        for key, row in parse(path.read_text(), kind).items()
    }


def append_row(folder: Path, row: Row) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / f"{row.tuner}.jsonl").open("a+b") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        file.seek(0)
        file.truncate(file.read().rfind(b"\n") + 1)
        file.write(json.dumps(asdict(row)).encode() + b"\n")


def remove_rows(folder: Path, keys: set[Key], kind: type[Row] = Row) -> None:
    for tuner in {tuner for _, tuner, _, _ in keys}:
        if (path := folder / f"{tuner}.jsonl").exists():
            with path.open("r+") as file:
                fcntl.flock(file, fcntl.LOCK_EX)
                kept = [row for key, row in parse(file.read(), kind).items() if key not in keys]
                file.seek(0)
                file.writelines(json.dumps(asdict(row)) + "\n" for row in kept)
                file.truncate()
