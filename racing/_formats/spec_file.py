"""Telling the kinds of file apart that a spec, or its parameters, may come from."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from os.path import expanduser
from pathlib import Path
from typing import Literal

from racing._errors import InputError, SpecError, blame
from racing._formats.document import Document
from racing._formats.irace import r_syntax
from racing._formats.irace.parameters import parse_parameters, translate_parameters
from racing._formats.irace.scenario import translate_scenario
from racing._formats.pcs import DECLARATION, parse_pcs
from racing._formats.spaces.configspace_file import is_configspace, translate_file
from racing._formats.text import read_text
from racing._formats.yaml_file import MAX_BYTES, parse_yaml

Kind = Literal["yaml", "scenario", "irace parameters", "pcs", "configspace"]

_SHAPES: dict[Kind, re.Pattern[str]] = {
    "yaml": re.compile(r"""---|%YAML|\{\s*(?:"|$)|["']?\w+["']?\s*:(?:\s+[^\s{\[]|\s*$)|\w+: """),
    "scenario": re.compile(r"[\w.:`]+\s*(?:=|<<?-|\()"),
    "irace parameters": re.compile(r"""[^\s"']+\s*["'“]|\[(?:global|forbidden)\]"""),
    "pcs": DECLARATION,
}
_OURS = {
    "--parallel": "--workers",
    "--max-experiments": "--budget",
    "--log-file": "--out",
    "-l": "--out",
    "--mpi": "--ray",
}


@dataclass(frozen=True)
class SpecFile:
    """Paths in the document start at `folder`. Only a scenario can ask for `workers`."""

    kind: Kind
    document: Document
    folder: Path
    workers: int | None = None


def read_spec_file(
    path: Path,
    irace_flags: Mapping[str, str],
    as_in_1_0: bool = False,
    *,
    may_be_empty: bool = True,
) -> SpecFile:
    """A parameter file gives a document with only `parameters` and `forbidden`.

    To irace, an empty file is a scenario that leaves every option to the flags and the defaults.
    """
    notes: list[str] = []
    text = read_text(path, max_bytes=MAX_BYTES, notes=notes)
    if not may_be_empty and not any(_lines_of(text)):
        raise InputError(f"{path}: this file is empty, or has only comments. Is it the right one?")
    file = _parse(text, path, irace_flags, as_in_1_0)
    file.document.notes += notes
    return file


def _parse(text: str, path: Path, irace_flags: Mapping[str, str], as_in_1_0: bool) -> SpecFile:
    kind = _kind_of(text, path)
    if kind != "yaml" and len(text) > r_syntax.MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of 1 MB for irace's and PCS files.")
    if kind == "scenario":
        scenario = translate_scenario(text, path, irace_flags, as_in_1_0)
        return SpecFile(kind, scenario.document, path.parent.resolve(), scenario.workers)
    for flag in irace_flags:
        advice = f"Use {_OURS[flag]}." if flag in _OURS else "Set it in the file."
        raise InputError(f"{flag} goes only with an irace scenario, and {path} is none. {advice}")
    if kind != "yaml":
        return SpecFile(kind, _parse_space(text, path, kind), path.parent)
    return read_spec_text(text, str(path), path.parent, as_in_1_0)


def read_spec_text(text: str, source: str, folder: Path, as_in_1_0: bool = False) -> SpecFile:
    """A YAML spec whose paths start at `folder`."""
    document = parse_yaml(text, source)
    if is_configspace(document):
        return SpecFile("configspace", translate_file(document), folder)
    with document.locating_mistakes():
        include_space(document, folder, as_in_1_0)
    return SpecFile("yaml", document, folder)


def _kind_of(text: str, path: Path) -> Kind:
    """By the first line that has a known shape, since irace's files have no suffix of their own."""
    if path.suffix.lower() in (".yaml", ".yml", ".json"):
        return "yaml"
    for line in _lines_of(text):
        for kind, shape in _SHAPES.items():
            if shape.match(line):
                return kind
    return "pcs" if path.suffix.lower() == ".pcs" else "scenario"


def _lines_of(text: str) -> Iterator[str]:
    """Those that have more than a comment."""
    return filter(None, (line.partition("#")[0].strip() for line in text.split("\n")))


def _parse_space(
    text: str, path: Path, kind: Kind, as_in_1_0: bool = False, splits_last: bool = False
) -> Document:
    if kind == "pcs":
        return parse_pcs(text, str(path))
    file = parse_parameters(text, str(path), as_in_1_0=as_in_1_0)
    return translate_parameters(file, splits_last=splits_last)


def include_space(document: Document, folder: Path, as_in_1_0: bool = False) -> None:
    """Where `parameters` is a path or a translated space, take in its parameters and rules."""
    data = document.data
    space = data.get("parameters") if isinstance(data, dict) else None
    if isinstance(space, str | PathLike):
        space = _read_space(folder / expanduser(space), document, as_in_1_0)  # noqa: PTH111
    if not isinstance(space, Document):
        return
    if rules := data.pop("forbidden", None):
        data["forbidden"] = list(rules) if isinstance(rules, list | tuple) else [rules]
    document.include(space)


def _read_space(path: Path, document: Document, as_in_1_0: bool) -> Document:
    with blame("parameters"):
        text = read_text(path, max_bytes=r_syntax.MAX_BYTES, notes=document.notes)
    if (kind := _kind_of(text, path)) == "yaml":
        if is_configspace(file := parse_yaml(text, str(path))):
            return translate_file(file)
        raise SpecError.at(
            ("parameters",),
            f"{path} is no parameter file of irace, PCS or ConfigSpace.",
        )
    target = document.data.get("target")
    splits_last = isinstance(target, dict) and target.get("split") == "last"
    return _parse_space(text, path, kind, as_in_1_0, splits_last)
