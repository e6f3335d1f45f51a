"""The sections of a report. Each is a picture, or has a template and a function that fills it."""

from collections.abc import Callable, Iterable

from markupsafe import Markup

from racing._report.figures.scale import svg_path
from racing._report.page import render_page
from racing._report.run import answer, budget, failures, instances, tables
from racing._report.run.front_table import front_section
from racing._report.run.glance import glance
from racing._report.run.pictures import PICTURES
from racing._report.run.repeat import repeat
from racing._report.run.subject import Subject, Values
from racing._result.description import describe_job, describe_plan
from racing._result.wording import clip, counted, number
from racing._store import Run

_TEXTS: dict[str, Callable[[Subject], Values | None]] = {
    "glance": glance,
    "warnings": answer.warnings,
    "verdict": answer.verdict,
    "front": front_section,
    "advice": answer.advice,
    "best": answer.best,
    "time": budget.time,
    "standings": tables.standings,
    "eliminations": tables.eliminations,
    "instances": instances.instances,
    "failures": failures.failures,
    "budget": budget.budget,
    "repeat": repeat,
}
"""A function returns None if the run gives it nothing to show."""
_PICTURES_AT = [*_TEXTS].index("time")
SECTIONS = (*dict.fromkeys([*[*_TEXTS][:_PICTURES_AT], *PICTURES, *_TEXTS]),)
"""In the order of the page."""


def render_sections(run: Run, names: Iterable[str] = SECTIONS) -> dict[str, Markup]:
    """The HTML of each named section, which may be empty. It needs style.css and run/style.css."""
    subject = Subject(run)
    helpers = {"clip": clip, "counted": counted, "number": number, "svg_path": svg_path}

    def render(name: str) -> Markup:
        if name not in _TEXTS:
            picture = PICTURES[name][0](subject)
            template, values = "picture", {"picture": picture} if picture else None
        else:
            template, values = name, _TEXTS[name](subject)
        return Markup(render_page(f"run/{template}.html", **helpers, **values) if values else "")

    return {name: render(name) for name in names}


def render_report(run: Run) -> str:
    plan = describe_plan(run)
    return render_page(
        "run/report.html",
        title=describe_job(run),
        subtitle=clip(run.header.source or plan["Target"], 200),
        sections=render_sections(run),
    )
