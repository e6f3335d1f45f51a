"""What a picture of a run shows, apart from where it is shown.

Pages lay it out with `templates/run/charts.html`, so that it fits any screen and loads no plotting
library. `plot.py` makes a Matplotlib figure of it. Neither knows one kind of picture from another.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from racing._report.figures.scale import Scale
from racing._result.wording import number

Point = tuple[float, float]
Shape = Literal["dot", "ring", "diamond", "square", "cross", "triangle", "line", "dashes", "text"]
Tone = Literal["best", "front", "default", "plain", "ink", "failed"]


@dataclass(frozen=True)
class Ruler:
    """An axis. If its ticks `are_names`, each may be as long as the room that it has."""

    title: str
    scale: Scale
    ticks: Sequence[tuple[float, str]]
    are_names: bool = False

    @classmethod
    def of(
        cls,
        title: str,
        scale: Scale,
        text: Callable[[float], str] | None = None,
        *,
        whole: bool = False,
    ) -> "Ruler":
        return cls(title, scale, [(at, (text or _short)(at)) for at in scale.ticks(whole=whole)])


@dataclass(frozen=True)
class Marks:
    """A `label` puts them in the legend. `notes` are the text at each point, or its tooltip."""

    shape: Shape
    tone: Tone
    points: Sequence[Point]
    label: str = ""
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Chart:
    """Later marks are drawn over earlier ones."""

    x: Ruler
    y: Ruler
    marks: Sequence[Marks]
    title: str = ""
    note: str = ""


@dataclass(frozen=True)
class Lane:
    """`bars` and the thinner `lines` each run from one value to another."""

    name: str
    tone: str
    note: str
    bars: Sequence[Point]
    lines: Sequence[Point] = ()


@dataclass(frozen=True)
class Lanes:
    """`legend` has a text for some tones, and for `line`. A ruler without ticks is not drawn."""

    x: Ruler
    lanes: Sequence[Lane]
    legend: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Picture:
    """It has `lanes`, or `charts` with one legend, or else only its `lead`."""

    title: str
    caption: str = ""
    lead: str = ""
    charts: Sequence[Chart] = ()
    lanes: Lanes | None = None

    @property
    def legend(self) -> list[Marks]:
        marks = (each for chart in self.charts for each in chart.marks)
        return [*{each.label: each for each in marks if each.label and each.points}.values()]


SHARES = Ruler("", Scale(0, 1), [])


def relative_ruler(title: str, values: Sequence[float], by_ratio: bool) -> Ruler:
    """For multiples of some cost, or else for differences from it. That cost is always on it."""
    scale = Scale.around([*values, float(by_ratio)], by_ratio)
    if not by_ratio:
        return Ruler.of(title, scale, lambda at: number(at, signed=True))
    if scale.high > 3 or scale.low < 0.3:
        return Ruler.of(title, scale, lambda at: f"{_short(at)}×")
    return Ruler.of(title, scale, lambda at: f"{number(round(100 * (at - 1), 9), signed=True)}%")


def _short(value: float) -> str:
    """
    >>> [_short(each) for each in (0.30000000000000004, 25_000, 4e6, 1.25e6, 1_000_002)]
    ['0.3', '25,000', '4e+06', '1.25e+06', '1,000,002']
    """
    brief = f"{value:.3g}"
    return brief if abs(value) >= 1e6 and float(brief) == value else number(value)
