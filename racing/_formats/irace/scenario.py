"""A scenario and the files that it names, as the plain data of a spec."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from racing._errors import InputError, suggest
from racing._evaluation import Instance
from racing._formats.document import Document, Origin
from racing._formats.instances import find_instances
from racing._formats.irace.configurations import add_configurations
from racing._formats.irace.options import OPTIONS
from racing._formats.irace.parameters import Rule, parse_parameters, translate_parameters
from racing._formats.irace.paths import find, shown, written
from racing._formats.irace.r_syntax import MAX_BYTES, Call, Constant, Node, parse_statements
from racing._formats.irace.r_values import as_text
from racing._formats.irace.runner import add_target, is_capping
from racing._formats.irace.settings import Settings, read_settings
from racing._formats.text import read_text
from racing._spec.parameter import MAX_DIGITS
from racing._targets.words import split_words

_RULES = dict.fromkeys(("f-test", "friedman"), "f-race")
_RULES |= dict.fromkeys(("t-test", "t.none"), "t-race")
_CORRECTED = ("t-test-holm", "t-test-bonferroni", "t.holm", "t.bonferroni")
_RULES |= dict.fromkeys(_CORRECTED, "t-race")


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
    document = Document(str(path), {}, notes=settings.notes)
    add_target(document, settings)
    _refuse_or_note(document, settings)
    _add_instances(document, settings)
    search = _search(document, settings)
    _add_space(document, settings)
    document.data |= search
    if as_in_1_0:
        document.notes.append(
            f"{path}: racing 1.0 began this run, so the scenario is read as that release read it. "
            "A new run (--out) follows irace more closely."
        )
    else:
        _add_use_of_instances(document, settings)
    # A runner that was written for one call at a time may not survive several.
    is_on_a_cluster = "mpi" in settings.given and not settings.given["mpi"].is_off
    return Scenario(document, None if is_on_a_cluster else max(settings.whole("parallel"), 1))


def _refuse_or_note(document: Document, settings: Settings) -> None:
    idle: dict[str, list[str]] = {}
    for name, setting in settings.given.items():
        if name not in OPTIONS:
            if name not in settings.used and not name.startswith("."):
                hint = "".join(
                    f" Did you mean {each}?" for each in get_close_matches(name, OPTIONS, 1, 0.8)
                )
                note = f"this is no option of irace, and is ignored.{hint}"
                document.notes.append(setting.origin.say(note))
        elif OPTIONS[name].refusal and not setting.is_off:
            raise setting.origin.error(OPTIONS[name].refusal)
        elif OPTIONS[name].no_effect and not setting.is_empty:
            typed = setting.origin.label or setting.origin.source
            idle.setdefault(OPTIONS[name].no_effect, []).append(typed)
    for reason, names in idle.items():
        document.notes.append(f"{settings.source}: {', '.join(names)}: no effect here; {reason}.")


def _add_space(document: Document, settings: Settings) -> None:
    found = _read(settings, "parameterFile", "parameters.txt")
    if found is None:
        raise settings.origin("parameterFile").error("name the file that lists the parameters.")
    digits = settings.whole("digits")
    if settings.text("digits") and not 1 <= digits <= MAX_DIGITS:
        raise settings.origin("digits").error(f"this must be from 1 to {MAX_DIGITS}.")
    rules: list[Rule] = []
    if forbidden := _read(settings, "forbiddenFile"):
        rules += parse_statements(forbidden[0], Origin(forbidden[1], 1))
    if (inline := settings.given.get("forbiddenExps")) and not inline.is_empty:
        rules += _inline_rules(inline.node, inline.origin)
    document.include(translate_parameters(parse_parameters(*found), digits, rules))
    if configurations := _read(settings, "configurationsFile"):
        add_configurations(document, *configurations)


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


def _add_instances(document: Document, settings: Settings) -> None:
    for key, inline, stem in (
        ("instances", "instances", "trainInstances"),
        ("test_instances", "testInstances", "testInstances"),
    ):
        options = (inline, f"{stem}File", f"{stem}Dir")
        given = (name for name in options if name in settings.given)
        origin = settings.origin(
            next((name for name in given if not settings.given[name].is_empty), options[2])
        )
        document.origins[key,] = origin
        if origin.label == inline:
            document.data[key] = _inline_instances(settings, inline)
        elif found := _stored_instances(settings, *options[1:]):
            document.data[key] = found
        elif key == "instances":
            raise origin.error("there are no instances. Set this, or trainInstancesFile.")
    if "test_instances" in document.data:
        with suppress(InputError):  # a run reports missing files, and a conversion needs none
            _keep_tests_fresh(document, settings.folder)


def _add_use_of_instances(document: Document, settings: Settings) -> None:
    """irace tunes on every training instance, and shuffles them in groups of `blockSize`."""
    if "test_instances" not in document.data:
        document.data["hold_back"] = False
    if (size := settings.whole("blockSize")) > 1:
        document.data["group_size"] = size
        document.origins["group_size",] = settings.origin("blockSize")


def _inline_instances(settings: Settings, option: str) -> list[dict[str, Any]]:
    entries = []
    for value in settings.given[option].vector:
        with settings.origin(option).blamed():
            name, *args = split_words(as_text(value)) or [""]
        entries.append({"id": name} | ({"args": args} if args else {}))
    return entries


def _stored_instances(settings: Settings, file_option: str, folder_option: str) -> Any:
    file = find(settings, file_option)
    folder = find(settings, folder_option, "Instances" if "train" in folder_option else "")
    if file and folder_option not in settings.given and not os.path.isdir(folder or ""):  # noqa: PTH112
        folder = None  # irace 4 no longer has this default
    inside = written(settings, folder_option, folder, settings.folder) if folder else ""
    if file is None:
        return inside
    return {"list": written(settings, file_option, file, settings.folder), "folder": inside}


def _keep_tests_fresh(document: Document, folder: Path) -> None:
    """irace lets a test instance be a training instance too, which would flatter the verdict."""
    training, tests = (
        find_instances(document.data[key], folder, key) for key in ("instances", "test_instances")
    )
    seen = {(each.value, each.args) for each in training if each.is_file}
    fresh = [each for each in tests if (each.value, each.args) not in seen]
    if len(fresh) == len(tests):
        return
    document.data["test_instances"] = [_entry(each, folder) for each in fresh]
    if not fresh:
        del document.data["test_instances"]
    document.notes.append(
        document.origins["test_instances",].say(
            f"{len(tests) - len(fresh):,} of {len(tests):,} are training instances too. They are "
            "left out of the test, since a verdict needs fresh data."
        )
    )


def _entry(instance: Instance, folder: Path) -> dict[str, Any]:
    name = {"path": os.path.relpath(instance.value, folder)} if instance.is_file else {}
    return (name or {"id": instance.value}) | ({"args": [*instance.args]} if instance.args else {})


def _search(document: Document, settings: Settings) -> dict[str, Any]:
    """The keys `rule`, `budget` and `seed`."""
    option = "maxExperiments" if settings.whole("maxExperiments") else "minExperiments"
    limits = {"evaluations": settings.whole(option), "target_seconds": settings.number("maxTime")}
    budget: Any = {key: limit for key, limit in limits.items() if limit}
    if not limits["evaluations"]:
        option = "maxTime"
    document.origins["budget",] = settings.origin(option)
    if not budget:
        document.origins["budget",] = Origin(str(settings.source), 0, "maxExperiments or maxTime")
    keys = {
        "rule": _rule(document, settings),
        "budget": budget["evaluations"] if list(budget) == ["evaluations"] else budget,
        "seed": settings.whole("seed"),
    }
    return {key: value for key, value in keys.items() if value}


def _rule(document: Document, settings: Settings) -> Any:
    rule: dict[str, Any] = {}
    if test := settings.text("testType").lower() or ("t-test" if is_capping(settings) else ""):
        origin = settings.origin("testType")
        if test not in _RULES:
            raise origin.error(f"{test!r:.40} is not known. {suggest(test, _RULES)}")
        if test in _CORRECTED:
            document.notes.append(origin.say("t-tests are not corrected here for their number."))
        rule["name"] = _RULES[test]
    if first_test := settings.whole("firstTest"):
        rule["first_test"] = max(first_test, 2)
    if confidence := settings.number("confidence"):
        rule["alpha"] = round(1 - confidence, 12)
        if not 0 < rule["alpha"] < 0.5:
            raise settings.origin("confidence").error("this must lie between 0.5 and 1.")
    return rule["name"] if list(rule) == ["name"] else rule
