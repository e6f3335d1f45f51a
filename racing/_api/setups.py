"""From the plain data of a spec, or from Python arguments, to a `Setup`."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import Any

from racing._api.tables import table_setup
from racing._api.targets import command_target, python_target, unused_placeholders
from racing._api.warm_start import entries_of, sources_of
from racing._controller import Listener, Setup
from racing._errors import Mistake, SpecError
from racing._evaluation import COST, Instance
from racing._formats.document import Document
from racing._formats.instances import wrap_instances
from racing._formats.spaces import translate_space
from racing._formats.spec_file import include_space
from racing._goals.rules import build_rule
from racing._spec import Spec, TargetSpec, parse_spec
from racing._spec.combinations import conflicts_with_objects
from racing._spec.duration import seconds_in
from racing._targets import Target
from racing._targets.command import CommandTarget
from racing._targets.command_line import Spellings

ASK_AND_TELL = "(ask and tell)"
_INSTANCE_KEYS = ("instances", "test_instances")


def setup_from_arguments(target: Any, arguments: Mapping[str, Any]) -> Setup:
    """`target` is a function, a mapping like the YAML section, or `ASK_AND_TELL`."""
    function = None
    section = dict(target) if isinstance(target, Mapping) else {"python": target}
    if not isinstance(section.get("python", ""), str):
        function = section["python"]
        if not callable(function):
            raise SpecError.at(("target",), f"must be a function, got {function!r:.60}.")
        named = getattr(function, "func", function)
        section["python"] = getattr(named, "__name__", type(named).__name__)
    data = overridden({"target": section}, arguments)
    notes: list[str] = []
    setup = build_setup(data, Path.cwd(), wrap_instances, {}, notes, function)
    for note in notes:
        Listener().notice(note)
    return setup


def overridden(data: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Keys of the `target` section go there. A number of evaluations keeps any time limits."""
    merged = dict(data)
    for key, value in overrides.items():
        if value is None:
            continue
        if key in TargetSpec.model_fields and isinstance(merged.get("target"), Mapping):
            merged["target"] = {**merged["target"], key: value}
        elif key == "budget" and isinstance(value, int) and (limits := _limits_in(data.get(key))):
            merged[key] = limits | {"evaluations": value}
        elif key == "parameters" and not isinstance(value, str | PathLike | Document):
            merged[key] = translate_space(value)
        else:
            merged[key] = value
    return merged


def _limits_in(budget: Any) -> dict[str, Any]:
    if isinstance(budget, str) and seconds_in(budget):
        return {"wall_seconds": budget}
    return dict(budget) if isinstance(budget, Mapping) else {}


def build_setup(
    data: dict[str, Any],
    folder: Path,
    resolve: Callable[[Any, str], list[Instance]],
    spellings: Spellings,
    notes: list[str],
    function: Any = None,
) -> Setup:
    """`notes` gains what the user should know of the spec, and of how a file was read."""
    document = Document("", data, notes=notes)
    include_space(document, folder)
    with document.locating_mistakes() if document.origins else nullcontext():
        return _setup(data, folder, resolve, {**spellings, **document.spellings()}, notes, function)


def _setup(
    data: dict[str, Any],
    folder: Path,
    resolve: Callable[[Any, str], list[Instance]],
    spellings: Spellings,
    notes: list[str],
    function: Any,
) -> Setup:
    own_rule = data.pop("rule") if hasattr(data.get("rule"), "decide") else None
    if isinstance(own_rule, type):
        raise SpecError.at(("rule",), f"this is a class. Pass an object: {own_rule.__name__}().")
    warm_start = data.pop("warm_start", None)
    given = {key: data.pop(key, None) for key in _INSTANCE_KEYS}
    if isinstance(data.get("target"), Mapping) and data["target"].get("table") is not None:
        spec, target, code, instances = table_setup(data, given, folder, notes)
    else:
        spec, instances = _spec_and_instances(data, given, resolve)
        target, code = _target(spec, function, folder, spellings)  # type: ignore[assignment]
    objects = conflicts_with_objects(
        spec, has_own_rule=bool(own_rule), has_warm_start=bool(entries_of(warm_start))
    )
    if mistakes := list(objects):
        raise SpecError(*mistakes)
    if isinstance(target, CommandTarget):
        notes += unused_placeholders(spec, target.line, len(instances[0]))
    notes += _hint_at_capping(spec)
    raced = {each.essence for each in instances[0]}
    if shared := [each.id for each in instances[1] if each.essence in raced]:
        raise SpecError.at(
            ("test_instances",),
            f"{shared[0]} is also among `instances`, and a verdict needs fresh data. Remove it "
            "from one, or leave this key out to validate with new seeds.",
        )
    return Setup(
        spec=spec,
        rule=own_rule or build_rule(spec.rule),
        rule_name=type(own_rule).__name__ if own_rule else spec.rule.name,
        target=target,
        instances=instances[0],
        test_instances=instances[1],
        folder=folder,
        code=code,
        spellings=spellings,
        warm_start=sources_of(warm_start, folder),
    )


def _hint_at_capping(spec: Spec) -> list[str]:
    is_open = "capping" not in spec.model_fields_set and spec.direction == "minimize"
    if not (is_open and spec.target.cost_is_time and spec.goals.names[0] == COST):
        return []
    keys = "`capping: true`" if spec.target.cutoff else "`capping: true` and a `timeout`"
    return [
        f"the cost is time. With {keys}, a new run stops slow configs early, and so tries many "
        "more in the same time. `capping: false` hides this note."
    ]


def _spec_and_instances(
    data: Mapping[str, Any], given: Mapping[str, Any], resolve: Callable[[Any, str], list[Instance]]
) -> tuple[Spec, list[list[Instance]]]:
    """Both, or all their mistakes at once."""
    mistakes: list[Mistake] = []
    if given["instances"] is None:
        mistakes.append(Mistake(("instances",), "this key is required."))

    def attempt(action: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return action(*arguments)
        except SpecError as error:
            mistakes.extend(error.mistakes)

    spec = attempt(parse_spec, data)
    instances: list[list[Instance]] = [
        [] if given[key] is None else attempt(resolve, given[key], key) for key in given
    ]
    if mistakes:
        raise SpecError(*mistakes)
    return spec, instances


def _target(
    spec: Spec, function: Any, folder: Path, spellings: Spellings
) -> tuple[Target | None, Any]:
    if spec.target.command is not None:
        return command_target(spec, folder, spellings)
    if spec.target.python == ASK_AND_TELL:
        return None, None
    return python_target(spec, function, folder)
