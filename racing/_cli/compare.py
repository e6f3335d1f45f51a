"""Compare algorithms from any results table."""

from __future__ import annotations

import argparse
import dataclasses
import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from racing._errors import InputError

if TYPE_CHECKING:
    from racing._formats.tables import Results
    from racing._report.figures.export import FigureFormat
    from stats import Comparison
    from stats._input import Direction

# Those of `stats.compare`, which takes too long to import for `racing --help`.
_METHODS = (
    "wilcoxon pairwise-wilcoxon paired-t sign multiple-sign friedman nemenyi bonferroni-dunn "
    "conover exact aligned aligned-published quade quade-t quade-published anova tukey dunnett "
    "westfall-young correlated-t poisson unpaired mann-whitney bayesian bayesian-signed-rank "
    "page all"
)
_CHOSEN_ON_THESE = (
    "A race chose which of these evaluations to run, which flatters its winner. "
    "The verdict in the run's report uses fresh data."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "tables",
        type=Path,
        nargs="+",
        metavar="TABLE",
        help="a CSV, TSV, text, ARFF or xlsx file, several that make one table, or an ASlib folder",
    )
    parser.add_argument(
        "--direction", choices=["minimize", "maximize"], help="whether lower or higher is better"
    )
    parser.add_argument("--control", metavar="NAME", help="compare each algorithm with this one")
    parser.add_argument(
        "--alpha", type=float, default=0.05, help="the chance of any false difference (0.05)"
    )
    parser.add_argument(
        "--cutoff", type=float, metavar="TIME", help="the time limit: adds solved counts and PAR"
    )
    parser.add_argument("--margin", help="a difference too small to matter, such as 0.5 or 1%%")
    parser.add_argument(
        "--method",
        choices=_METHODS.split(),
        metavar="NAME",
        help="the test, in place of the automatic choice: %(choices)s",
    )
    parser.add_argument(
        "--adjust", metavar="NAME", help="its adjustment, such as holm, hommel, shaffer or none"
    )
    parser.add_argument(
        "--format", choices=["text", "json", "html", "latex", "markdown"], default="text"
    )
    parser.add_argument("--figures", type=Path, metavar="DIR", help="save the figures here")
    parser.add_argument("--figure-format", choices=["svg", "pdf", "png"], help="(svg)")

    reading = parser.add_argument_group("when the table is ambiguous")
    reading.add_argument(
        "--problem",
        action="append",
        default=[],
        metavar="COLUMN",
        help="the column of problem names; repeat it to combine columns",
    )
    reading.add_argument("--algorithm", metavar="COLUMN", help="a long table's algorithm names")
    reading.add_argument("--score", metavar="COLUMN", help="a long table's scores")
    reading.add_argument(
        "--run", action="append", default=[], metavar="COLUMN", help="what numbers repeated runs"
    )
    reading.add_argument("--checkpoint", metavar="COLUMN", help="what marks the points of a run")
    reading.add_argument(
        "--failed",
        action="append",
        default=[],
        metavar="WORD",
        help="a status or cell that means a failed run, or COLUMN=VALUE; give it once for each",
    )
    reading.add_argument(
        "--ignore", action="append", default=[], metavar="COLUMN", help="a column to leave out"
    )
    reading.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    reading.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark")
    reading.add_argument("--encoding", metavar="NAME", help="a code page, such as cp1250")


def execute(arguments: argparse.Namespace) -> int:
    from racing._report.comparison import render

    if arguments.figure_format and not arguments.figures:
        raise InputError("--figure-format needs --figures DIR, the folder to save them in.")
    comparison = _compare(_read(arguments), arguments)
    if arguments.figures:
        _save_figures(comparison, arguments.figures, arguments.figure_format or "svg")
    source = _source([path.name for path in arguments.tables])
    sys.stdout.write(render(comparison, arguments.format, source=source))
    return 0


def _read(arguments: argparse.Namespace) -> Results:
    from racing._formats.tables import TableOptions, read_results

    options = TableOptions(
        problem=tuple(arguments.problem),
        algorithm=arguments.algorithm,
        score=arguments.score,
        run=tuple(arguments.run),
        checkpoint=arguments.checkpoint,
        failed=tuple(arguments.failed),
        ignore=tuple(arguments.ignore),
        sheet=arguments.sheet,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
    )
    results = read_results(arguments.tables, options)
    for note in results.notes:
        _note(note)
    return results


def _compare(results: Results, arguments: argparse.Namespace) -> Comparison:
    import stats

    table = _source(arguments.tables)
    cutoff = results.cutoff if arguments.cutoff is None else arguments.cutoff
    direction = arguments.direction or _implied_direction(results, table, cutoff)
    if cutoff is None and results.has_time_outs and not results.is_export:
        _note("If the scores are run times, --cutoff TIME adds solved counts and PAR scores.")
    scores = results.scores.copy()
    scores.loc[results.failed, "score"] = math.inf if direction == "minimize" else -math.inf
    try:
        comparison = stats.compare(
            scores,
            direction=direction,
            control=arguments.control,
            alpha=arguments.alpha,
            method=arguments.method,
            adjust=arguments.adjust,
            margin=arguments.margin,
            cutoff=cutoff,
        )
    except ValueError as error:
        raise InputError(f"{table}: {error}") from None
    if results.is_export:
        return dataclasses.replace(comparison, warnings=(_CHOSEN_ON_THESE, *comparison.warnings))
    return comparison


def _implied_direction(results: Results, table: str, cutoff: float | None) -> Direction:
    if cutoff is not None and results.direction != "maximize":
        return "minimize"
    if results.direction is None:
        raise InputError(
            f"{table}: the table does not say whether lower or higher is better. "
            "Give --direction minimize or --direction maximize."
        )
    _note(f"Took --direction {results.direction} for the column {results.measure!r}.")
    return results.direction


def _save_figures(comparison: Comparison, folder: Path, file_format: FigureFormat) -> None:
    from racing._report.comparison.figures import MOST_IN_A_DIAGRAM, illustrations
    from racing._report.figures.export import figure_bytes
    from racing._report.figures.style import has_glyphs

    for name, illustration in illustrations(comparison).items():
        path = folder / f"{name}.{file_format}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            path.write_bytes(figure_bytes(illustration.figure, file_format))
        except OSError as error:
            raise InputError(
                f"{path}: cannot be written: {error.strerror}. Give --figures another folder."
            ) from None
        _note(f"Wrote {path}")
    names = comparison.algorithms.index
    if len(names) > MOST_IN_A_DIAGRAM:
        _note(f"A critical-difference diagram is drawn for up to {MOST_IN_A_DIAGRAM} algorithms.")
    if file_format != "svg" and not has_glyphs("".join(names)):
        _note("No font here has every letter of the names. SVG uses the viewer's fonts instead.")


def _source(files: Sequence[object]) -> str:
    return str(files[0]) if len(files) == 1 else f"{len(files)} files"


def _note(text: str) -> None:
    print(text, file=sys.stderr)
