"""One or several results files as one table."""

from __future__ import annotations

import contextlib
import gc
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from racing._errors import InputError
from racing._formats.tables.aslib import table_file
from racing._formats.tables.grid import listed
from racing._formats.tables.notes import lookalike_notes
from racing._formats.tables.options import TableOptions
from racing._formats.tables.scores import Results, read_scores
from racing._formats.text import read_bytes

if TYPE_CHECKING:
    import pandas as pd

_MAX_BYTES = 128 << 20


@contextlib.contextmanager
def _without_collection() -> Iterator[None]:
    """A table's rows hold no cycles, and searching them for some takes a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collection()
def read_results(paths: Path | Sequence[Path], options: TableOptions) -> Results:
    """Several files make one table. A file that names no algorithm lends its own name."""
    paths = [table_file(path) for path in ([paths] if isinstance(paths, Path) else paths)]
    parts = [
        read_scores(data, path, options, is_part=len(paths) > 1)
        for path, data in zip(paths, _contents(paths), strict=True)
    ]
    results = parts[0] if len(parts) == 1 else _joined(paths, parts)
    if results.unmatched:
        raise InputError(
            f"--failed {min(results.unmatched)!r} matches no score, status, or yes or no of a run. "
            "Spell it as the table does, or write COLUMN=VALUE for any column."
        )
    return replace(results, notes=(*results.notes, *lookalike_notes(results.scores)))


def _contents(paths: Sequence[Path]) -> list[bytes]:
    contents, size = [], 0
    for place, path in enumerate(paths):
        if path in paths[:place]:
            raise InputError(f"{path}: this file is given twice. Name each file once.")
        contents.append(read_bytes(path, max_bytes=_MAX_BYTES))
        size += len(contents[-1])
        if size > _MAX_BYTES:
            raise InputError(
                f"{path}: with this file, the tables pass the limit of {_MAX_BYTES >> 20} MB. "
                "Compare fewer at a time."
            )
    return contents


def _joined(paths: Sequence[Path], parts: list[Results]) -> Results:
    import pandas as pd

    _check_alike(paths, parts)
    names = _file_names(paths)
    frames, notes = _named([part.scores for part in parts], names)
    cells = pd.concat([frame[["problem", "algorithm"]].drop_duplicates() for frame in frames])
    if cells.duplicated().any():
        notes.append(
            "Files that hold the same algorithm and problem were read as repeated runs. If each "
            "file is an algorithm, choose the column to compare with --score COLUMN."
        )
        frames = [
            frame.assign(run=f"{name} / " + frame.get("run", ""))
            for name, frame in zip(names, frames, strict=True)
        ]
    scores = pd.concat(frames, ignore_index=True)
    measures, directions = {part.measure for part in parts}, {part.direction for part in parts}
    return Results(
        scores=scores.fillna({"run": ""}),
        failures=pd.concat([part.failures for part in parts], ignore_index=True),
        measure=measures.pop() if len(measures) == 1 else None,
        direction=directions.pop() if len(directions) == 1 else None,
        cutoff=parts[0].cutoff,
        unmatched=frozenset.intersection(*(part.unmatched for part in parts)),
        is_export=any(part.is_export for part in parts),
        notes=(*notes, *_merged_notes(paths, parts)),
    )


def _check_alike(paths: Sequence[Path], parts: list[Results]) -> None:
    first = parts[0]
    for path, part in zip(paths, parts, strict=True):
        for key in ("fold", "checkpoint"):
            if (key in part.scores) != (key in first.scores):
                raise InputError(
                    f"Only one of {paths[0]} and {path} has a column of {key}s. "
                    "Give all files the same columns."
                )
        if first.cutoff != part.cutoff:
            raise InputError(f"{paths[0]} and {path} have different cutoffs. Compare each alone.")
        if first.direction and part.direction and first.direction != part.direction:
            raise InputError(
                f"{paths[0]} holds {first.measure!r}, but {path} holds {part.measure!r}. "
                "Give files of one measure."
            )


def _file_names(paths: Sequence[Path]) -> list[str]:
    """The shortest names that tell the files apart: their stems, or else their folders."""
    stems, folders = [path.stem for path in paths], [path.absolute().parent.name for path in paths]
    distinct = (names for names in (stems, folders) if len(set(names)) == len(paths))
    return next(distinct, list(map(str, paths)))


def _named(frames: list[pd.DataFrame], names: list[str]) -> tuple[list[pd.DataFrame], list[str]]:
    """One header that all files share names their measure, and not their algorithm."""
    is_shared = len({name for frame in frames for name in frame["algorithm"].unique()}) == 1
    lent = [is_shared or frame["algorithm"][0] == "" for frame in frames]
    named = [
        frame.assign(algorithm=name) if lends else frame
        for frame, name, lends in zip(frames, names, lent, strict=True)
    ]
    used = [name for name, lends in zip(names, lent, strict=True) if lends]
    return named, [f"Named these algorithms after their files: {listed(used)}."] if used else []


def _merged_notes(paths: Sequence[Path], parts: list[Results]) -> list[str]:
    """A note that holds for every file is given once."""
    common = [note for note in parts[0].notes if all(note in part.notes for part in parts)]
    return common + [
        f"{path}: {note}"
        for path, part in zip(paths, parts, strict=True)
        for note in part.notes
        if note not in common
    ]
