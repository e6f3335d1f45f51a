"""The sections of a report. Each has a function that gathers its values, and a template."""

from collections.abc import Callable, Iterable

from markupsafe import Markup

from racing._report.page import render_page
from racing._report.run import (
    answer,
    budget,
    failures,
    importance,
    instances,
    lanes,
    quality,
    tables,
)
from racing._report.run.repeat import repeat
from racing._report.run.subject import Subject, Values
from racing._result.description import describe_plan
from racing._result.wording import clip, counted, number
from racing._store import Run

SECTIONS: dict[str, Callable[[Subject], Values | None]] = {
    "verdict": answer.verdict,
    "best": answer.best,
    "warnings": answer.warnings,
    "time": budget.time,
    "race": lanes.race,
    "quality": quality.quality,
    "parameters": importance.parameters,
    "standings": tables.standings,
    "eliminations": tables.eliminations,
    "instances": instances.instances,
    "failures": failures.failures,
    "budget": budget.budget,
    "repeat": repeat,
}
"""In the order of the page. A function returns None if the run gives it nothing to show."""


def render_sections(run: Run, names: Iterable[str] = SECTIONS) -> dict[str, Markup]:
    """The HTML of each named section, which may be empty. It needs style.css and run/style.css."""
    subject = Subject(run)

    def render(name: str) -> Markup:
        values = SECTIONS[name](subject)
        if values is None:
            return Markup()
        wording = {"clip": clip, "counted": counted, "number": number}
        return Markup(render_page(f"run/{name}.html", **wording, **values))

    return {name: render(name) for name in names}


def render_report(run: Run) -> str:
    plan = describe_plan(run)
    return render_page(
        "run/report.html",
        title=plan["Job"].capitalize(),
        subtitle=clip(run.header.source or plan["Target"], 200),
        sections=render_sections(run),
    )
