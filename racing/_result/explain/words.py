"""What was found about the parameters, in sentences."""

from typing import Any

import numpy as np

from racing._result.explain.axes import Axis
from racing._result.explain.explanation import Explanation
from racing._result.explain.failing import Region, most_failing
from racing._result.explain.importance import FEWEST_CONFIGS
from racing._result.wording import clip, counted, number, per_cent

_MOST_NAMED = 5


def value_text(value: Any) -> str:
    return clip(number(float(f"{value:.4g}")) if isinstance(value, float) else str(value), 40)


def place_text(axis: Axis, place: float) -> str:
    return value_text(axis.value_at(place))


def parameter_text(explanation: Explanation, name: str) -> str:
    """With the objective that is meant, if there are several."""
    return f"{name}, for {explanation.metric}" if explanation.goals.has_several else name


def region_text(region: Region) -> str:
    relation = {0: "=", 1: "≥", -1: "≤"}[region.side]
    return f"{clip(region.axis.name)} {relation} {place_text(region.axis, region.place)}"


def change_text(explanation: Explanation, difference: float) -> str:
    """A difference between two values of the costs, as in "about 12% higher"."""
    change = float(explanation.as_change(np.array(difference)))
    side = "higher" if explanation.trials.sign * difference > 0 else "lower"
    if not explanation.trials.by_ratio:
        return f"about {number(float(f'{abs(change):.2g}'))} {side}"
    if change >= 2:
        return f"about {number(float(f'{change:.2g}'))} times as high"
    return f"about {per_cent(change - 1)}% {side}"


def headline(explanation: Explanation) -> str:
    """The parameters that mattered, or else why none can be named."""
    named = [each for each in explanation.importance if each.matters]
    scope = f" for {explanation.metric}" * explanation.goals.is_named
    if not named:
        return (
            f"It is not possible to tell which parameters matter{scope}: {_why_not(explanation)}."
        )
    shares = [f"{clip(each.parameter)} ({per_cent(each.share)}%)" for each in named[:_MOST_NAMED]]
    more = f" and {len(named) - _MOST_NAMED:,} more" * (len(named) > _MOST_NAMED)
    return f"Parameters that mattered{scope}: {', '.join(shares)}{more}."


def _why_not(explanation: Explanation) -> str:
    trials = explanation.trials
    count = counted(len(trials.candidates), "config")
    if trials.failed.all():
        return "every evaluation failed"
    if len(trials.candidates) < FEWEST_CONFIGS:
        return f"it takes more than {count}"
    return f"among {count}, no parameter's effect stands out"


def effect_text(explanation: Explanation, at: int) -> str:
    """The best and the worst value of a parameter, and the failures that go with it."""
    trials, sentences = explanation.trials, []
    axis = trials.axes[at]
    if (profile := explanation.profile(at)) and np.ptp(profile.values) > 0:
        best, worst = (
            _rough(axis, profile.places[pick(profile.values)]) for pick in (np.argmin, np.argmax)
        )
        change = change_text(explanation, float(np.ptp(profile.values)))
        near = "near " * (not axis.levels)
        metric, goals = explanation.metric, explanation.goals
        opening = "The" if goals.is_one_number else f"For {metric} alone, the"
        sentences.append(f"{opening} best value of {clip(axis.name)} is {near}{best}.")
        sentences.append(f"With {worst}, {metric if goals.is_named else 'the cost'} is {change}.")
    if region := most_failing(trials, axis):
        inside = region.members[trials.rows]
        kind = "time-outs" if trials.ran_out[trials.failed].all() else "failures"
        sentences.append(
            f"{np.sum(trials.failed & inside):,} of the {trials.failed.sum():,} {kind} came in the "
            f"{counted(int(inside.sum()), 'run')} with {region_text(region)}."
        )
    return " ".join(sentences)


def _rough(axis: Axis, place: float) -> str:
    """A curve does not tell a number to more than a hundredth of its range."""
    value = axis.value_at(place)
    if axis.levels or axis.is_whole:
        return value_text(value)
    step = value / 10 if axis.is_log else (axis.high - axis.low) / 100
    rounded = round(value, -int(np.floor(np.log10(step))))
    if axis.low < rounded < axis.high:
        return value_text(float(rounded))
    return f"{min(max(rounded, axis.low), axis.high):,.12g}"  # 0.99999 must not read as 1
