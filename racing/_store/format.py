"""The stored format: its tables, and the conversion between records and rows."""

import json
import re
import sqlite3
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from racing._errors import InputError
from racing._evaluation import Attempt
from racing._history import Plan, StoredSpec
from racing._history.ablation import AblationOutcome, AblationPath, AblationRound, Probe
from racing._history.records import (
    Cancellation,
    Decision,
    Elimination,
    Ending,
    Evaluation,
    Evidence,
    Extension,
    Round,
    Step,
    Void,
)
from racing._plain import plain
from racing._store.run import Header, Progress

VERSION = 3
APPLICATION_ID = int.from_bytes(b"race")

_ONLY_IF_EAGER = ("running", "late")
_TEXT_OR_INFINITY = re.compile(r'("(?:[^"\\]|\\.)*+")|Infinity')

_EVIDENCE = """CREATE TABLE evidence (
        source TEXT NOT NULL, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER,
        status TEXT NOT NULL, cost REAL, seconds REAL, extras TEXT, cap REAL
    )"""
_VOID = """CREATE TABLE void (
        reason TEXT NOT NULL, config TEXT NOT NULL, instance INTEGER NOT NULL,
        seed INTEGER NOT NULL, status TEXT NOT NULL, cost REAL, seconds REAL NOT NULL,
        extras TEXT, cap REAL
    )"""
SCHEMA = (
    "CREATE TABLE run (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE candidates (id INTEGER PRIMARY KEY, name TEXT NOT NULL, config TEXT NOT NULL)",
    """CREATE TABLE evaluations (
        candidate INTEGER NOT NULL, block INTEGER NOT NULL, round INTEGER NOT NULL,
        instance INTEGER NOT NULL, seed INTEGER NOT NULL, status TEXT NOT NULL,
        cost REAL, seconds REAL NOT NULL, extras TEXT, cap REAL
    )""",
    "CREATE TABLE steps (position INTEGER PRIMARY KEY, kind TEXT NOT NULL, data TEXT NOT NULL)",
    _EVIDENCE,
    _VOID,
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)
UPGRADES = {
    1: ("ALTER TABLE evaluations ADD COLUMN cap REAL", _EVIDENCE, "PRAGMA user_version = 2"),
    2: (_VOID, "PRAGMA user_version = 3"),
}
"""What takes each format to the next. Stored values stay as they are, the spec above all."""


def connect(path: Path, mode: str) -> sqlite3.Connection:
    """With the default rollback journal: WAL mode is unsafe on NFS."""
    return sqlite3.connect(
        f"{path.absolute().as_uri()}?mode={mode}",
        uri=True,
        timeout=60,
        isolation_level=None,
        check_same_thread=False,
    )


def version_of(connection: sqlite3.Connection) -> int:
    return connection.execute("PRAGMA user_version").fetchone()[0]


def holds_a_run(connection: sqlite3.Connection, path: Path) -> bool:
    """False for an empty database, as a kill in the first moments leaves. Refuses a foreign one."""
    (owner,) = connection.execute("PRAGMA application_id").fetchone()
    version = version_of(connection)
    if owner == 0 and not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        return False
    if owner != APPLICATION_ID:
        raise InputError(
            f"{path} is not a run of racing. It was left as it is. Use another folder."
        )
    if version > VERSION:
        raise InputError(
            f"{path} has stored format {version}, and this release reads up to {VERSION}. "
            "It was left as it is. Upgrade racing to open it."
        )
    return True


def to_json(value: Any) -> str:
    return _json_text(plain(value))


def _json_text(data: Any) -> str:
    """JSON has no `Infinity`, but Python and SQLite both read 1e999 as that.

    >>> _json_text({"Infinity": -float("inf")})
    '{"Infinity":-1e999}'
    """
    text = json.dumps(data, separators=(",", ":"))
    if "Infinity" not in text:
        return text
    return _TEXT_OR_INFINITY.sub(lambda match: match[1] or "1e999", text)


def header_to_row(header: Header) -> str:
    return to_json(vars(header) | {"spec": header.spec.data, "plan": asdict(header.plan)})


def read_about(connection: sqlite3.Connection) -> dict[str, str]:
    return dict(connection.execute("SELECT key, value FROM run"))


def from_about(about: dict[str, str]) -> tuple[Header, Progress]:
    header, progress = json.loads(about["header"]), json.loads(about["progress"])
    plan = header["plan"]
    lists = {key: tuple(plan[key]) for key in ("race_instances", "fresh_instances")}
    typed = {"spec": StoredSpec(header["spec"]), "plan": Plan(**plan | lists)}
    return Header(**header | typed), Progress(**progress)


def evaluation_to_row(evaluation: Evaluation) -> tuple:
    return (*evaluation[:8], evaluation.extras and to_json(evaluation.extras), evaluation.cap)


def evaluation_from_row(row: tuple) -> Evaluation:
    """A row of format 1 ends before the cap."""
    return Evaluation._make((*row[:8], row[8] and json.loads(row[8]), row[9] if row[9:] else None))


def outside_call_to_row(call: Evidence | Void) -> tuple:
    """Evidence and void runs are in no round, so each row has its own config."""
    origin, config, *middle, extras, cap = call
    return (origin, to_json(config), *middle, extras and to_json(extras), cap)


def outside_call_from_row(row: tuple) -> tuple:
    origin, config, *middle, extras, cap = row
    return (origin, json.loads(config), *middle, extras and json.loads(extras), cap)


def step_to_row(step: Step) -> tuple[str, str]:
    data = vars(step)
    if isinstance(step, Decision):
        data = {key: value for key, value in data.items() if value or key not in _ONLY_IF_EAGER}
        data["eliminations"] = [vars(each) for each in step.eliminations]
    elif isinstance(step, AblationRound | AblationOutcome):
        path = getattr(step, "path", None)
        data = plain(data | {"path": vars(path)} if path else data)
    return type(step).__name__.lower(), _json_text(data)


def step_from_row(kind: str, text: str) -> Step:
    data = json.loads(text)
    match kind:
        case "round":
            cells = tuple(map(tuple, data["cells"]))
            entrants, caps = tuple(data["entrants"]), tuple(data.get("caps", ()))
            return Round(data["number"], data["stage"], cells, entrants, caps)
        case "decision":
            eliminations = tuple(Elimination(**each) for each in data["eliminations"])
            part = None if data.get("part") is None else tuple(data["part"])
            running, late = tuple(data.get("running", ())), tuple(map(tuple, data.get("late", ())))
            seen = {"part": part, "running": running, "late": late}
            return Decision(**data | seen | {"eliminations": eliminations})
        case "cancellation":
            return Cancellation(tuple(map(tuple, data["cells"])), tuple(data["seconds"]))
        case "ending":
            return Ending(**data | {key: tuple(data.get(key, ())) for key in ("ranking", "front")})
        case "extension":
            return Extension(**data)
        case "ablationround":
            return _ablation_round(data)
        case "ablationoutcome":
            return AblationOutcome(**data | {"attempt": Attempt(*data["attempt"])})
    raise ValueError(f"unknown step {kind!r}")


def _ablation_round(data: dict[str, Any]) -> AblationRound:
    probes = tuple(Probe(tuple(changes), *rest) for changes, *rest in data["probes"])
    if path := data["path"]:
        tuples = {"steps": tuple(map(tuple, path["steps"])), "configs": tuple(path["configs"])}
        path = AblationPath(**path | tuples)
    return replace(AblationRound(**data), probes=probes, path=path)
