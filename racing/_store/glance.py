"""Reading a little of a run folder, at a cost that hardly grows with the run."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from racing._history.records import Candidate
from racing._run_folder import STORE_NAME
from racing._store import checksums, format
from racing._store.reader import refusing_damage
from racing._store.run import Header, Progress

_PATIENCE_MILLISECONDS = 2_000

_LATEST_STEPS = """
    SELECT data FROM steps WHERE kind IN ('decision', 'ending') ORDER BY position DESC"""
_STAGES = """
    SELECT json_extract(data, '$.number'), json_extract(data, '$.stage')
    FROM steps WHERE kind = 'round'"""
_EVALUATIONS = """
    SELECT round, name, config, instance, seed, status, cost, seconds, extras, {cap}
    FROM (SELECT rowid AS place, * FROM evaluations ORDER BY rowid LIMIT ? OFFSET ?)
    JOIN candidates ON candidates.id = candidate ORDER BY place"""


@dataclass(frozen=True)
class Glance:
    """`budget_used` is a share, of whichever limit is nearest. So many evaluations were on test
    instances, and came `on_top` of the budget."""

    header: Header
    progress: Progress
    leader: Candidate | None
    budget_used: float
    on_top: int


def glance_at(folder: Path) -> Glance | None:
    """None if the run has not begun."""
    with _snapshot(folder) as connection:
        if connection is None:
            return None
        header, progress = _about(connection)
        leader = _leader(connection)
        on_top = 0
        if header.plan.verdict_is_on_top:
            query = "SELECT count(*) FROM evaluations WHERE block < 0"
            (on_top,) = connection.execute(query).fetchone()
        charged = progress.evaluation_count - on_top
        used = {"evaluations": charged, "wall_seconds": progress.wall_seconds}
        used["total_cost"] = progress.total_cost
        if header.spec.budget.target_seconds:
            query = "SELECT total(seconds) FROM evaluations WHERE block >= 0 OR NOT ?"
            total = connection.execute(query, (header.plan.verdict_is_on_top,))
            (used["target_seconds"],) = total.fetchone()
        share = header.share_used(**used)
        return Glance(header, progress, leader, min(share, 1), on_top)


def read_evaluations(folder: Path, offset: int, limit: int) -> tuple[int, list[dict[str, Any]]]:
    """Their number, and some of them in the order of storing, which later ones do not upset."""
    with _snapshot(folder) as connection:
        if connection is None:
            return 0, []
        header, _ = _about(connection)
        (total,) = connection.execute("SELECT count(*) FROM evaluations").fetchone()
        stages = dict(connection.execute(_STAGES))
        query = _EVALUATIONS.format(cap="cap" if format.version_of(connection) > 1 else "NULL")
        rows = connection.execute(query, (limit, min(offset, total))).fetchall()
        connection.rollback()
        return total, [
            {
                "round": round,
                "stage": stages[round],
                "candidate": name,
                "config": json.loads(config),
                "instance": header.instance_ids[instance],
                "seed": seed,
                "status": status,
                "cost": header.spec.pricing.shown(status, cost),
                "seconds": seconds,
                "extras": json.loads(extras or "{}"),
                "cap": cap,
            }
            for round, name, config, instance, seed, status, cost, seconds, extras, cap in rows
        ]


def _leader(connection: sqlite3.Connection) -> Candidate | None:
    """Parsed here, since SQLite rejects the `NaN` or `Infinity` that a rule's evidence may hold."""
    for (text,) in connection.execute(_LATEST_STEPS):
        step = json.loads(text)
        if (leader := (step.get("ranking") or [step.get("leader")])[0]) is not None:
            query = "SELECT name, config FROM candidates WHERE id = ?"
            name, config = connection.execute(query, (leader,)).fetchone()
            return Candidate(name, json.loads(config))
    return None


def _about(connection: sqlite3.Connection) -> tuple[Header, Progress]:
    checksums.verify(about := format.read_about(connection), {})
    return format.from_about(about)


@contextmanager
def _snapshot(folder: Path) -> Iterator[sqlite3.Connection | None]:
    path = folder / STORE_NAME
    if not path.is_file():
        yield None
        return
    with refusing_damage(path), closing(format.connect(path, "rw")) as connection:
        connection.execute(f"PRAGMA busy_timeout = {_PATIENCE_MILLISECONDS}")
        connection.execute("BEGIN")
        yield connection if format.holds_a_run(connection, path) else None
