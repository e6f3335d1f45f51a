"""The setup of a `table` target, which supplies its own instances, candidates and budget."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from racing._api.targets import limits_of
from racing._errors import InputError, SpecError, blame, suggest
from racing._evaluation import Instance
from racing._spec import Spec, parse_spec
from racing._targets.table import TableTarget


def table_setup(
    data: Mapping[str, Any], given: Mapping[str, Any], folder: Path, notes: list[str]
) -> tuple[Spec, TableTarget, Path, list[list[Instance]]]:
    """`candidates`, `instances` and `test_instances` may pick columns and rows by name."""
    from racing._formats.tables import read_means, table_file

    if data.get("parameters"):
        raise SpecError.at(
            ("parameters",), "a table has only its columns to race. Remove this key."
        )
    name = str(data["target"]["table"])
    time_outs: set[tuple[str, str]] = set()
    with blame("target", "table"):
        table = read_means(folder / name, notes, time_outs)
    tests = _pick(given["test_instances"] or [], list(table.index), "test_instances")
    rest = [row for row in table.index if row not in tests]
    rows = _pick(given["instances"] or rest, rest, "instances")
    if not rows:
        raise SpecError.at(("test_instances",), "this leaves no row of the table for the race.")
    chosen = data.get("candidates") or list(table.columns)
    columns = _pick(chosen, list(table.columns), "candidates")
    spec = parse_spec(
        {
            **data,
            "target": {**data["target"], "table": name},
            "candidates": chosen if isinstance(chosen, Mapping) else {each: {} for each in columns},
            "budget": len(rows) * len(columns) if data.get("budget") is None else data["budget"],
        }
    )
    cells = {column: table[column].to_dict() for column in columns}
    target = TableTarget(cells, limits_of(spec), frozenset(time_outs))
    instances = [[Instance(row, row) for row in part] for part in (rows, tests)]
    return spec, target, table_file(folder / name), instances


def _pick(names: Any, known: Sequence[str], key: str) -> list[str]:
    with blame(key):
        if not isinstance(names, list | tuple | Mapping):
            raise InputError("with a table, this is a list of names from it, or is left out.")
        picked = list(dict.fromkeys(map(str, names)))
        if unknown := set(picked).difference(known):
            raise InputError(
                f"the table has no {min(unknown)!r} here. {suggest(min(unknown), known)}"
            )
    return picked
