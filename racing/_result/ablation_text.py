"""The winner as its differences from the default, and its ablation, as the summary prints them."""

import shlex
from collections.abc import Callable, Iterator

from racing._evaluation import Config
from racing._history import Mean
from racing._history.ablation import SHARE_TO_KEEP, differences
from racing._plain import plain
from racing._result.ablation import Ablation, AblationStep
from racing._result.wording import clip, counted, mean_cost, number
from racing._store import Run
from racing._targets.whole_line import line_of

_MOST_NAMED = 4
"""A step with more changes is shown as their number."""


def config_lines(run: Run, config: Config) -> list[str]:
    """A config of a space that has a default is shown as its differences from that."""
    history = run.history
    default = None if history.default is None else history.candidates[history.default].config
    changed = differences(config, default) if default and run.header.spec.parameters else {}
    if not default or not changed:
        return [f"  {name}: {plain(value)}" for name, value in config.items()]
    entries = {name: f"{name}: {plain(value)}" for name, value in changed.items()}
    width = min(max(map(len, entries.values())), 40)
    lines = [
        f"  {entry:{width}}  # "
        + (f"default {plain(default[name])}" if name in default else "inactive by default")
        for name, entry in entries.items()
    ]
    if same := len(config) - len(changed):
        lines.append(f"  # and {counted(same, 'parameter')} as in the default")
    return lines


def ablation_lines(run: Run, ablation: Ablation | None, fill: Callable[[str], str]) -> list[str]:
    """`fill` wraps a paragraph. Tables, and what is to be pasted, stay on their lines."""
    if ablation is None:
        is_waiting = run.history.is_finished and not run.is_finished
        return [f"The ablation is unfinished, after {ablation_progress(run)}."] * is_waiting
    if not ablation.steps:
        return ["The winner is the default, so there was nothing to ablate."]
    lines = ["", fill(_heading(run, ablation)), *_table(ablation), "", fill(finding(ablation))]
    if 0 < ablation.simplest_steps < len(ablation.steps):
        lines += [*config_lines(run, ablation.simplest), *_to_paste(run, ablation.simplest)]
    return lines


def ablation_progress(run: Run) -> str:
    return f"{run.history.ablation.evaluation_count:,} of {run.header.spec.ablation:,} evaluations"


def finding(ablation: Ablation) -> str:
    """What the simplest config is, and what its check showed."""
    return " ".join(_sentences(ablation))


def _sentences(ablation: Ablation) -> Iterator[str]:
    count, total = len(ablation.simplest_changes), sum(len(s.changes) for s in ablation.steps)
    own, winner = ablation.means[ablation.simplest_steps], ablation.means[-1]
    if count == total:
        yield "Simplest: the winner itself, since no step could be spared."
    elif not count:
        yield "Simplest: the default, since the ablation found no gain to keep."
    else:
        yield f"Simplest: {count:,} of the winner's {total:,} changes{_kept(ablation)}."
    if count < total:
        costs = f"{mean_cost(own)}, and the winner's is {mean_cost(winner)}"
        yield f"Its mean {_objective(ablation)} is {costs}."
    if any(len(step.changes) > 1 for step in ablation.steps[: ablation.simplest_steps]):
        yield "The changes of one step were not measured apart, so some may add little."
    yield from cures(ablation)
    if ablation.refutation:
        yield f"A choice with fewer changes failed this check: {ablation.refutation}."
    if own.failures > winner.failures:
        yield (
            f"It failed on {own.failures:,} of {counted(ablation.block_count, 'block')}, and the "
            f"winner on {winner.failures:,}."
        )
    yield from _doubt(ablation, is_simpler=count < total)


def _doubt(ablation: Ablation, *, is_simpler: bool) -> Iterator[str]:
    if ablation.kept is None and None in (ablation.default.value, ablation.means[-1].value):
        yield "Failures leave the gain without a size, so there are no shares."
    elif ablation.kept is None:
        yield "The winner did not beat the default on these blocks, so there are no shares."
    elif ablation.why_no_interval:
        yield f"Do not rely on the shares, which have no interval: {ablation.why_no_interval}."
    elif is_simpler and ablation.kept < SHARE_TO_KEEP:
        yield f"A larger `ablation` would show whether it truly keeps {SHARE_TO_KEEP:.0%}."


def cures(ablation: Ablation) -> Iterator[str]:
    for at, (was, now) in ablation.cures().items():
        yield (
            f"With {step_label(ablation.steps[at])}, failures fell from {was:,} to {now:,}, which "
            "no share counts."
        )


def _kept(ablation: Ablation) -> str:
    if ablation.kept is None:
        return ""
    low, high = map(_share, ablation.kept_interval or (0, 0))
    interval = f" (95% interval {low} to {high})" if low != high else ""
    metric = f" in {_objective(ablation)}" * (len(ablation.default_metrics) > 1)
    return f", with {_share(ablation.kept)} of its gain{metric}{interval}"


def _objective(ablation: Ablation) -> str:
    return clip(next(iter(ablation.default_metrics), "cost"), 40)


def _heading(run: Run, ablation: Ablation) -> str:
    budget = run.history.ablation.rounds[-1].budget
    spent = f"{ablation.evaluation_count:,} of {budget:,} evaluations"
    if budget - ablation.evaluation_count >= len(ablation.means):
        spent += ", since more would only repeat these"
    blocks, instances = ablation.block_count, counted(ablation.instance_count, "instance")
    data = "These runs had no part in choosing the winner or the steps."
    if not ablation.is_fresh:
        data = "They are no fresh data, since the target repeats itself and none was held back."
    left_out = blocks - ablation.paired_count
    return (
        f"Ablation, with {spent}. Costs are means over {counted(blocks, 'block')} on {instances}"
        f"{f', less {left_out:,} with a failure' if left_out else ''}. {data}"
    )


def _table(ablation: Ablation) -> list[str]:
    others = [clip(name, 20) for name in ablation.default_metrics][1:]
    rows = [
        ["", _objective(ablation), "share", *others, ""],
        _row("default", ablation.default, None, ablation.default_metrics),
        *(_row(f"+ {step_label(x)}", x.mean, x.share, x.metrics) for x in ablation.steps),
    ]
    first, *widths, _ = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        "  ".join(["", label.ljust(first), *map(str.rjust, figures, widths), note]).rstrip()
        for label, *figures, note in rows
    ]


def step_label(step: AblationStep) -> str:
    if len(step.changes) > _MOST_NAMED:
        return f"{len(step.changes):,} more changes"
    return clip(", ".join(f"{name}={plain(value)}" for name, value in step.changes.items()), 70)


def _row(label: str, mean: Mean, share: float | None, metrics: dict[str, Mean]) -> list[str]:
    return [
        label,
        "≥ " * mean.is_lower_bound + number(mean.value),
        "" if share is None else _share(share),
        *[number(each.value) for each in metrics.values()][1:],
        f"{mean.failures:,} failed" if mean.failures else "",
    ]


def _share(share: float) -> str:
    return f"{round(100 * share):,}%"


def _to_paste(run: Run, config: Config) -> list[str]:
    spec, target = run.header.spec, run.header.spec.target
    if target.command is None:
        return ["As a config:", f"  {plain(config)}"]
    spellings = {(name, value): text for name, value, text in run.header.spellings}
    line = line_of(target.command, target.split, spec.parameters, spellings, ".", target.switch)
    return ["As arguments:", f"  {shlex.join(line.parameter_words(config))}"]
