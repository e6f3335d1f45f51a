"""What to try next. Each piece of advice is given only if the evaluations support it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np

from racing._model.protocol import one_thread
from racing._result.command import command_of
from racing._result.explain.explanation import Explanation, explain
from racing._result.explain.failing import always_failing, most_failing
from racing._result.explain.interactions import find_split
from racing._result.explain.streaks import failure_streaks
from racing._result.explain.words import change_text, place_text, region_text
from racing._result.verdict import Verdict
from racing._result.wording import clip, counted, number, per_cent
from racing._store import Run

_MOST_OF_A_KIND, _MOST_NAMED = 3, 4
_NEAR_THE_END, _INWARDS = 0.15, 0.19
"""Shares of a range: where the winner must lie, and where the cost must be clearly worse."""
_SURE = 2.3
"""Standard errors."""
_EARLY = 0.6
"""This share of a search's evaluations comes before its late part."""
_WORTH_IT = 0.05
"""A late gain counts from this share on, of the whole gain or of the cost."""
_FEWEST_RUNS = 50


@dataclass(frozen=True)
class Advice:
    kind: Literal["streak", "fails", "end of range", "improving", "groups", "noise", "still holds"]
    text: str
    command: str | None = None


def advice_for(run: Run, verdict: Verdict) -> list[Advice]:
    """While a search goes on, it is too early for all but the advice on failures.

    The others also assume that the cost alone decides. A value that is best for one objective may
    be the worst for another, or break a constraint.
    """
    if (explanation := explain(run)) is None:
        return []
    found = [*islice(_streaks(run), _MOST_OF_A_KIND), *islice(_fails(explanation), _MOST_OF_A_KIND)]
    has_stopped = run.history.ending or run.progress.state != "running"
    if has_stopped and explanation.goals.is_one_number and explanation.costs:
        with one_thread():
            found += islice(_ends_of_ranges(run, explanation), _MOST_OF_A_KIND)
            found += [*_improving(run, explanation), *_groups(run, explanation)]
            found += _noise(run, explanation, verdict)
    return found


def _streaks(run: Run) -> Iterator[Advice]:
    for start, failures, is_last in failure_streaks(run.history):
        configs = len({each.candidate for each in failures})
        until = "on" if is_last else f"to {start + len(failures):,}"
        yield Advice(
            "streak",
            f"The failures began in round {failures[0].round:,}. From evaluation {start + 1:,} "
            f"{until}, every run failed: {len(failures):,} runs of {configs:,} configs. Look for "
            "what changed then, such as a licence, a disk or a server. Then resume with "
            "--retry-failed (retry_failed=True in Python).",
        )


def _fails(explanation: Explanation) -> Iterator[Advice]:
    trials = explanation.trials
    for region in always_failing(trials):
        runs = region.members[trials.rows] & trials.failed
        fate = "ran out of time" if trials.ran_out[runs].all() else "failed"
        capped = " that was not capped" * bool(trials.is_capped[region.members[trials.rows]].any())
        remedy = "narrow the range" if region.side else "remove that choice"
        yield Advice(
            "fails",
            f"Every run with {region_text(region)}{capped} {fate}: {runs.sum():,} runs of "
            f"{len(np.unique(trials.rows[runs])):,} configs. Mend the cause, or {remedy}.",
        )


def _ends_of_ranges(run: Run, explanation: Explanation) -> Iterator[Advice]:
    for at in explanation.mattering:
        axis = explanation.trials.axes[at]
        place = float(axis.places[explanation.best])
        if axis.levels or not min(place, 1 - place) <= _NEAR_THE_END:
            continue
        end, profile = round(place), explanation.profile(at)
        bound = run.header.spec.parameters[axis.name]["range"][end]
        if isinstance(bound, str) or profile is None:
            continue
        outer, inner = (
            np.abs(profile.places - each).argmin() for each in (end, abs(end - _INWARDS))
        )
        error = np.linalg.norm(profile.root[inner] - profile.root[outer])
        gain = profile.values[inner] - profile.values[outer]
        if profile.values.argmin() == outer and gain > _SURE * error:
            side, beyond = (("lower", "below"), ("upper", "above"))[end]
            yield Advice(
                "end of range",
                f"The best value of {clip(axis.name)} lies at the {side} end of its range. If your "
                f"solver takes values {beyond} {bound:,.12g}, widen the range.",
            )


def _improving(run: Run, explanation: Explanation) -> Iterator[Advice]:
    """The winner came late, and is clearly better than the best of all earlier configs."""
    trials, costs, best = explanation.trials, explanation.costs, explanation.best
    if not (run.header.plan.searches and run.history.ending and costs) or best is None:
        return
    searched = [each for each in run.history.rounds if each.stage != "validation"]
    cells = [cell for each in searched for cell in each.cells]
    newest = max((each for each, _ in cells[: int(_EARLY * len(cells))]), default=-1)
    early = np.flatnonzero((np.array(trials.candidates) <= newest) & (costs.counts > 0))
    if not len(early) or trials.candidates[best] <= newest:
        return
    estimates = costs.estimates
    rival = early[estimates[early].argmin()]
    start = np.median(estimates[early])
    if explanation.default in early:
        start = max(start, estimates[explanation.default])
    gain, whole = estimates[rival] - estimates[best], start - estimates[best]
    doubts, design = (1 - costs.trust)[[rival, best]], costs.posterior.design()[[rival, best]]
    shared = np.linalg.norm((doubts * [1, -1]) @ design @ costs.posterior.root)
    error = np.sqrt(doubts @ costs.own[[rival, best]] + shared**2)
    if gain > max(_SURE * error, _WORTH_IT * (min(whole, 1) if trials.by_ratio else whole)):
        opening = (
            f"The search was still improving: the winner came in its last {1 - _EARLY:.0%}, at a "
            f"cost {change_text(explanation, -gain)} than that of any config before."
        )
        yield _extension(run, opening)


def _extension(run: Run, opening: str) -> Advice:
    limits = run.header.spec.budget.model_dump(exclude_none=True)
    doubled = run.header.spec.budget.model_copy(update={key: 2 * limits[key] for key in limits})
    if limits.keys() in ({"evaluations"}, {"wall_seconds"}) and run.header.source:
        how = "To extend the run, add its `--out`, if it had one, to this command:"
        return Advice("improving", f"{opening} {how}", command_of(run.header, doubled))
    how = "run the same command again" if run.header.source else "make the same call with its `out`"
    return Advice(
        "improving", f"{opening} To extend the run, raise the budget to {doubled} and {how}."
    )


def _groups(run: Run, explanation: Explanation) -> Iterator[Advice]:
    assert explanation.costs is not None
    split = find_split(explanation.trials, explanation.costs)
    if split is None or not split.better_with or not split.better_without:
        return

    def listed(instances: list[int]) -> str:
        names = ", ".join(clip(run.header.instance_ids[at], 40) for at in instances[:_MOST_NAMED])
        more = ", …" * (len(instances) > _MOST_NAMED)
        return f"{counted(len(instances), 'instance')} ({names}{more})"

    name = clip(split.axis.name)
    liked, other = f"a higher {name}", "a lower one"
    if split.level is not None:
        liked, other = f"{name} = {place_text(split.axis, split.level)}", "another value"
    yield Advice(
        "groups",
        f"Groups of instances prefer different configs: {listed(split.better_with)} did better "
        f"with {liked}, and {listed(split.better_without)} with {other}. If you can tell them "
        "apart beforehand, tune each group on its own.",
    )


def _noise(run: Run, explanation: Explanation, verdict: Verdict) -> Iterator[Advice]:
    costs = explanation.costs
    assert costs is not None
    if verdict.finding in ("better", "mixed"):
        return
    if explanation.mattering or costs.counts.sum() < _FEWEST_RUNS:
        return
    if any(most_failing(explanation.trials, axis) for axis in explanation.trials.axes):
        return
    if not costs.noise > np.median(costs.own):
        return
    deviation, by_ratio = np.sqrt(costs.noise), explanation.trials.by_ratio
    size = f"{per_cent(np.expm1(deviation))}%" if by_ratio else number(float(f"{deviation:.2g}"))
    spread = (
        f"One config's {explanation.metric} varies by about {size} from run to run, even allowing "
        "for the instance, and configs differ by less."
    )
    if run.history.evidence and verdict.finding != "worse":
        yield Advice(
            "still holds",
            "The earlier settings still hold: the search began with the best configs of its warm "
            f"start, and found none that is clearly better. {spread}",
        )
    else:
        remedy = "Raise the budget, make each run less noisy, or widen the ranges."
        yield Advice("noise", f"Noise hides every effect. {spread} {remedy}")
