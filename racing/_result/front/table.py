"""A front as a table of text."""

from collections.abc import Callable

from racing._result.front.member import Front, Interval, Member
from racing._result.wording import clip, counted, rounded
from racing._spec import DEFAULT


def front_lines(front: Front, fill: Callable[[str], str]) -> list[str]:
    header, *rows = [front_header(front), *(front_row(front, each) for each in shown_in(front))]
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    table = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in (header, *rows))
    notes = []
    if front.block_count and front.baseline_is_apart:
        notes.append("The default met other blocks, so do not compare its means with the others.")
    if len(front.members) > 1:
        notes.append("The report, `--json` and `result.front` have the parameters of each.")
    return ["", fill(front_caption(front)), *(f"  {line}" for line in table), *map(fill, notes)]


def shown_in(front: Front) -> list[Member]:
    """The members, and then the default if it is not one."""
    default = front.baseline
    is_apart = (
        default and default.name == DEFAULT and all(each.name != DEFAULT for each in front.members)
    )
    return [*front.members, default] if default and is_apart else front.members


def front_caption(front: Front) -> str:
    what = f"The front has {counted(len(front.members), 'config')}."
    if not front.is_feasible:
        what = "There is no front, and this config is the nearest to the constraints."
    runs = counted(front.block_count, "run")
    if front.is_fresh:
        return f"{what} Means of {runs} each on fresh data, with 95% intervals:"
    if front.block_count:
        return f"{what} Means of {runs} each from the race, which flatter them:"
    return f"{what} Their means so far are on different instances, so they cannot be compared:"


def front_header(front: Front) -> list[str]:
    goals = front.goals
    names = [*(each.metric for each in goals.objectives), *map(str, goals.bounds)]
    return ["config", *map(clip, names), ""]


def front_row(front: Front, member: Member) -> list[str]:
    figures = [(mean, member.intervals[metric]) for metric, mean in member.costs.items()]
    figures += [(each.mean, each.interval) for each in member.constraints]
    return [clip(member.name, 40), *(figure(*each) for each in figures), remarks_on(front, member)]


def figure(mean: float | None, interval: Interval | None) -> str:
    """
    >>> figure(1234.56, (1100.2, 1400.9)), figure(2.0, (2.0, 2.0)), figure(None, None)
    ('1,235 (1,100 to 1,401)', '2', 'failed')
    """
    if mean is None:
        return "failed"
    if interval is None or interval[0] == interval[1]:
        return rounded(mean)
    return f"{rounded(mean)} ({rounded(interval[0])} to {rounded(interval[1])})"


def remarks_on(front: Front, member: Member) -> str:
    remarks = {
        "best": member.name == front.best.name,
        "not on the front": all(each.name != member.name for each in front.members),
        "beats the default": member.beats_default,
        f"behind {clip(member.dominated_by or '', 40)}": member.dominated_by,
        f"{member.failures:,} failed": member.failures,
    }
    return ", ".join(text for text, applies in remarks.items() if applies)
