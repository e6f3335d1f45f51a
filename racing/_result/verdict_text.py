"""The verdict in words that a person could put in a paper."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from racing._history import Mean
from racing._history.plan import MOST_FRESH_BLOCKS
from racing._result.comparison import Comparison
from racing._result.equivalence import ends_within
from racing._result.track_record import ABLATION_ROUND, HeadToHead, TrackRecord
from racing._result.verdict import Answer, Verdict
from racing._result.wording import (
    called,
    change,
    clip,
    counted,
    listed,
    number,
    per_cent,
    span_of_changes,
)
from racing._spec import DEFAULT
from racing._store import Run

_MOST_NAMED = 5
_STAGES = {"race": "race", "search": "search", "final": "final race", "validation": "verdict"}
_ERRORS_TO_SHOW_A_GAIN = 1.96 + 0.84
"""A gain of this many standard errors is found four times in five."""


@dataclass(frozen=True)
class VerdictText:
    """`catch` is what speaks against the side that is ahead."""

    run: Run
    verdict: Verdict
    found: Comparison
    seen: HeadToHead
    catch: str | None
    recommended: int

    def answer(self) -> Answer:
        text = " ".join([self.headline(), *self.body(), *self.scope()])
        return Answer(replace(self.verdict, text=text), self.recommended)

    def body(self) -> Iterator[str]:
        return chain(self._lead(), self.failures(), self._means(), self._outlook(), self._margin())

    def scope(self) -> Iterator[str]:
        return chain(self._scope(), self._cut_short())

    @property
    def name(self) -> str:
        name = self.run.history.candidates[self.seen.own.candidate].name
        return "the default" if name == DEFAULT else name

    @property
    def baseline(self) -> str:
        name = self.verdict.baseline
        return "the default" if name == DEFAULT else f"the runner-up {name}"

    @property
    def _sign(self) -> int:
        return self.run.history.sign

    @property
    def _is_whole(self) -> bool:
        """Whether both have a finite cost on every block."""
        return self.found.covered == self.verdict.block_count

    def headline(self) -> str:
        verdict, name, baseline = self.verdict, self.name, self.baseline
        margin, is_behind = self.run.header.spec.margin, self.found.lead < 0
        ahead = f"{name} is usually ahead of {baseline}"
        if is_behind:
            ahead = f"{baseline} is usually ahead of {name} on fresh data"
        elif name == called(DEFAULT):
            ahead = f"{name} is not shown to be behind {baseline} on the typical instance"
        unbeaten = f"Nothing beat the default, here compared with {baseline}"
        if is_behind:
            unbeaten = f"Nothing beat the default: {ahead}, but {self.catch}"
        opening = {
            "better": f"Better: {name} beats {baseline}",
            "mixed": f"Mixed: {ahead}, but {self.catch}",
            "worse": f"Worse: on fresh data, {name} loses to {baseline}",
            "no difference shown": f"No difference shown between {name} and {baseline}",
            "nothing beat the default": unbeaten,
            "equivalent": f"Equivalent: {name} is within {margin} of {baseline}",
        }[verdict.finding]
        if verdict.baseline == DEFAULT and verdict.finding not in ("better", "mixed", "equivalent"):
            opening += ": nothing beat the default beyond doubt"
        return f"{opening}."

    def _lead(self) -> Iterator[str]:
        verdict = self.verdict
        unseen = "" if verdict.fresh_data == "new seeds" else "unseen "
        score = f"on {verdict.wins:,} of {counted(verdict.instance_count, f'{unseen}instance')}"
        if verdict.wins + verdict.losses < verdict.instance_count:
            score += f", and behind on {verdict.losses:,}"
        ratio, shown = verdict.ratio, self.found.log_ratio and self.found.log_ratio.side
        # On very few instances the differences may show a lead that the ratios do not.
        is_named = self.found.lead < 0 and self.catch  # the headline's "it" was the baseline
        if ratio is None or (self._is_whole and self.found.lead and not shown):
            yield f"{f'There {self.name}' if is_named else 'It'} is ahead {score}."
        elif self._is_whole:
            opening = f"There {self.name} is typically" if is_named else "Typically"
            yield f"{opening} {self._typical(ratio)}, and ahead {score}."
        else:
            yield f"Counting failures, {self.name if is_named else 'it'} is ahead {score}."
            yield f"Where both have a cost, it is typically {self._typical(ratio)}."

    def _typical(self, ratio: float) -> str:
        """As in "23% faster than the default (95% interval 15 to 30%)"."""
        is_time = self.run.history.pricing.cost_is_time
        size = f"{change(ratio, is_time)} than" if ratio != 1 else "the same cost as"
        if self.verdict.ratio_interval is None:
            return f"{size} {self.baseline} (too few runs for an interval)"
        span = span_of_changes(*self.verdict.ratio_interval, is_time)
        return f"{size} {self.baseline} (95% interval {span})"

    def failures(self) -> Iterator[str]:
        return describe_failures(self.run, [self.seen.own, self.seen.other])

    def _means(self) -> Iterator[str]:
        found = self.found
        if found.difference is None:
            yield f"Of the two, {_alone(self.name, found.own)}"
            yield f"and {_alone(self.baseline, found.other)}."
            return
        interval = "too few runs for an interval"
        if found.difference.interval:
            low, high = (number(end, signed=True) for end in found.difference.interval)
            interval = f"95% interval {low} to {high}"
        opening = f"Mean {clip(self.run.header.spec.goals.objectives[0].metric, 40)}"
        if not self._is_whole:
            opening = f"On the {counted(found.covered, 'run')} where both have a cost, the mean is"
        yield (
            f"{opening} {_figure(found.own)} against {_figure(found.other)}, a difference of "
            f"{number(found.difference.value, signed=True)} ({interval})."
        )
        if found.own.is_lower_bound or found.other.is_lower_bound:
            yield "Time-outs count at the time limit; `par` would give them a price."
        # With a failure there is no total, and equivalent totals are within the margin.
        if self._is_whole and self.verdict.finding != "equivalent":
            yield from self._total()
        if (means := self.seen.overall_means) and self._is_overturned:
            own, other = map(number, means)
            yield f"With the race's blocks too, the means are {own} against {other}."

    @property
    def _is_overturned(self) -> bool:
        """Whether the race's blocks turn the fresh means round, against the side that leads."""
        means, difference = self.seen.overall_means, self.verdict.difference
        if not means or not difference or self._sign * difference * self.found.lead >= 0:
            return False
        is_news = self.found.lead > 0 or self.catch  # the race favours its winner in any case
        return bool(is_news) and (means[0] - means[1]) * difference < 0

    def _total(self) -> Iterator[str]:
        """The test is about the typical instance, while large instances decide the total."""
        found = self.found
        assert found.difference is not None
        shown, seen = -self._sign * found.difference.side, -self._sign * found.difference.value
        if found.lead * seen < 0:
            side = "against" if seen < 0 else "for"
            yield f"The typical and the total disagree: a few large differences count {side} it."
        elif not found.lead and shown < 0:
            yield "Its total is worse."
        elif not found.lead and shown > 0 and self.verdict.finding == "no difference shown":
            yield "The means favour it, but its lead on the typical instance is not beyond doubt."
        elif self.verdict.finding != "better":
            return
        elif shown <= 0 or found.own.is_lower_bound or self._is_overturned:
            yield "That does not show a better total."
        else:
            count, unit = self._sample
            yield (
                f"The total is better too, though {count:,} {unit} can miss large losses on up "
                f"to {missable(count)}% of all {unit}."
            )

    @property
    def _sample(self) -> tuple[int, str]:
        """How many observations the test had, and of what."""
        if self.found.are_fixed:
            return self.verdict.block_count, "runs"
        return self.verdict.instance_count, "instances"

    def _outlook(self) -> Iterator[str]:
        """How large a gain is still possible, and what it would take to show one."""
        estimate = self.found.log_ratio or self.found.difference
        if self.verdict.finding != "no difference shown" or not estimate or not estimate.interval:
            return
        possible = max(-self._sign * end for end in estimate.interval)
        if not 0 < possible < math.inf:
            return
        gain = max(-self._sign * estimate.value, possible / 2)
        needed = math.ceil((_ERRORS_TO_SHOW_A_GAIN * (estimate.deviation / gain)) ** 2)
        needed = max(needed, 2 * estimate.count)
        _, unit = self._sample
        yield (
            f"A gain of up to {self._gain(possible)} is still possible. It would take about "
            f"{float(f'{needed:.2g}'):,.0f} {unit} to show one of {self._gain(gain)}."
        )

    def _gain(self, size: float) -> str:
        if self.found.log_ratio:
            return f"{per_cent(math.expm1(min(-self._sign * size, 700)))}%"
        return f"{size:.3g}"

    def _margin(self) -> Iterator[str]:
        verdict, margin = self.verdict, self.run.header.spec.margin
        if margin is None:
            return
        if verdict.finding == "equivalent":
            count, unit = self._sample
            yield f"The sample can miss large differences on up to {missable(count)}% of {unit}."
        elif verdict.finding == "no difference shown":
            yield f"Nor are the two shown to be within the margin of {margin}."
        elif self.found.lead and any(ends_within(self.found, margin)):
            yield f"The difference may be within the margin of {margin}."

    def _scope(self) -> Iterator[str]:
        verdict = self.verdict
        count, runs = verdict.instance_count, f"{verdict.block_count} runs of each config"
        if verdict.fresh_data == "new seeds":
            yield (
                f"Measured in {runs}, with new seeds on {count} of the race's instances. The test "
                "takes the instances as fixed, so it holds for these instances only."
            )
        else:
            only = ", and for these only" if self.found.are_fixed else ""
            yield f"Measured in {runs}, over {count} {verdict.fresh_data}{only}."

    def _cut_short(self) -> Iterator[str]:
        """A budget of time or work can end the verdict before it has used every fresh instance."""
        spec, plan, verdict = self.run.header.spec, self.run.header.plan, self.verdict
        if spec.budget.evaluations or plan.verdict_is_on_top:
            return
        wanted = min(spec.validation or MOST_FRESH_BLOCKS, len(plan.fresh_instances))
        if verdict.finding == "no difference shown" and verdict.block_count < wanted:
            yield "The budget ran out during the verdict. Raise it to extend the run."


def describe_failures(run: Run, records: Sequence[TrackRecord]) -> Iterator[str]:
    """Each config's failures and time-outs, with their stages and instances."""
    if not any(each.failures for each in records):
        return
    yield f"Over the whole run, {', and '.join(_failures_of(run, each) for each in records)}."
    pricing = run.history.resource
    failures = [failure for each in records for failure in each.failures.values()]
    time_outs = (each for each in failures if pricing.is_time_out(each.status, each.cost))
    if pricing.par_price and any(pricing.loss_of(each) == pricing.par_price for each in time_outs):
        where = f" in {clip(pricing.metric, 40)}" if pricing.metric else ""
        yield f"A time-out counts as {number(pricing.par_price)}{where}."


def _failures_of(run: Run, record: TrackRecord) -> str:
    history, failures = run.history, record.failures.values()
    name, runs = called(history.candidates[record.candidate].name), counted(len(record.runs), "run")
    if not failures:
        return f"{name} had no failure in {runs}"
    time_outs = sum(history.pricing.is_time_out(each.status, each.cost) for each in failures)
    counts = {"timed out": time_outs, "failed": len(failures) - time_outs}
    what = listed(f"{verb} in {count:,}" for verb, count in counts.items() if count)
    stages = Counter(
        "ablation" if x.round == ABLATION_ROUND else _STAGES[history.rounds[x.round - 1].stage]
        for x in failures
    )
    when = listed(f"{count:,} in the {stage}" for stage, count in stages.items())
    instances = sorted({each.instance for each in failures})
    where = listed((clip(run.header.instance_ids[each]) for each in instances), _MOST_NAMED)
    return f"{name} {what} of {runs} ({when}; on instance{'s' * (len(instances) > 1)} {where})"


def missable(count: int) -> str:
    """The share, in per cent, that a sample of this size misses once in twenty times."""
    return per_cent(1 - 0.05 ** (1 / count))


def _figure(mean: Mean) -> str:
    return "at least " * mean.is_lower_bound + number(mean.value)


def _alone(name: str, mean: Mean) -> str:
    if mean.value is None or math.isinf(mean.value):
        return f"{name} has no finite cost"
    return f"{name} has a mean cost of {_figure(mean)}" + " where it did not fail" * (
        mean.unpriced > 0
    )
