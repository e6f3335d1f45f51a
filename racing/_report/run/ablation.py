"""The picture of an ablation: the path from the default to the winner."""

import math

from racing._report.figures.chart import Lane, Lanes, Picture, Ruler
from racing._report.figures.scale import Scale
from racing._report.run.subject import Subject
from racing._result.ablation_text import finding, step_label
from racing._result.wording import clip, counted, mean_cost


def ablation(subject: Subject) -> Picture | None:
    path = subject.ablation
    if path is None or not path.steps:
        return None
    costs = [
        x.value if x.value is not None and math.isfinite(x.value) else None for x in path.means
    ]
    known = [each for each in costs if each is not None]
    start = [] if costs[0] is None else [(costs[0], costs[0])]
    lanes, before = [Lane("default", "other", mean_cost(path.default), [], start)], costs[0]
    for number, (step, cost) in enumerate(zip(path.steps, costs[1:], strict=True)):
        note = mean_cost(step.mean)
        is_cure = number in path.cures()
        if is_cure:
            note += ", fewer failures"
        elif step.share is not None:
            note += f", {round(100 * step.share):,}% of the gain"
        for name, mean in [*step.metrics.items()][1:]:
            note += f", {clip(name, 20)} {mean_cost(mean)}"
        tone, bars = "best" if number < path.simplest_steps else "live", []
        if cost is not None:
            before = cost if before is None else before
            is_loss = subject.history.sign * (cost - before) > 0 and not is_cure
            tone = "worse" if is_loss else tone
            bars, before = [(min(before, cost), max(before, cost))], cost
        lanes.append(Lane(step_label(step), tone, note, bars))
    texts = {"best": "in the simplest config", "live": "a further gain", "worse": "a loss"}
    legend = {tone: text for tone, text in texts.items() if any(x.tone == tone for x in lanes)}
    data = "that had no part in choosing the winner or the steps"
    caption = (
        "Each step adds changes to those above it, and its bar runs from the cost before to the "
        f"cost after. Costs are means over {counted(path.paired_count, 'block')} "
        f"{data if path.is_fresh else 'that are no fresh data, since the target repeats itself'}."
    )
    x = Ruler.of(f"mean {subject.metric}", Scale.around(known or [0]))
    return Picture(
        "From the default to the winner", caption, finding(path), (), Lanes(x, lanes, legend)
    )
