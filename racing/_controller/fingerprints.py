"""Digests of all that we can see of a target and its instances, each under a name for a message."""

import ast
import os
import sys
import warnings
from collections.abc import Iterator
from itertools import islice
from numbers import Number
from pathlib import Path
from typing import Any

from racing._controller.digests import MOST_BYTES, MOST_OBJECTS, Digester, file_digest
from racing._controller.identity import WHOLLY_COMPARED_BYTES, portable_id
from racing._controller.setup import Setup
from racing._controller.target_state import is_installed, target_digests, without_folder
from racing._targets.command import CommandTarget

INSTANCE = "the instance "
"""How the names of instances begin. All others belong to the target."""

_MOST_FILES = 10_000
_MOST_MODULES = 200
_PROGRAMS = (".py", ".sh", ".jar", ".r", ".jl", ".js", ".pl", ".rb")
_SETTINGS = (".json", ".yaml", ".yml", ".toml", ".ini", ".cfg", ".conf")


def of_files(setup: Setup) -> dict[str, str]:
    """Programs, modules and instance files, which a run is not expected to change."""
    programs = [each for each in _named_files(setup) if _is_a_program(each)]
    programs += [setup.code] if isinstance(setup.code, Path) else []
    found = _by_name(_with_imports(programs, setup.folder), setup.folder)
    instances = [*setup.instances, *setup.test_instances]
    share = 2 * MOST_BYTES // len(instances)
    for instance in instances:
        value, name = instance.value, INSTANCE + portable_id(instance.id)
        if not (instance.is_file or may_be_a_path(value)):
            continue
        if os.path.isdir(value):  # noqa: PTH112
            files = list(islice(_files_below(Path(value)), _MOST_FILES // len(instances)))
            for file in files:
                inside = file.relative_to(value)
                _add(found, f"{name} (its file {inside})", file_digest(file, share // len(files)))
        elif os.path.isfile(value) and Path(value).stat().st_size > WHOLLY_COMPARED_BYTES:  # noqa: PTH113
            _add(found, name, file_digest(Path(value), share))
    return found


def of_state(setup: Setup) -> dict[str, str]:
    """Objects and files of settings, in which a target may also keep a counter or a cache."""
    settings = [each for each in _named_files(setup) if each.suffix.lower() in _SETTINGS]
    found = _by_name(settings, setup.folder)
    if callable(setup.code):
        found |= target_digests(setup.code, setup.folder)
    instances = [*setup.instances, *setup.test_instances]
    size, count = 2 * MOST_BYTES // len(instances), max(4 * MOST_OBJECTS // len(instances), 20)

    def content_of(text: str) -> str:
        if may_be_a_path(text) and os.path.isfile(text):  # noqa: PTH113
            return file_digest(Path(text), size // 4)
        return without_folder(text, setup.folder)

    for instance in instances:
        if not isinstance(instance.value, str | os.PathLike | Number):
            digester = Digester(_is_own_class, content_of, size, count)
            found[INSTANCE + instance.id] = digester.digest(instance.value)
    return found


def _add(found: dict[str, str], name: str, digest: str) -> None:
    """Files in different folders can have one name."""
    found[name] = found.get(name, "") + digest


def _by_name(files: list[Path], folder: Path) -> dict[str, str]:
    found: dict[str, str] = {}
    for file in files:
        name = file.relative_to(folder) if file.is_relative_to(folder) else file.name
        _add(found, f"the file {name}", file_digest(file))
    return found


def _is_own_class(value: Any) -> bool:
    file = getattr(sys.modules.get(getattr(value, "__module__", "")), "__file__", None)
    is_class = isinstance(value, type)
    return is_class and (value.__module__ == "__main__" or not (file is None or is_installed(file)))


def may_be_a_path(value: Any) -> bool:
    """A bare word is a name, whatever files lie in the current folder."""
    if isinstance(value, str):
        return len(value) < 4_096 and ("/" in value or "." in value) and bool(value.strip("./"))
    return isinstance(value, os.PathLike)


def _files_below(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(each for each in folders if not each.startswith((".", "__")))
        files = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
        yield from filter(os.path.isfile, files)


def _named_files(setup: Setup) -> Iterator[Path]:
    """Those of the project that are words of the command, or that `python -m` runs."""
    if not isinstance(target := setup.target, CommandTarget):
        return
    words = target.line.words
    for before, word in zip(("", *words), words, strict=False):
        names = [word.rpartition("=")[2]]
        if before == "-m":
            names = [word.replace(".", "/") + end for end in (".py", "/__main__.py")]
        paths = (target.cwd / name for name in names if os.path.isfile(target.cwd / name))  # noqa: PTH113
        yield from (path for path in paths if path.is_relative_to(setup.folder))


def _is_a_program(file: Path) -> bool:
    return file.suffix.lower() in _PROGRAMS or (not file.suffix and os.access(file, os.X_OK))


def _with_imports(programs: list[Path], folder: Path) -> list[Path]:
    """And the user's modules that they import, found without running them."""
    files = list(dict.fromkeys(programs))
    roots = [*dict.fromkeys(each.parent for each in files), folder]
    for file in files:
        if file.suffix == ".py" and len(files) < _MOST_MODULES:
            files += [each for each in dict.fromkeys(_imported(file, roots)) if each not in files]
    return files


def _imported(file: Path, roots: list[Path]) -> Iterator[Path]:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError, RecursionError):  # running it will say so
        return
    for node in ast.walk(tree):
        if not isinstance(node, ast.Import | ast.ImportFrom):
            continue
        level, package = getattr(node, "level", 0), getattr(node, "module", None) or ""
        for root in file.parents[level - 1 : level] if level else roots:
            for alias in node.names:
                path = root
                for part in filter(None, f"{package}.{alias.name}".split(".")):
                    path = path / part
                    yield from filter(
                        os.path.isfile, (path / "__init__.py", path.with_suffix(".py"))
                    )
