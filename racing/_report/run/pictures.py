"""The pictures of a run, by the kind that `result.plot` takes."""

from collections.abc import Callable

from racing._errors import InputError, suggest
from racing._report.figures.chart import Picture
from racing._report.run import lanes, parameters, versus
from racing._report.run.ablation import ablation
from racing._report.run.front_chart import front_chart
from racing._report.run.quality import quality
from racing._report.run.subject import Subject
from racing._store import Run

PICTURES: dict[str, tuple[Callable[[Subject], Picture | None], str]] = {
    "front": (
        front_chart,
        "two metrics in `objectives` and `constraints`, and runs that gave them",
    ),
    "ablation": (ablation, "a finished `ablation`, and a winner other than the default"),
    "importance": (parameters.importance, "`parameters` and some evaluations"),
    "values": (parameters.values, "a parameter that is shown to matter"),
    "versus": (versus.versus, "costs of the best config and the default on two blocks"),
    "solved": (versus.solved, "a cost that is time or work, and runs of the best and the default"),
    "quality": (
        quality,
        "a search for one objective, without constraints, whose leader has a cost",
    ),
    "parallel": (
        parameters.parallel,
        "two parameters, and two configs with a cost or on the front",
    ),
    "race": (lanes.race, "some evaluations"),
}
"""Each with what it takes. A function returns None if the run lacks that."""


def picture_of(run: Run, kind: str) -> Picture:
    if not isinstance(kind, str) or kind not in PICTURES:
        hint = suggest(str(kind), PICTURES)
        raise InputError(f"there is no plot {kind!r:.60}. {hint}")
    subject, (draw, needs) = Subject(run), PICTURES[kind]
    if picture := draw(subject):
        return picture
    kinds = ", ".join(name for name, (each, _) in PICTURES.items() if each(subject)) or "none yet"
    raise InputError(f"the plot {kind!r} takes {needs}. This run has these plots: {kinds}.")
