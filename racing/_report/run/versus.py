"""The pictures of the winner against the default: instance by instance, and by time."""

from collections import defaultdict
from dataclasses import dataclass

from racing._history import Mean
from racing._report.figures.chart import Chart, Marks, Picture, Ruler, Shape, Tone, relative_ruler
from racing._report.figures.scale import Scale, steps
from racing._report.run.subject import Subject
from racing._report.run_time import is_about_speed
from racing._result.wording import called, clip, counted, mean_cost
from racing._spec import DEFAULT

_MOST_POINTS = 1_000
_WIDE = 10
"""Costs that span more than this factor get a log axis."""


@dataclass(frozen=True)
class Duel:
    """The `blocks` that both ran without a cap stopping either. `source` says which they are."""

    best: int
    rival: int
    names: tuple[str, str]
    blocks: list[int]
    source: str


def _duel(subject: Subject) -> Duel | None:
    """On the verdict's blocks if there is one, and otherwise on those of the race."""
    result, history = subject.result, subject.history
    rival = result.verdict.baseline or DEFAULT
    if result.best is None or rival == result.best.name or rival not in subject.names:
        return None
    pair = subject.names.index(result.best.name), subject.names.index(rival)
    losses, source = history.losses, "the runs of the race, which chose the best and so flatter it"
    if result.verdict.baseline:
        losses, source = history.fresh_losses, f"the verdict's runs on {result.verdict.fresh_data}"
    shared = losses.shared_blocks(*pair)
    blocks = [at for at in shared if all((each, at) not in losses.capped for each in pair)]
    own, other = called(result.best.name), called(rival)
    return Duel(*pair, (own, other), blocks, source) if len(blocks) > 1 else None


def versus(subject: Subject) -> Picture | None:
    if (duel := _duel(subject)) is None:
        return None
    drawn = [each for view in subject.views if (each := _by_instance(view, duel))]
    if not drawn:
        return None
    (own, other), (charts, remarks) = duel.names, zip(*drawn, strict=True)
    caption = f"A point is an instance, from {duel.source}. {subject.better}{remarks[0]}"
    return Picture(f"Instance by instance: {own} against {other}", caption, charts=charts)


def _by_instance(subject: Subject, duel: Duel) -> tuple[Chart, str] | None:
    """The chart of one objective, and what it leaves out."""
    history, (own, other) = subject.history, duel.names
    blocks: dict[int, list[int]] = defaultdict(list)
    for block in duel.blocks:
        blocks[history.revealed[duel.best, block].instance].append(block)
    means = {
        subject.run.header.instance_ids[instance]: [
            history.mean(each, blocks[instance]) for each in (duel.best, duel.rival)
        ]
        for instance in sorted(blocks)[:_MOST_POINTS]
    }
    costs = {
        name: (a.value, b.value)
        for name, (a, b) in means.items()
        if a.value is not None and b.value is not None and not a.unpriced and not b.unpriced
    }
    costs = {name: pair for name, pair in costs.items() if max(map(abs, pair)) < float("inf")}
    if not costs:
        return None
    by_ratio = min(map(min, costs.values())) > 0
    points = {name: (b, a / b if by_ratio else a - b) for name, (a, b) in costs.items()}
    across, heights = zip(*points.values(), strict=True)
    x = Scale.around(across, by_ratio and max(across) > _WIDE * min(across))

    def marks(shape: Shape, tone: Tone, label: str) -> Marks:
        names = [name for name in points if _outcome(history.sign, *means[name]) == label]
        notes = [f"{clip(x)}: {' against '.join(map(mean_cost, means[x]))}" for x in names]
        return Marks(shape, tone, [points[each] for each in names], label, notes)

    noun = subject.metric if subject.goals.is_named else "Cost"
    chart = Chart(
        Ruler.of(f"mean {subject.metric} of {other}", x),
        relative_ruler(f"{noun} of {own}, relative to that", heights, by_ratio),
        [
            Marks("dashes", "plain", [(x.low, float(by_ratio)), (x.high, float(by_ratio))]),
            marks("dot", "ink", "level"),
            marks("dot", "best", "ahead"),
            marks("dot", "default", "behind"),
            marks("ring", "ink", "with a failure or time-out"),
        ],
    )
    caption = ""
    if len(means) < len(blocks):
        caption += f" These are the first {len(means):,} of {len(blocks):,}."
    if missing := [means[name] for name in means.keys() - costs.keys()]:
        counts = [sum(bool(pair[side].unpriced) for pair in missing) for side in (0, 1)]
        caption += (
            f" Not drawn, for want of a cost: {counted(len(missing), 'instance')}, of which {own} "
            f"failed on {counts[0]:,} and {other} on {counts[1]:,}."
        )
    return chart, caption


def _outcome(sign: int, own: Mean, other: Mean) -> str:
    if any(each.failures or each.is_lower_bound for each in (own, other)):
        return "with a failure or time-out"
    lead = sign * ((other.value or 0) - (own.value or 0))
    return "ahead" if lead > 0 else "behind" if lead < 0 else "level"


def solved(subject: Subject) -> Picture | None:
    if not is_about_speed(subject.run) or (duel := _duel(subject)) is None:
        return None
    timed = next((each for each in subject.views if each.history.pricing.is_resource), None)
    if timed is None:  # the time or work is only limited by a constraint
        return None
    history, target = timed.history, subject.spec.target
    own, other = (_times(timed, each, duel.blocks) for each in (duel.best, duel.rival))
    if not own and not other:
        return None
    least, most = min(own + other), max(own + other)
    x = Scale.around([least, most], least > 0 and most > _WIDE * least)
    instances = {history.revealed[duel.best, block].instance for block in duel.blocks}
    noun = "instance" if len(instances) == len(duel.blocks) else "run"

    def line(tone: Tone, times: list[float], name: str) -> Marks:
        counts = [(time, count) for count, time in enumerate(times, 1)]
        thinned = counts[:: -1 - len(counts) // _MOST_POINTS][::-1]
        return Marks("line", tone, steps([(x.low, 0), *thinned], x.high), f"{name}: {len(times):,}")

    unit = "seconds" if history.pricing.cost_is_time or target.cost_is_seconds else "cost"
    chart = Chart(
        Ruler.of(f"{unit} allowed for a run", x),
        Ruler.of(f"{noun.capitalize()}s solved", Scale(0, len(duel.blocks)), whole=True),
        [line("default", other, duel.names[1]), line("best", own, duel.names[0])],
    )
    caption = (
        f"How many of {counted(len(duel.blocks), noun)} would finish within each limit, from "
        f"{duel.source}. Further up and to the left is better."
    )
    return Picture("Instances solved against time", caption, charts=[chart])


def _times(subject: Subject, candidate: int, blocks: list[int]) -> list[float]:
    """Of the runs that finished, in order. One that `par` gave its price did not."""
    history = subject.history
    costs = (history.cost(history.revealed[candidate, block]) for block in blocks)
    finished = (each.value for each in costs if each.kind == "exact" and not each.is_failure)
    return sorted(x for x in finished if x is not None and 0 <= x < history.pricing.par_bound)
