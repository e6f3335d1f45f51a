"""A scenario and the files that it names, as the plain data of a spec."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from racing._errors import InputError, SpecError
from racing._formats.document import Document, Origin
from racing._formats.irace.configurations import add_configurations
from racing._formats.irace.instances import add_instances
from racing._formats.irace.options import OPTIONS
from racing._formats.irace.parameters import (
    ParameterFile,
    Rule,
    parse_parameters,
    translate_parameters,
)
from racing._formats.irace.paths import find, shown
from racing._formats.irace.r_syntax import MAX_BYTES, Call, Constant, Node, parse_statements
from racing._formats.irace.runner import add_target, refuse_a_function, splits_its_line_last
from racing._formats.irace.search import add_search
from racing._formats.irace.settings import Settings, read_settings
from racing._formats.text import read_text
from racing._spec.parameter import MAX_DIGITS


@dataclass(frozen=True)
class Scenario:
    """`workers` is no part of a spec, since it does not change the answer. None leaves it open."""

    document: Document
    workers: int | None


def translate_scenario(
    text: str, path: Path, flags: Mapping[str, str], as_in_1_0: bool = False
) -> Scenario:
    """Paths in the result start at the scenario's folder. `flags` are irace's, with values."""
    settings = read_settings(text, path, flags, as_in_1_0)
    try:
        return _translate(settings)
    except SpecError:
        raise
    except InputError as error:  # a misspelt option is often the cause
        raise InputError("\n".join([str(error), *_unknown_options(settings)])) from None


def _translate(settings: Settings) -> Scenario:
    path, as_in_1_0 = settings.source, settings.as_in_1_0
    document = Document(str(path), {}, notes=settings.notes)
    if not settings.given:
        document.notes.append(f"{path}: this file is empty, so irace's defaults apply.")
    refuse_a_function(settings)
    _refuse_or_note(document, settings)
    parameters = _parameters(settings)
    needs_whole_line = splits_its_line_last(settings) or parameters.needs_whole_line
    splits_last = needs_whole_line and not as_in_1_0
    add_target(document, settings, splits_last=splits_last)
    add_instances(document, settings)
    _add_space(document, settings, parameters, splits_last)
    add_search(document, settings)
    if as_in_1_0:
        document.notes.append(
            f"{path}: racing 1.0 began this run, so the scenario is read as that release read it. "
            "A new run (--out) follows irace more closely."
        )
    # A runner that was written for one call at a time may not survive several.
    is_on_a_cluster = "mpi" in settings.given and not settings.given["mpi"].is_off
    return Scenario(document, None if is_on_a_cluster else max(settings.whole("parallel"), 1))


def _unknown_options(settings: Settings) -> Iterator[str]:
    for name, setting in settings.given.items():
        if name not in OPTIONS and name not in settings.used and not name.startswith("."):
            nearest = get_close_matches(name, OPTIONS, 1, 0.8)
            hint = "".join(f" Did you mean {each}?" for each in nearest)
            yield setting.origin.say(f"this is no option of irace, and is ignored.{hint}")


def _refuse_or_note(document: Document, settings: Settings) -> None:
    document.notes += _unknown_options(settings)
    idle: dict[str, list[str]] = {}
    for name, setting in settings.given.items():
        if name not in OPTIONS:
            continue
        if OPTIONS[name].refusal and not setting.is_off:
            raise setting.origin.error(OPTIONS[name].refusal)
        if OPTIONS[name].no_effect and not setting.is_empty:
            typed = setting.origin.label or setting.origin.source
            idle.setdefault(OPTIONS[name].no_effect, []).append(typed)
    for reason, names in idle.items():
        document.notes.append(f"{settings.source}: {', '.join(names)}: no effect here; {reason}.")


def _parameters(settings: Settings) -> ParameterFile:
    found = _read(settings, "parameterFile", "parameters.txt")
    if found is None:
        raise settings.origin("parameterFile").error("name the file that lists the parameters.")
    return parse_parameters(*found, as_in_1_0=settings.as_in_1_0)


def _add_space(
    document: Document, settings: Settings, file: ParameterFile, splits_last: bool
) -> None:
    digits = settings.whole("digits")
    if settings.text("digits") and not 1 <= digits <= MAX_DIGITS:
        raise settings.origin("digits").error(f"this must be from 1 to {MAX_DIGITS}.")
    rules: list[Rule] = []
    if forbidden := _read(settings, "forbiddenFile"):
        rules += parse_statements(forbidden[0], Origin(forbidden[1], 1))
    if (inline := settings.given.get("forbiddenExps")) and not inline.is_empty:
        rules += _inline_rules(inline.node, inline.origin)
    document.include(translate_parameters(file, digits, rules, splits_last=splits_last))
    if configurations := _read(settings, "configurationsFile"):
        add_configurations(document, *configurations, rounds=not settings.as_in_1_0)


def _read(settings: Settings, option: str, default: str = "") -> tuple[str, str] | None:
    """The text and the name of the file that an option names."""
    if (path := find(settings, option, default)) is None:
        return None
    with settings.origin(option).blamed():
        return read_text(shown(path), max_bytes=MAX_BYTES, notes=settings.notes), str(shown(path))


def _inline_rules(node: Node, origin: Origin) -> Iterator[Rule]:
    match node:
        case Call("c" | "list" | "expression" | "quote" | "parse", parts):
            for part in parts:
                yield from _inline_rules(part, origin)
        case Constant(str(text)):
            yield from parse_statements(text, origin)
        case _:
            yield node, origin
