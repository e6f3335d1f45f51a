"""An ASlib scenario: a folder with `algorithm_runs.arff`, and a `description.txt` of its measures.

The runs have the columns instance, repetition and algorithm, then the measures, then the status.
"""

import math
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from racing._errors import InputError
from racing._formats.tables.numbers import is_missing
from racing._formats.tables.options import TableOptions
from racing._formats.tables.sheet import Column, Sheet
from racing._formats.text import read_text

_RUNS, _DESCRIPTION = "algorithm_runs.arff", "description.txt"
_MAX_DESCRIPTION_BYTES = 4 << 20
_DIRECTIONS: dict[str, Literal["minimize", "maximize"]] = {"false": "minimize", "true": "maximize"}


@dataclass(frozen=True)
class Scenario:
    """The runs, the options that give their columns roles, and what is known of the measure."""

    sheet: Sheet
    options: TableOptions
    direction: Literal["minimize", "maximize"] | None = None
    cutoff: float | None = None


def table_file(path: Path) -> Path:
    """The runs of a scenario's folder, or else the path itself."""
    runs = path / _RUNS
    return runs if os.path.isfile(runs) else path  # noqa: PTH113, pathlib raises on a long name


def as_scenario(sheet: Sheet, path: Path, options: TableOptions) -> Scenario:
    """Any other table, and runs without their description, are left as they are."""
    source = path.with_name(_DESCRIPTION)
    if path.name != _RUNS or not source.is_file():
        return Scenario(sheet, options)
    if len(sheet.columns) < 5 or sheet.columns[-1].name.casefold() != "runstatus":
        raise InputError(
            f"{path}: ASlib's runs have the columns instance_id, repetition and algorithm, then "
            "the measures, then runstatus. Give another table another file name."
        )
    text = read_text(source, max_bytes=_MAX_DESCRIPTION_BYTES)
    instance, repetition, algorithm, *measures, _ = sheet.columns
    listed = [name.casefold() for name in _entry(text, "performance_measures")]
    if not listed:
        raise InputError(f"{source}: this names no performance_measures. Add them, or remove it.")
    by_name = {column.name.casefold(): column for column in measures}
    described = [by_name[name] for name in listed] if set(listed) <= set(by_name) else measures
    score = sheet.column(options.score) if options.score else described[0]

    def fact(key: str) -> str:
        return dict(zip(described, _entry(text, key), strict=False)).get(score, "")

    kind = fact("performance_type").casefold()
    direction = _DIRECTIONS.get(fact("maximize").casefold())
    cutoff = _cutoff(text, source) if kind == "runtime" else None
    if kind == "solution_quality" and not options.failed:
        sheet = _with_imputed_scores(sheet, score)
    options = replace(
        options,
        problem=options.problem or (instance.name,),
        run=options.run or (repetition.name,),
        algorithm=options.algorithm or algorithm.name,
        score=score.name,
    )
    facts = [repr(score.name), *([f"to {direction}"] if direction else [])]
    facts += [f"with a cutoff of {cutoff:g}"] if cutoff else []
    note = f"Read as an ASlib scenario. Its {_DESCRIPTION} gives the measure {', '.join(facts)}."
    return Scenario(replace(sheet, notes=(*sheet.notes, note)), options, direction, cutoff)


def _entry(text: str, key: str) -> list[str]:
    """The values of a key. Early descriptions only look like YAML, and list values with commas."""
    found = re.search(rf"(?m)^{key}[ \t]*:(.*(?:\n(?:[ \t#-].*)?)*)", text)
    plain = re.sub(r"(?m)#.*|^\s*-\s", "\n", found[1]) if found else ""
    return [value for part in re.split(r"[\n,\[\]]", plain) if (value := part.strip().strip("'\""))]


def _cutoff(text: str, source: Path) -> float | None:
    written = ",".join(_entry(text, "algorithm_cutoff_time"))
    if is_missing(written):
        return None
    try:
        cutoff = float(written)
    except ValueError:
        cutoff = math.nan
    if not 0 < cutoff < math.inf:
        raise InputError(
            f"{source}: algorithm_cutoff_time must be a number above 0, or ?, got {written!r}."
        )
    return cutoff


def _with_imputed_scores(sheet: Sheet, score: Column) -> Sheet:
    """In ASlib, a solution's quality counts however the run ended."""
    *others, status = sheet.columns
    cells = zip(status.cells, score.cells, strict=True)
    kept = [cell if is_missing(value) else "ok" for cell, value in cells]
    if kept == status.cells:
        return sheet
    note = "As in ASlib, a run keeps its quality whatever its status, unless --failed names that."
    return replace(sheet, columns=[*others, Column(status.name, kept)], notes=(*sheet.notes, note))
