"""From a spec file to a `Setup`."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from racing._api.setups import build_setup, overridden
from racing._controller import Listener, Setup
from racing._errors import InputError, KeyPath, RunError
from racing._formats.document import Document
from racing._formats.instances import find_instances
from racing._formats.irace.options import with_effect
from racing._formats.spec_file import SpecFile, read_spec_file
from racing._store.glance import glance_at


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
    out: Path | None = None,
) -> Iterator[FileSetup]:
    """`out` is the run's folder, which may hold a run to resume."""
    file = read_spec_file(path, irace_flags or {}, as_in_1_0=was_begun_by_1_0(out))
    if file.kind not in ("yaml", "scenario"):
        raise InputError(
            f"{path}: this file holds only parameters. Name it under `parameters` in a YAML spec, "
            "or as the parameterFile of an irace scenario."
        )
    with open_spec(file, path, overrides, irace_flags, notice) as setup:
        yield setup


@contextmanager
def open_spec(
    file: SpecFile,
    source: Path,
    overrides: Mapping[str, Any],
    irace_flags: Mapping[str, str] | None = None,
    notice: Callable[[str], None] | None = None,
) -> Iterator[FileSetup]:
    """A mistake in the spec that shows only later, within the block, still gets its line."""
    with file.document.locating_mistakes():
        try:
            setup = setup_from_document(file.document, file.folder, overrides)
        finally:
            for note in file.document.notes:
                (notice or Listener().notice)(note)
        setup = replace(setup, source=source, irace_flags=with_effect(irace_flags or {}))
        yield FileSetup(**vars(setup), is_scenario=file.kind == "scenario", workers=file.workers)


def setup_from_document(document: Document, folder: Path, overrides: Mapping[str, Any]) -> Setup:
    if not isinstance(document.data, dict):
        raise InputError(
            f"{document.source}: a spec is a mapping with `target`, `instances`, `budget`, "
            "and `candidates` or `parameters`. `racing init` writes one."
        )
    target = document.data.get("target")
    is_python = isinstance(target, dict) and "python" in target
    document.keep_as_typed(lambda path: _is_text(path, instances_too=not is_python))
    folder = folder.absolute()
    return build_setup(
        overridden(document.data, overrides),
        folder,
        lambda given, key: find_instances(given, folder, key, document.notes),
        document.spellings(),
        document.notes,
    )


def was_begun_by_1_0(folder: Path | None) -> bool:
    """Its specs have no `hold_back`. A run without an evaluation starts afresh."""
    try:
        glance = glance_at(folder) if folder else None
    except (InputError, RunError, OSError):  # opening the run says what is wrong with its folder
        return False
    if glance is None or not glance.progress.evaluation_count:
        return False
    return "hold_back" not in glance.header.spec.data


def _is_text(path: KeyPath, *, instances_too: bool) -> bool:
    """Whether the scalar at this path is a word, however much it looks like a number."""
    match path:
        case ("target", "command", *_) | ("target", "cwd") | ("parameters", _, "switch", _):
            return True
        case ("instances" | "test_instances", "list" | "folder"):
            return True
        case ("candidates" | "warm_start", int()) | ("warm_start",):
            return True
        case ("instances" | "test_instances", int(), "id" | "path" | "args", *_):
            return instances_too
        case ("instances" | "test_instances", int()):
            return instances_too
    return False
