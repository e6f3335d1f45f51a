"""From a spec file or Python arguments to a `Setup`."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from racing._api.tables import table_setup
from racing._api.targets import command_target, python_target
from racing._controller import Listener, Setup
from racing._errors import InputError, KeyPath, Mistake, SpecError
from racing._evaluation import Instance
from racing._formats.document import Document
from racing._formats.instances import find_instances, wrap_instances
from racing._formats.spec_file import read_spec_file
from racing._rules import build_rule
from racing._spec import Spec, TargetSpec, parse_spec
from racing._targets import Target
from racing._targets.command_line import Spellings

ASK_AND_TELL = "(ask and tell)"
_INSTANCE_KEYS = ("instances", "test_instances")


@dataclass(frozen=True, kw_only=True)
class FileSetup(Setup):
    """`workers` is how many an irace scenario asks for."""

    is_scenario: bool
    workers: int | None

    def choose_workers(self, asked: int | None, ray: bool | str) -> int | None:
        return self.workers if asked is None and not ray else asked


@contextmanager
def open_spec_file(
    path: Path,
    overrides: Mapping[str, Any],
    irace_flags: Mapping[str, str] | None = None,
    notice: Callable[[str], None] | None = None,
) -> Iterator[FileSetup]:
    """The file's setup. A mistake in the spec that shows only later still gets its line."""
    file = read_spec_file(path, irace_flags or {})
    if file.kind not in ("yaml", "scenario"):
        raise InputError(
            f"{path}: this file holds only parameters. Name it under `parameters` in a YAML spec, "
            "or as the parameterFile of an irace scenario."
        )
    for note in file.document.notes:
        (notice or Listener().notice)(note)
    with file.document.locating_mistakes():
        setup = setup_from_document(file.document, file.folder, overrides)
        fields: dict[str, Any] = vars(setup) | {"source": path}
        yield FileSetup(**fields, is_scenario=file.kind == "scenario", workers=file.workers)


def setup_from_document(document: Document, folder: Path, overrides: Mapping[str, Any]) -> Setup:
    if not isinstance(document.data, dict):
        raise InputError(
            f"{document.source}: a spec is a mapping with `target`, `instances`, `budget`, "
            "and `candidates` or `parameters`. `racing init` writes one."
        )
    target = document.data.get("target")
    is_python = isinstance(target, dict) and "python" in target
    document.keep_as_typed(lambda path: _is_text(path, instances_too=not is_python))
    data = _overridden(document.data, overrides)
    folder = folder.absolute()
    return _setup(
        data, folder, lambda given, key: find_instances(given, folder, key), document.spellings()
    )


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
    data = _overridden({"target": section}, arguments)
    return _setup(data, Path.cwd(), wrap_instances, {}, function)


def _overridden(data: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Keys of the `target` section go there. A number of evaluations keeps any time limits."""
    merged = dict(data)
    for key, value in overrides.items():
        if value is None:
            continue
        if key in TargetSpec.model_fields and isinstance(merged.get("target"), Mapping):
            merged["target"] = {**merged["target"], key: value}
        elif key == "budget" and isinstance(value, int) and isinstance(data.get(key), Mapping):
            merged[key] = {**data[key], "evaluations": value}
        else:
            merged[key] = value
    return merged


def _setup(
    data: dict[str, Any],
    folder: Path,
    resolve: Callable[[Any, str], list[Instance]],
    spellings: Spellings,
    function: Any = None,
) -> Setup:
    own_rule = data.pop("rule") if hasattr(data.get("rule"), "decide") else None
    if isinstance(own_rule, type):
        raise SpecError.at(("rule",), f"this is a class. Pass an object: {own_rule.__name__}().")
    given = {key: data.pop(key, None) for key in _INSTANCE_KEYS}
    if isinstance(data.get("target"), Mapping) and data["target"].get("table") is not None:
        spec, target, code, instances = table_setup(data, given, folder)
    else:
        spec, instances = _spec_and_instances(data, given, resolve)
        target, code = _target(spec, function, folder, spellings)  # type: ignore[assignment]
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
        code=code,
        spellings=spellings,
    )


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


def _is_text(path: KeyPath, *, instances_too: bool) -> bool:
    """Whether the scalar at this path is a word, however much it looks like a number."""
    match path:
        case ("target", "command", *_) | ("target", "cwd") | ("parameters", _, "switch", _):
            return True
        case ("instances" | "test_instances", "list" | "folder"):
            return True
        case ("candidates", int()):
            return True
        case ("instances" | "test_instances", int(), "id" | "path" | "args", *_):
            return instances_too
        case ("instances" | "test_instances", int()):
            return instances_too
    return False
