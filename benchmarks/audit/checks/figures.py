"""Each printed mean and count follows from the rows, and each row from the solver's answer."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from benchmarks.audit.export import Row, by_instance, mean
from benchmarks.audit.play import Call, Case
from benchmarks.audit.scenario import Scenario

_NUMBER = r"(?:at least )?([-+]?[\d,]*\.?\d+(?:e[-+]\d+)?)"


def wrong_price(case: Case) -> Iterator[str]:
    """A row counts as what the solver measured, or as a price that the spec states."""
    scenario, calls = case.scenario, {}
    for call in case.calls:
        calls.setdefault(call.key, []).append(call)
    for row in case.export.rows:
        same = [each for each in calls.get(row.call, ()) if row.cap in (None, each.cap)]
        if same and not any(_agree(row.cost, cost) for c in same for cost in _prices(scenario, c)):
            yield f"a run of {row.candidate} counts {row.cost}, and its call was {same[-1]}"


def wrong_totals(case: Case) -> Iterator[str]:
    export = case.export
    count = len(export.rows)
    yield from _differences("the JSON", export.json, {"evaluation_count": count})
    yield from _misprints(export.text, rf"Stopped after {_NUMBER} evaluations", count)
    failed = sum(row.failed for row in export.rows)
    yield from _misprints(export.text, rf"{_NUMBER} of {_NUMBER} evaluations failed", failed, count)


def wrong_standings(case: Case) -> Iterator[str]:
    export = case.export
    for standing in export.standings:
        name = standing["candidate"]
        runs = export.runs(name, fresh=False).values()
        own = {
            "blocks": len(runs),
            "cost": mean(row.cost for row in runs),
            "is_lower_bound": any(row.counts_as == "at least" for row in runs),
        }
        if standing["gap"] is not None:
            own["gap"] = mean(
                a.cost - b.cost for a, b in _priced(export.pairs(name, export.best, fresh=False))
            )
        yield from _differences(f"the standing of {name}", standing, own)
        if name == export.best and not _agree(export.best_cost, own["cost"]):
            yield f"best.cost is {export.best_cost}, and the rows give {own['cost']}"


def wrong_failure_count(case: Case) -> Iterator[str]:
    """A run that reached the cut-off is a time-out, however it ended and whether or not paired."""
    export = case.export
    for standing in export.standings:
        own = {"failures": export.failures(standing["candidate"], fresh=False)}
        yield from _differences(f"the standing of {standing['candidate']}", standing, own)
    for name, field in (export.best, "failures"), (export.baseline, "baseline_failures"):
        if name is None:
            continue
        runs = [row for row in export.runs(name).values() if row.status != "capped"]
        others = case.calls_without_a_row(name) if "ablation" in case.scenario.options else []
        if others and not _has_a_row_for_all_else(case):
            least, stated = export.failures(name), export.verdict[field]
            if not least <= stated <= least + sum(call.failed for call in others):
                yield f"the verdict has {field} = {stated}, and the rows give {least}"
            continue
        failures = export.failures(name) + sum(call.failed for call in others)
        if export.baseline:
            yield from _differences("the verdict", export.verdict, {field: failures})
        time_outs = sum(row.timed_out for row in runs)
        time_outs += sum(call.ending == "timed out" for call in others)
        crashes, text = failures - time_outs, export.verdict["text"]
        yield from _misprints(text, rf"\b{name} timed out in {_NUMBER}", time_outs)
        yield from _misprints(
            text, rf"\b{name} (?:timed out in \S+ and )?failed in {_NUMBER}", crashes
        )
        yield from _misprints(
            text, rf"\b{name} had no failure in {_NUMBER}", len(runs) + len(others)
        )


def _has_a_row_for_all_else(case: Case) -> bool:
    """Whether each call that has no row is one of the last ablation."""
    check = case.export.json["ablation_check"]
    without = {call.key for call in case.calls} - {row.call for row in case.export.rows}
    return len(case.sittings) == 1 and bool(check) and len(without) == check["evaluation_count"]


def time_out_left_out(case: Case) -> Iterator[str]:
    """A block of the verdict that was begun is finished, or its failure counts."""
    export = case.export
    if not export.baseline:
        return
    sides = (
        (export.best, export.baseline, "failures"),
        (export.baseline, export.best, "baseline_failures"),
    )
    for name, other, field in sides:
        runs, met = export.runs(name, fresh=True), export.runs(other, fresh=True)
        alone = [row for block, row in runs.items() if row.failed and block not in met]
        if alone and export.verdict[field] < export.failures(name):
            yield f"{name} failed on the block {alone[0].block}, which {other} never met"


def wrong_verdict_figures(case: Case) -> Iterator[str]:
    export, verdict = case.export, case.export.verdict
    if not export.baseline:
        return
    pairs = _verdict_pairs(case)
    counts = {"block_count": len(pairs), "instance_count": len({a.instance for a, _ in pairs})}
    yield from _differences("the verdict", verdict, counts)
    if not (priced := _priced(pairs)):
        return
    # With one or two instances, each block may weigh the same in place of each instance.
    weighings = [_instance_mean] + [_block_mean] * (counts["instance_count"] < 3)
    options = [_differences("the verdict", verdict, _means(priced, verdict, w)) for w in weighings]
    yield from min(map(list, options), key=len)
    if len(priced) == len(pairs) and not any(a.failed or b.failed for a, b in pairs):
        yield from _wrong_score(case, pairs)
    means = verdict["cost"], verdict["baseline_cost"], verdict["difference"]
    sentence = rf"{_NUMBER} against {_NUMBER}, a difference of {_NUMBER}"
    yield from _misprints(verdict["text"], sentence, *means)
    for value, interval in ("difference", "interval"), ("ratio", "ratio_interval"):
        low, high = verdict[interval] or (None, None)
        if None not in (low, high) and not low - 1e-9 <= verdict[value] <= high + 1e-9:
            yield f"the {value} {verdict[value]} is outside its interval {verdict[interval]}"


def wrong_front(case: Case) -> Iterator[str]:
    """The members' means on fresh data, and what is said of each limit."""
    export = case.export
    blocks = [row.block for row, _ in _verdict_pairs(case)] if export.baseline else []
    for member in export.json["front"] if blocks else ():
        runs = export.runs(member["name"], fresh=True)
        if not runs.keys() >= set(blocks):
            yield f"{member['name']} is on the front, and has not met the verdict's blocks"
            continue
        rows = [runs[block] for block in blocks]
        if any(row.failed for row in rows):
            if any(each["finding"] == "met" for each in member["constraints"]):
                yield f"{member['name']} failed, and a constraint is called met"
            continue
        limited = {each["constraint"].split()[0]: each["mean"] for each in member["constraints"]}
        stated = member["costs"] | limited
        own = {m: _instance_mean([(row.instance, row.metrics[m]) for row in rows]) for m in stated}
        yield from _differences(f"the member {member['name']}", stated, own)


def wrong_shares(case: Case) -> Iterator[str]:
    """The share that the simplest config keeps follows from the costs along the path."""
    path, check = case.export.json["ablation"], case.export.json["ablation_check"]
    if not path or check["kept"] is None:
        return
    start, end = check["default_cost"], path[-1]["cost"]
    simplest = [start, *(step["cost"] for step in path if step["in_simplest"])][-1]
    yield from _differences("the ablation", check, {"kept": (start - simplest) / (start - end)})
    if not _agree(total := sum(step["share"] or 0 for step in path), 1):
        yield f"the shares of the ablation add up to {total}"


def _prices(scenario: Scenario, call: Call) -> list[float | None]:
    """What a call may count as in the first objective."""
    options, cutoff = scenario.options, scenario.solver.cutoff
    penalty = options.get("on_failure", {}).get("penalty")
    is_resource = scenario.objective == scenario.resource
    if call.ending == "finished":
        return [call.metrics[scenario.objective]]
    if call.ending == "capped":
        return [call.cap if is_resource else None]
    if call.ending != "timed out":
        return [penalty]
    if is_resource and "par" in options:
        return [10 * cutoff]
    return [cutoff, penalty or cutoff] if is_resource and "capping" in options else [penalty]


def _verdict_pairs(case: Case) -> list[tuple[Row, Row]]:
    export, count = case.export, case.export.verdict["block_count"]
    pairs = export.pairs(export.best, export.baseline, fresh=True)
    if len(case.scenario.objectives) > 1:  # the whole front is measured on the same blocks
        last = max(row.round for row in export.rows if row.is_fresh)
        for name in {row.candidate for row in export.rows if row.round == last}:
            met = export.runs(name, fresh=True)
            pairs = [(a, b) for a, b in pairs if a.block in met]
    if len(pairs) > count and case.scenario.solver.may_repeat_itself:  # repeats tell nothing new
        raced = {row.instance for row in export.rows if not row.is_fresh}
        return list({a.instance: (a, b) for a, b in pairs if a.instance not in raced}.values())
    if case.scenario.options["schedule"] == "eager" and "wall_seconds" in case.scenario.budget:
        return pairs[:count]  # the blocks after one that the clock cut off are the quick ones
    return pairs


def _priced(pairs: list[tuple[Row, Row]]) -> list[tuple[Row, Row]]:
    return [(a, b) for a, b in pairs if a.cost is not None and b.cost is not None]


def _instance_mean(values: list[tuple[int, float]]) -> float | None:
    return mean(by_instance(values))


def _block_mean(values: list[tuple[int, float]]) -> float | None:
    return mean(value for _, value in values)


def _means(pairs: list[tuple[Row, Row]], verdict: Mapping, average: Any) -> dict[str, float]:
    own, other = (average([(p[0].instance, p[at].cost) for p in pairs]) for at in (0, 1))
    means = {"cost": own, "baseline_cost": other, "difference": own - other}
    if verdict["ratio"] is not None:
        logs = [(a.instance, math.log(a.cost / b.cost)) for a, b in pairs]
        means["ratio"] = math.exp(average(logs))
    return means


def _wrong_score(case: Case, pairs: list[tuple[Row, Row]]) -> Iterator[str]:
    """An instance is won by its mean difference or by its mean log ratio."""
    verdict, sign = case.export.verdict, case.scenario.sign
    leads = [by_instance((a.instance, sign * (b.cost - a.cost)) for a, b in pairs)]
    if all(a.cost > 0 and b.cost > 0 for a, b in pairs):
        leads.append(by_instance((a.instance, sign * math.log(b.cost / a.cost)) for a, b in pairs))
    for field, side in ("wins", 1), ("losses", -1):
        least = min(sum(side * lead > 1e-9 for lead in each) for each in leads)
        most = max(sum(side * lead > -1e-9 for lead in each) for each in leads)
        if not least <= verdict[field] <= most:
            yield f"the verdict has {field} = {verdict[field]}, and the rows give {least}"


def _agree(stated: float | None, own: float | None) -> bool:
    if stated is None or own is None:
        return stated is own
    return math.isclose(stated, own, rel_tol=1e-7, abs_tol=1e-9)


def _differences(where: str, stated: Mapping[str, Any], own: Mapping[str, Any]) -> Iterator[str]:
    for name, value in own.items():
        if not _agree(stated[name], value):
            yield f"{where} has {name} = {stated[name]}, and the rows give {value}"


def _misprints(text: str, pattern: str, *values: float) -> Iterator[str]:
    """A figure is printed to at least four digits."""
    if match := re.search(pattern, text):
        printed = [float(each.replace(",", "")) for each in match.groups()]
        if not all(map(lambda a, b: math.isclose(a, b, rel_tol=6e-4), printed, values)):
            yield f'it prints "{match[0]}" for {values}'


CHECKS = (
    wrong_price,
    wrong_totals,
    wrong_standings,
    wrong_failure_count,
    time_out_left_out,
    wrong_verdict_figures,
    wrong_front,
    wrong_shares,
)
