"""The budget is a cap, work is neither lost nor repeated, and a run repeats exactly."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from benchmarks.audit.export import Export, Row
from benchmarks.audit.play import Call, Case, Sitting
from benchmarks.audit.scenario import FIRST_TEST_INSTANCE, Scenario

_KILL_WINDOW = 1.0
"""A kill may lose the evaluations that ended in so many last seconds."""


def over_budget(case: Case) -> Iterator[str]:
    """A sum may be passed by the runs that were out when it was reached, and by a last block."""
    scenario, rows = case.scenario, _charged(case)
    if len(rows) > (limit := scenario.budget.get("evaluations", math.inf)):
        yield f"{len(rows)} evaluations of {limit}"
    last_block = next((row.block for row in reversed(rows) if row.is_fresh), None)
    before = [row for row in rows if row.block != last_block]
    for unit in scenario.budget.keys() & {"total_cost", "target_seconds"}:
        charges = sorted(_charge(case, row, unit) for row in before)
        at_once = max(scenario.workers, 1) * len(case.sittings)
        if sum(charges[:-at_once]) > scenario.budget[unit]:
            yield f"{unit}: {sum(charges):.6g} of {scenario.budget[unit]}, without the last block"
    ablation = case.export.json["ablation_check"]
    if ablation and ablation["evaluation_count"] > scenario.options["ablation"]:
        yield f"an ablation of {ablation['evaluation_count']} evaluations"


def unspent_unexplained(case: Case) -> Iterator[str]:
    budget, rows, reason = case.scenario.budget, _charged(case), case.export.json["stop_reason"]
    shares = [
        (len(rows) if unit == "evaluations" else sum(_charge(case, row, unit) for row in rows))
        / limit
        for unit, limit in budget.items()
        if unit != "wall_seconds"
    ]
    cancelled = _cancelled(case.export)
    if "evaluations" in budget:
        unspent = budget["evaluations"] - len(rows) - cancelled
        if (stated := _figure(r"([\d,]+) of the [\d,]+ evaluations", reason)) != max(unspent, 0):
            yield f"{unspent} evaluations are left, and it says {stated}: {reason}"
    is_all_seen = not cancelled and all(call.ended_at and not call.failed for call in case.calls)
    if shares and max(shares) < 0.5 and is_all_seen and re.search(r"is spent(;|$)", reason):
        yield f"{max(shares):.0%} of the budget is used, and it says: {reason}"


def work_lost(case: Case) -> Iterator[str]:
    """Each result that racing was given is in the export, and stays there."""
    final = Counter(row.call for row in case.export.rows)
    if invented := final.keys() - {call.key for call in case.calls}:
        yield f"{len(invented)} rows are of calls that were never made"
    scenario = case.scenario
    for sitting in (each for each in case.sittings if each.export):
        rows = Counter(row.call for row in sitting.export.rows)
        may_be_cut = scenario.workers > 1 and "total_cost" in scenario.budget and sitting.mishap
        if (gone := rows - final) and scenario.mishap != "glitch" and not may_be_cut:
            yield f"{gone.total()} rows of an earlier export are gone"
        awaits_a_retry = "retries" in scenario.options and not sitting.export.json["finished"]
        stored = (call for call in _stored_calls(sitting) if not (awaits_a_retry and call.failed))
        missing = {call.key for call in stored} - rows.keys()
        if len(missing) > _most_without_a_row(scenario, sitting.export):
            yield f"{len(missing)} finished calls have no row, with the mishap {sitting.mishap}"


def work_repeated(case: Case) -> Iterator[str]:
    """A job that racing stopped early may be planned again, though a simulated worker ended it."""
    return islice(_repeats(case), _cancelled(case.export), None)


def _repeats(case: Case) -> Iterator[str]:
    """Only a capped run is run again, under a higher cap, and a failed one to try again.

    A finished one may be repeated just after a failure, to tell whether there is an outage.
    """
    options, calls, earlier, tries = case.scenario.options, case.calls, {}, Counter()
    most_tries = options.get("retries", 0) * len(case.sittings) + (case.scenario.mishap == "glitch")
    for call in _calls_with_a_row(case):
        key = call.key[:2] if options.get("deterministic") else call.key
        before, earlier[key] = earlier.get(key), call
        if before is None or (before.ending == "capped" and call.cap > before.cap):
            continue
        just_before = calls[: calls.index(call)][-2 * case.scenario.workers - 1 :]
        if before.ending == "finished" and any(each.failed for each in just_before):
            continue
        tries[key, call.cap] += 1
        if tries[key, call.cap] > before.failed * most_tries:
            yield f"{call.key} had {before.ending}, and was run again under the cap {call.cap}"


def not_repeatable(case: Case) -> Iterator[str]:
    if case.twin is None:
        return
    how = f"with the mishap {case.scenario.mishap} and {case.scenario.workers} workers"
    if differing := [
        key for key, value in case.export.json.items() if case.twin.json[key] != value
    ]:
        yield f"{how}, these differ from a plain run: {', '.join(differing)}"
    own, plain = ([(row.call, row.cost) for row in each.rows] for each in (case.export, case.twin))
    if own != plain:
        yield f"{how}, the evaluations differ from those of a plain run"


def stale_data(case: Case) -> Iterator[str]:
    export, kind = case.export, case.export.verdict["fresh_data"]
    raced = [row for row in export.rows if not row.is_fresh]
    if any(row.instance >= FIRST_TEST_INSTANCE for row in raced):
        yield "a test instance was used to choose the winner"
    if kind is None:
        return
    fresh = [row for row, _ in export.pairs(export.best, export.baseline, fresh=True)]
    if {row.block for row in fresh} & {row.block for row in raced}:
        yield "a block of the verdict also chose the winner"
    unseen = {row.instance for row in fresh} - {row.instance for row in raced}
    pair = [*export.runs(export.best).values(), *export.runs(export.baseline).values()]
    met = Counter((row.candidate, row.instance) for row in pair if row.status != "capped")
    shows_an_ignored_seed = not case.scenario.solver.noise and max(met.values()) > 1
    claims_unseen = kind != "new seeds" or shows_an_ignored_seed
    if claims_unseen and len(unseen) < export.verdict["instance_count"]:
        yield f"only {len(unseen)} of {export.verdict['instance_count']} instances are new ({kind})"


def lopsided_sample(case: Case) -> Iterator[str]:
    """Lists of instances are often sorted by kind, so a sample must draw on both halves."""
    count, export = case.scenario.solver.instance_count, case.export
    samples = {}
    if export.verdict["fresh_data"] == "held-back instances" and count >= 25:
        samples["held-back"] = {row.instance for row in export.rows if row.is_fresh}
    if "candidates" in case.scenario.options and count >= 25:
        raced = dict.fromkeys(row.instance for row in export.rows if not row.is_fresh)
        samples["first"] = set(list(raced)[:8])
    for name, sample in samples.items():
        early = sum(2 * instance < count for instance in sample)
        if abs(2 * early - len(sample)) > max(4, len(sample) / 3):
            yield f"{early} of the {len(sample)} {name} instances are in the first half of the list"


def _charged(case: Case) -> list[Row]:
    return [row for row in case.export.rows if row.instance < FIRST_TEST_INSTANCE]


def _charge(case: Case, row: Row, unit: str) -> float:
    """The solver's work is its seconds. What a run without a cost did is unknown to racing."""
    if unit == "total_cost" and row.status not in ("ok", "capped"):
        has_a_bound = case.scenario.options.keys() & {"par", "capping"}
        return case.scenario.solver.cutoff if row.timed_out and has_a_bound else 0.0
    return row.seconds


def _stored_calls(sitting: Sitting) -> list[Call]:
    """Those whose result racing was told, and had the time to store."""
    told = [call for call in sitting.calls if call.ended_at is not None]
    if sitting.mishap == "kill" and told:
        end = max(call.ended_at for call in told)
        return [call for call in told if call.ended_at < end - _KILL_WINDOW]
    if sitting.is_voided:
        return [call for call in told if not call.failed]
    return told


def _calls_with_a_row(case: Case) -> Iterator[Call]:
    for sitting in (each for each in case.sittings if each.export):
        rows = {(row.call, row.cap) for row in sitting.export.rows}
        calls = _stored_calls(sitting)
        yield from (call for call in calls if {(call.key, call.cap), (call.key, None)} & rows)


def _most_without_a_row(scenario: Scenario, export: Export) -> float:
    """An ablation's runs have none, nor do those that end after racing has given up on them."""
    waits_for_retries = "retries" in scenario.options and "total_cost" in scenario.budget
    if waits_for_retries or (scenario.workers > 1 and scenario.budget.keys() != {"evaluations"}):
        return math.inf  # `total_cost` keeps what lies beyond its cut for an extension
    given_up = _cancelled(export)
    if not export.json["finished"] and scenario.options["schedule"] == "eager":
        given_up += scenario.workers
    return scenario.options.get("ablation", 0) + given_up


def _cancelled(export: Export) -> int:
    return _figure(r"([\d,]+) that could no longer matter", export.json["stop_reason"])


def _figure(pattern: str, text: str) -> int:
    match = re.search(pattern, text)
    return int(match[1].replace(",", "")) if match else 0


CHECKS = (
    over_budget,
    unspent_unexplained,
    work_lost,
    work_repeated,
    not_repeatable,
    stale_data,
    lopsided_sample,
)
