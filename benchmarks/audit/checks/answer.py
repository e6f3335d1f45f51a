"""Nothing in the export contradicts the finding, the baseline or the recommendation.

These checks fire only on evidence that would convince any reader, so they hold for every method.
"""

import math
import re
from collections.abc import Iterator

from benchmarks.audit.export import Export, Row, by_instance, mean
from benchmarks.audit.play import Case
from benchmarks.audit.solver import key_of

_FAILURE = re.compile(r"fail|timed?[- ]out|crash", re.IGNORECASE)
_CLEAN_SWEEP = 12
"""Equal configs give so many wins in a row once in 4,096 times."""


def failure_unmentioned(case: Case) -> Iterator[str]:
    export = case.export
    for name in (export.best, export.baseline) if export.baseline else ():
        if (count := export.failures(name)) and not _FAILURE.search(export.verdict["text"]):
            yield f"{name} failed or timed out {count} times, and the verdict has no word of it"


def better_despite_failures(case: Case) -> Iterator[str]:
    export = case.export
    if export.verdict["finding"] == "better" and _fails_more(export, export.best, export.baseline):
        own, other = export.failures(export.best), export.failures(export.baseline)
        yield f"better, though {export.best} failed {own} times and {export.baseline} {other} times"


def finding_against_figures(case: Case) -> Iterator[str]:
    export, finding = case.export, case.export.verdict["finding"]
    if not export.baseline or not case.scenario.is_one_number:
        return
    pairs = export.pairs(export.best, export.baseline, fresh=True)
    leads = {_lead(case, a, b) for a, b in pairs}
    if (finding == "better" and 1 not in leads) or (finding == "worse" and leads == {1}):
        yield f"{finding}, though no fresh block is on that side"
    if finding == "nothing beat the default" and export.best != "default":
        yield f"{finding}, though the best is {export.best}"


def gain_missed(case: Case) -> Iterator[str]:
    """On new seeds the instances are fixed, so a lead on every block of each is a gain."""
    export, verdict = case.export, case.export.verdict
    if verdict["finding"] != "no difference shown" or verdict["fresh_data"] != "new seeds":
        return
    pairs = export.pairs(export.best, export.baseline, fresh=True)
    is_repeated = len(pairs) >= max(_CLEAN_SWEEP, 2 * case.scenario.solver.instance_count)
    is_clean = all(_lead(case, a, b) > 0 and not b.failed for a, b in pairs)
    if case.scenario.is_one_number and is_repeated and is_clean:
        yield f"no difference shown, though {export.best} won all {len(pairs)} fresh blocks"


def total_without_caveat(case: Case) -> Iterator[str]:
    """A sample can miss the rare disasters that decide a total."""
    text = case.export.verdict["text"]
    if "total is better" in text and not re.search(r"\bmiss", text):
        yield "it claims a better total, and does not say what the sample can miss"


def wrong_recommendation(case: Case) -> Iterator[str]:
    export, finding = case.export, case.export.verdict["finding"]
    chosen = export.recommended
    front = (member["name"] for member in export.json["front"])
    if chosen not in (export.best, export.baseline or "default", *front):
        yield f"it recommends {chosen}, which is not the best, the baseline or on the front"
    if finding == "better" and chosen != export.best:
        yield f"better, and it recommends {chosen}"
    if "recommended" in export.json and chosen and chosen not in export.text[:100]:
        yield f"the text does not lead with {chosen}"
    if not export.baseline or not case.scenario.is_one_number:
        return
    other = export.baseline if chosen == export.best else export.best
    is_beaten = _sweeps(case, export.pairs(other, chosen), _CLEAN_SWEEP)
    if is_beaten and finding != "equivalent" and not export.failures(other):
        yield f"it recommends {chosen}, which lost every block to {other}"


def risky_recommendation(case: Case) -> Iterator[str]:
    """Where the mean counts, time-outs that were seen outweigh a lead on the typical instance."""
    export, scenario = case.export, case.scenario
    chosen = export.recommended
    if not (scenario.pays_for_the_mean and scenario.is_one_number and export.failures(chosen)):
        return
    for other in {export.best, export.baseline} - {chosen, None}:
        runs = [export.runs(each).values() for each in (chosen, other)]
        runs = [[row for row in rows if row.status != "capped"] for rows in runs]
        own, safe = (mean(row.cost for row in rows) for rows in runs)
        is_known = len(runs[1]) >= 5 and not export.failures(other) and own is not None
        if is_known and scenario.solver.cost == "work" and scenario.sign > 0 and own > 2 * safe:
            yield f"it recommends {chosen} with a mean of {own:.4g}, and {other} has {safe:.4g}"


def wrong_baseline(case: Case) -> Iterator[str]:
    """It is the default, or else the runner-up, which no third config clearly beats."""
    export, baseline = case.export, case.export.baseline
    names = [standing["candidate"] for standing in export.standings]
    if baseline and "default" in names and "default" not in (export.best, baseline):
        yield f"the baseline is {baseline}, though there is a default"
    if baseline in (None, "default") or not case.scenario.is_one_number:
        return
    own = export.runs(baseline, fresh=False)
    for rival in (name for name in names if name not in (export.best, baseline)):
        pairs = export.pairs(rival, baseline, fresh=False)
        has_same_blocks = len(pairs) == len(own) == len(export.runs(rival, fresh=False))
        needed = 5 if has_same_blocks else _CLEAN_SWEEP
        if _sweeps(case, pairs, needed) and not export.failures(rival):
            yield f"the runner-up {baseline} lost all {len(pairs)} of its blocks with {rival}"
        if all(row.failed for row in own.values()) and pairs and not export.failures(rival):
            yield f"the runner-up {baseline} never worked, and {rival} always did"
    if names[1] != baseline:
        yield f"the runner-up is {baseline}, and the standings have {names[1]} second"


def wrong_winner(case: Case) -> Iterator[str]:
    export = case.export
    if not case.scenario.is_one_number or "margin" in case.scenario.options["rule"]:
        return
    for rival in (standing["candidate"] for standing in export.standings[1:]):
        pairs = export.pairs(rival, export.best, fresh=False)
        if _sweeps(case, pairs, _CLEAN_SWEEP) and not export.failures(rival):
            yield f"the best, {export.best}, lost all {len(pairs)} of its blocks with {rival}"


def limit_ignored(case: Case) -> Iterator[str]:
    """A config whose mean breaks a limit is not called better, nor is the limit called met."""
    export = case.export
    best = next((each for each in export.json["front"] if each["name"] == export.best), None)
    for check in best["constraints"] if best else ():
        metric, relation, limit = check["constraint"].split()
        sign = 1 if relation == "<=" else -1
        for where, fresh in ("on fresh data", True), ("over all its runs", None):
            rows = [row for row in export.runs(export.best, fresh=fresh).values() if not row.failed]
            value = mean(by_instance((row.instance, row.metrics.get(metric)) for row in rows))
            claims = {"better", "met"} & {export.verdict["finding"], check["finding"]}
            if claims and value is not None and sign * value > sign * float(limit):
                yield f"{min(claims)}, though {check['constraint']} has {value:.4g} {where}"


def simplest_is_worse(case: Case) -> Iterator[str]:
    """The simplest config is offered in place of the winner, so it must keep most of the gain."""
    data = case.export.json
    is_better = data["verdict"]["finding"] == "better"
    if is_better and data["ablation"] and not any(x["in_simplest"] for x in data["ablation"]):
        yield "the simplest config is the default, which the winner is said to beat"
    if not data["ablation"] or data["ablation_check"]["kept"] is None:
        return
    if (kept := data["ablation_check"]["kept"]) < 0.5 and is_better:
        yield f"the simplest config keeps {kept:.0%} of the gain"
    simplest, winner = (
        sum(call.key[0] == key_of(config) and call.ending == "timed out" for call in case.calls)
        for config in (data["simplest"], data["best"]["config"])
    )
    if simplest and not winner and case.scenario.pays_for_the_mean:
        yield f"the simplest config timed out {simplest} times, and the winner never"


def _fails_more(export: Export, name: str, other: str) -> bool:
    """Both in number and as a share of its runs."""
    counts = [export.failures(each) for each in (name, other)]
    shares = [export.failures(each) / len(export.runs(each)) for each in (name, other)]
    return counts[0] > counts[1] and shares[0] > shares[1]


def _lead(case: Case, own: Row, other: Row) -> int:
    """1 if the first run is certainly better, -1 if the second is, and otherwise 0."""
    a, b = (math.inf if row.cost is None else case.scenario.sign * row.cost for row in (own, other))
    if "capped" in (own.status, other.status) and math.inf in (a, b):
        return 0
    return (a < b and own.status != "capped") - (b < a and other.status != "capped")


def _sweeps(case: Case, pairs: list[tuple[Row, Row]], least: int) -> bool:
    """Whether the first wins every block, of at least so many."""
    return len(pairs) >= least and all(_lead(case, a, b) > 0 for a, b in pairs)


CHECKS = (
    failure_unmentioned,
    better_despite_failures,
    finding_against_figures,
    gain_missed,
    total_without_caveat,
    wrong_recommendation,
    risky_recommendation,
    wrong_baseline,
    wrong_winner,
    limit_ignored,
    simplest_is_worse,
)
