"""Tables of evaluations to start from: our export, Optuna's trials, or one that a user made."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from racing._errors import InputError
from racing._evaluation import COST, Config, Status
from racing._formats.csv_text import unguard
from racing._formats.tables.delimited import read_delimited
from racing._formats.tables.failures import (
    TIME_OUT,
    failure_in_cell,
    failure_in_status,
    is_good_status,
)
from racing._formats.tables.grid import listed
from racing._formats.tables.header import find_table
from racing._formats.tables.numbers import is_missing, is_number, parse_scores
from racing._formats.tables.sheet import Sheet
from racing._formats.tables.workbook import is_workbook, read_workbook
from racing._formats.text import read_bytes
from racing._history.earlier import ON_FRESH_DATA, Earlier, check_row_count
from racing._history.records import Evidence
from racing._space import Choice, Range, Space
from racing._spec import Goals, Spec

if TYPE_CHECKING:
    import pandas as pd

_MOST_BYTES, _MOST_WORKBOOK_BYTES, _MOST_CELLS = 64 << 20, 2 << 20, 3_000_000
"""Each takes some seconds to read."""
_PREFIXES = ("config.", "params_")
_OPTUNA_OBJECTIVE = re.compile(r"value|values?_(.+)", re.IGNORECASE)
_METRIC = re.compile(r"(?:metrics\.|values?_|user_attrs_)(.+)", re.IGNORECASE)
_OPTUNA_CONSTRAINT = re.compile(r"system_attrs_constraints(?::.*)?", re.IGNORECASE)
_OPTUNA_JOURNAL = b'{"op_code":'
_OWN_STATUSES: dict[str, Status] = {
    "": "ok",
    "capped": "capped",
    "pruned": "capped",
    "rejected": "rejected",
}
_UNFINISHED = ("running", "waiting", "pending", "cancelled")


def read_trials(path: Path, name: str, spec: Spec) -> Earlier:
    """A CSV or xlsx file."""
    data = read_bytes(path, max_bytes=_MOST_BYTES)
    if data.startswith(_OPTUNA_JOURNAL):
        raise InputError(
            f"{name} is an Optuna journal. Load its study and give that, or save the study's "
            "`trials_dataframe()` as CSV."
        )
    if not is_workbook(data):
        check_row_count(max(data.count(b"\n"), data.count(b"\r")) - 1, name)
        _check_cell_count(max(map(data.count, b",;\t|")), name)
        grid = read_delimited(data, name, None)
    elif len(data) > _MOST_WORKBOOK_BYTES:
        raise InputError(
            f"{name}: larger than the limit of {_MOST_WORKBOOK_BYTES >> 20} MB for a workbook. "
            "Save the table as CSV."
        )
    else:
        grid = read_workbook(data, name, None)
    sheet = find_table(grid)
    table = _Table.of(name, [each.name for each in sheet.columns], spec)
    columns = _values(sheet, table, grid.separator)
    places = [f"{name}:{line}" for line in sheet.lines]
    earlier = table.read(columns, places)
    return replace(earlier, notes=(*earlier.notes, *grid.notes, *sheet.notes))


def trials_in_frame(frame: "pd.DataFrame", name: str, spec: Spec) -> Earlier:
    check_row_count(len(frame), name)
    _check_cell_count(frame.size, name)
    if frame.empty:
        raise InputError(f"{name} is empty.")
    parts = (label if isinstance(label, tuple) else (label,) for label in frame.columns)
    table = _Table.of(name, ["_".join(str(x) for x in each if x != "") for each in parts], spec)
    columns = {at: _frame_values(frame.iloc[:, at]) for at in table.wanted}
    return table.read(columns, [f"{name}, row {row + 1}" for row in range(len(frame))])


def _check_cell_count(count: int, name: str) -> None:
    if count > _MOST_CELLS:
        raise InputError(
            f"{name} has more than {_MOST_CELLS:,} cells, which is the limit. Give fewer rows, or "
            "the run's folder."
        )


def _frame_values(column: "pd.Series") -> list[Any]:
    """The frame may have been read from an export, which guards texts such as `-x`."""
    values = column.astype(object).where(column.notna(), None).tolist()
    if column.dtype.kind in "biuf":
        return values
    return [unguard(each) if isinstance(each, str) else each for each in values]


def _values(sheet: Sheet, table: "_Table", separator: str) -> dict[int, list[Any]]:
    """Of the wanted columns: numbers, texts, and None for an empty cell."""

    def numbers_in(cells: Iterable[str]) -> dict[str, float]:
        found = filter(is_number, dict.fromkeys(cells))
        return parse_scores(found, decimal=None, separator=separator, locate=locate)

    def locate(cell: str) -> str:
        cells = next(each.cells for each in sheet.columns if cell in each.cells)
        return f"{sheet.source}:{sheet.lines[cells.index(cell)]}"

    try:
        numbers = numbers_in(cell for at in table.numeric for cell in sheet.columns[at].cells)
    except InputError as error:  # a spec has no such flag
        raise InputError(re.sub(r"Give --decimal.*, or save", "Save", str(error))) from None
    columns = {}
    for at in table.wanted:
        cells = sheet.columns[at].cells
        known: dict[str, Any] = numbers
        if at == table.roles.get("instance"):
            known = {cell: unguard(cell) for cell in {*cells}}
        elif at not in table.numeric:
            words = table.words(at)
            known = {cell: unguard(cell) for cell in {*cells} if cell and unguard(cell) in words}
            with suppress(InputError):  # they only look like numbers
                known |= numbers_in({*cells} - {*known})
        columns[at] = [
            known[cell] if cell in known else None if is_missing(cell) else unguard(cell)
            for cell in cells
        ]
    return columns


@dataclass(frozen=True)
class _Table:
    """What the columns hold, by their position in the `header`."""

    name: str
    header: Sequence[str]
    space: Space
    goals: Goals

    @classmethod
    def of(cls, name: str, header: Sequence[str], spec: Spec) -> "_Table":
        assert spec.space is not None
        return cls(name, header, spec.space, spec.goals)

    @cached_property
    def parameters(self) -> dict[str, int]:
        """Without a prefix, only the names of the space can be told to be parameters."""
        for prefix in _PREFIXES:
            if found := [each for each in self.header if each.lower().startswith(prefix)]:
                return {self._spelled(each[len(prefix) :]): self._position(each) for each in found}
        found = [each for each in self.header if self._spelled(each) in self.space.names]
        if not found:
            raise InputError(
                f"{self.name}: no column is named after a parameter. It has {listed(self.header)}, "
                f"and the parameters are {listed(self.space.names)}."
            )
        return {self._spelled(each): self._position(each) for each in found}

    @cached_property
    def others(self) -> dict[str, str]:
        """The columns that are no parameters, by their name in lower case."""
        taken = set(self.parameters.values())
        return {each.lower(): each for at, each in enumerate(self.header) if at not in taken}

    @cached_property
    def roles(self) -> dict[str, int]:
        found = {role: self.others.get(role) for role in ("instance", "stage", "cap")}
        found["status"] = self.others.get("status") or self.others.get("state")
        positions = {role: self._position(each) for role, each in found.items() if each}
        return positions | {"cost": next(iter(self.objectives.values()))}

    @cached_property
    def metrics(self) -> dict[str, int]:
        """A column without a prefix is a metric only if the new run names it."""
        named = [each for each in self.goals.metrics if each != COST]
        found = {name: self.others[name.lower()] for name in named if name.lower() in self.others}
        spellings = {name.lower(): name for name in named}
        for match in filter(None, map(_METRIC.fullmatch, reversed(self.others.values()))):
            found[spellings.get(match[1].lower(), match[1])] = match[0]
        return {name: self._position(each) for name, each in found.items()}

    @cached_property
    def objectives(self) -> dict[str, int]:
        """The column `cost`, or else Optuna's values, or else the new run's first objective."""
        if COST in self.others:
            return {COST: self._position(self.others[COST])}
        names = {at: name for name, at in self.metrics.items()}
        values = map(self._position, filter(_OPTUNA_OBJECTIVE.fullmatch, self.others.values()))
        found = {names.get(at, COST): at for at in values}
        first = self.goals.names[0]
        if found and not all(map(str.isdigit, found)):
            return found
        if first in self.metrics:
            return {first: self.metrics[first]}
        advice = f"Name their column `{first}`."
        if found:
            advice = (
                f"Its several objectives have no names. Name the column of one `{first}`, or call "
                "`set_metric_names` on the study."
            )
        raise InputError(f"{self.name}: found no costs among {listed(self.header)}. {advice}")

    @cached_property
    def constraints(self) -> list[int]:
        """Optuna's, unless the table has the metrics to check the new run's own constraints."""
        bounded = {each.metric for each in self.goals.bounds}
        if bounded and bounded <= {*self.metrics, *self.objectives}:
            return []
        return [at for at, each in enumerate(self.header) if _OPTUNA_CONSTRAINT.fullmatch(each)]

    @property
    def wanted(self) -> list[int]:
        named = (self.roles, self.parameters, self.metrics)
        return [*{at: None for each in named for at in each.values()}, *self.constraints]

    @cached_property
    def numeric(self) -> list[int]:
        """These must agree on a decimal mark."""
        ranges = (each.name for each in self.space.parameters if isinstance(each, Range))
        found = [*map(self.roles.get, ("cost", "cap")), *map(self.parameters.get, ranges)]
        found += [*map(self.metrics.get, self.goals.metrics), *self.constraints]
        return [each for each in found if each is not None]

    def words(self, position: int) -> set[str]:
        """The choices of a column's parameter. They stay text, even `1.10` or `none`."""
        choices = (each for each in self.space.parameters if isinstance(each, Choice))
        own = (each for each in choices if self.parameters.get(each.name) == position)
        return {str(choice) for each in own for choice in each.choices}

    def read(self, columns: dict[int, list[Any]], places: Sequence[str]) -> Earlier:
        """`columns` has those that are `wanted`, and `places` says where each row stands."""
        roles = ("instance", "stage", "status", "cost", "cap")
        absent = [None] * len(places)
        facts = (columns[self.roles[role]] if role in self.roles else absent for role in roles)
        rows, skipped, infeasible = [], Counter[str](), 0
        for at, (place, config, instance, stage, word, cost, cap) in enumerate(
            zip(places, self._configs(columns), *facts, strict=True)
        ):
            word = str(word or "").lower().rpartition(".")[2]  # an enum may be printed in full
            if word in _UNFINISHED or stage == "validation":
                skipped["unfinished" if word in _UNFINISHED else ON_FRESH_DATA] += 1
                continue
            if isinstance(cost, str) and failure_in_cell(cost):
                word = cost
            status = _status(word, place)
            if status == "ok" and any(
                _is_violated(columns[x][at], place) for x in self.constraints
            ):
                status, infeasible = "rejected", infeasible + 1
            cost = _number(cost, "cost", place) if status == "ok" else None
            cap, label = _number(cap, "cap", place), "" if instance is None else str(instance)
            metrics = {name: columns[column][at] for name, column in self.metrics.items()}
            extras = {"metrics": metrics} if metrics else None
            rows.append(Evidence(self.name, config, label, None, status, cost, None, extras, cap))
        notes = [f"{infeasible:,} broke the study's constraints, which counts as a failure."]
        objectives = self._named_objectives(rows)
        return Earlier(self.name, rows, None, skipped, tuple(notes * bool(infeasible)), objectives)

    def _named_objectives(self, rows: Sequence[Evidence]) -> tuple[str, ...]:
        """In our export, the column `cost` repeats the metric that was the first objective."""
        measured = [each for each in rows if each.cost is not None]
        for name, at in sorted(self.metrics.items(), key=lambda each: each[0] != COST):
            if COST in self.others and self.header[at].lower().startswith("metrics."):
                repeats = sum(each.metrics[name] == each.cost for each in measured)
                if repeats > len(measured) / 2:  # `par` may have replaced some costs
                    return (name,)
        return tuple(self.objectives)

    def _configs(self, columns: dict[int, list[Any]]) -> list[Config]:
        configs, distinct = [], dict[Any, Config]()
        for values in zip(*(columns[at] for at in self.parameters.values()), strict=True):
            config = dict(zip(self.parameters, values, strict=True))
            try:
                configs.append(distinct.setdefault(values, config))
            except TypeError:  # a list has no hash
                configs.append(distinct.setdefault(repr(values), config))
        return configs

    def _spelled(self, word: str) -> str:
        """As the space has it, though a spreadsheet's user may have changed its case."""
        alike = [each for each in self.space.names if each.lower() == word.lower()]
        return alike[0] if len(alike) == 1 else word

    def _position(self, column: str) -> int:
        if self.header.count(column) > 1:
            raise InputError(f"{self.name}: two columns are named {column!r}. Remove one.")
        return self.header.index(column)


def _status(word: str, place: str) -> Status:
    if word in _OWN_STATUSES:
        return _OWN_STATUSES[word]
    if failure := failure_in_status(word):
        return "timeout" if failure == TIME_OUT else "failed"
    if is_good_status(word):
        return "ok"
    raise InputError(
        f"{place}: the status {word[:60]!r} is not known. Use ok, failed, timeout or capped."
    )


def _is_violated(cell: Any, place: str) -> bool:
    """A trial is feasible for Optuna if no constraint is above 0. A cell may list several."""
    if isinstance(cell, str):
        cell = re.sub(r"np\.\w+|[][(),]", " ", cell).split()
    try:
        return cell is not None and not np.all(np.asarray(cell, dtype=float) <= 0)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{place}: the constraints {cell!r:.60} are not numbers.") from None


def _number(value: Any, role: str, place: str) -> float | None:
    try:
        number = math.nan if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{place}: the {role} {value!r:.60} is not a number. Leave it empty if there is none."
        ) from None
    return number if math.isfinite(number) else None
