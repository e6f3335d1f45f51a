"""The forms in which a spec names its instances."""

import glob
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from numbers import Number
from pathlib import Path
from typing import Any

from racing._errors import InputError, Mistake, SpecError, blame, suggest
from racing._evaluation import Instance
from racing._formats.document import Origin
from racing._formats.text import read_text
from racing._targets.words import split_words

MAX_INSTANCES = 1_000_000
MAX_LIST_BYTES = 64 << 20
_ENTRY_KEYS = ("id", "path", "args")
_PATH = re.compile(r"[^:\s]*/[^/\s]*\.[A-Za-z]\w*")
_WILDCARD = re.compile(r"[*?[]")


def find_instances(
    given: Any, folder: Path, key: str, notes: list[str] | None = None
) -> list[Instance]:
    """Instances from a spec file: a glob, a folder, `{list: FILE}`, or a list of entries.

    Paths start at `folder`. A file's id is its path as written, and its value is absolute.
    """
    with blame(key):
        if isinstance(given, str | os.PathLike):
            return _distinct(_matching(os.fspath(given), folder))
        if isinstance(given, Mapping) and list(given) == ["list"]:
            return _distinct(_listed(folder / str(given["list"]), folder, notes))
        if isinstance(given, Mapping) and given.keys() == {"list", "folder"}:
            inside = "" if given["folder"] is None else str(given["folder"])
            return _distinct(_listed_inside(folder / str(given["list"]), inside, folder, notes))
        if not isinstance(given, list):
            raise InputError(
                f"must be a glob, a folder, {{list: FILE}} or a list, got {given!r:.60}. For that "
                f"one value, write [{given!r:.60}]."
            )
        _check_count(len(given))
        return _distinct(_entries(given, folder, key))


def wrap_instances(given: Any, key: str) -> list[Instance]:
    """Instances from Python: a glob or a folder, or else any objects, in a mapping by id or not."""
    if isinstance(given, str | os.PathLike):
        return find_instances(given, Path(), key)
    with blame(key):
        with suppress(TypeError, OverflowError):  # without a length, they are counted below
            _check_count(len(given))
        if isinstance(given, Mapping):
            return _distinct(Instance(str(name), value) for name, value in given.items())
        if isinstance(given, set | frozenset):
            raise InputError("must be a list: the order of a set differs from run to run.")
        if not isinstance(given, Iterable):
            raise InputError(f"must be a list, a mapping, a glob or a folder, got {given!r:.60}.")
        return _distinct(Instance(_label(each, place), each) for place, each in enumerate(given))


def _matching(pattern: str, folder: Path) -> list[Instance]:
    path = folder / Path(os.path.expanduser(pattern))  # noqa: PTH111
    if os.path.isdir(path):  # noqa: PTH112
        inside = glob.glob("**", root_dir=path, recursive=True)  # noqa: PTH207
        names = [str(Path(pattern, name)) for name in inside if (path / name).is_file()]
    elif _exists(path, files_only=True):
        names = [pattern]
    else:
        names = glob.glob(os.path.expanduser(pattern), root_dir=folder, recursive=True)  # noqa: PTH111, PTH207
        names = [name for name in names if (folder / name).is_file()] or names
    if not names:
        raise InputError(f"no file matches {pattern} in {folder.absolute()}. Check the path.")
    _check_count(len(names))
    files = (_file(name, folder) for name in sorted(names, key=_natural_order))
    return [each._replace(is_found=True) for each in files]


def _listed(path: Path, folder: Path, notes: list[str] | None) -> Iterable[Instance]:
    """A line is an instance and its extra arguments. A path starts at the list or at the spec."""
    for line, origin in _lines(path, notes, comment=r"(?:^|\s)#.*"):
        with origin.blamed():
            whole = any(_exists(base / line) for base in (path.parent, folder))
            name, *args = [line] if whole else _words(line)
            base = next((base for base in (path.parent, folder) if _exists(base / name)), None)
            instance = _value(name, 0, folder) if base is None else _file(name, base)
        yield instance._replace(id=" ".join([name, *args]), args=tuple(args))


def _listed_inside(
    path: Path, inside: str, folder: Path, notes: list[str] | None
) -> Iterable[Instance]:
    """As irace reads a list: each line goes after the folder, if any, and need not name a file."""
    base = os.path.abspath(folder / os.path.expanduser(inside)) if inside else ""  # noqa: PTH100, PTH111
    for line, origin in _lines(path, notes, comment="#.*"):
        with origin.blamed():
            name, *args = [line] if base and _exists(Path(base, line)) else _words(line)
        value = os.path.join(base, os.path.expanduser(name))  # noqa: PTH111, PTH118
        label = " ".join([os.path.join(inside, name), *args])  # noqa: PTH118
        yield Instance(label, value, tuple(args), value.startswith("/") and _exists(Path(value)))


def _lines(path: Path, notes: list[str] | None, comment: str) -> Iterable[tuple[str, Origin]]:
    text = read_text(path, max_bytes=MAX_LIST_BYTES, notes=notes)
    if text.count("\n") >= MAX_INSTANCES:  # before the first of a million files is looked up
        with Origin(str(path)).blamed():
            _check_count(len(re.findall(r"^[^\S\n]*+[^\s#]", text, re.MULTILINE)))
    for number, whole in enumerate(text.split("\n"), 1):
        if line := re.sub(comment, "", whole).strip():
            yield line, Origin(str(path), number)


def _words(line: str) -> list[str]:
    """A backslash escapes a space or a quote. Elsewhere it is that of a Windows path."""
    return split_words(re.sub(r"""\\(?![ "'])""", "/", line))


def _entries(given: list[Any], folder: Path, key: str) -> Iterator[Instance]:
    """A file that several globs match counts once."""
    found = set()
    for place, entry in enumerate(given):
        with blame(key, place):
            instances = _entry(entry, place, folder, key)
        for each in instances:
            if not each.is_found:
                yield each
            elif (each.value, each.args) not in found:
                found.add((each.value, each.args))
                yield each


def _entry(entry: Any, place: int, folder: Path, key: str) -> list[Instance]:
    if isinstance(entry, str) and _is_glob(entry, folder):
        return _matching(entry, folder)
    if not (isinstance(entry, Mapping) and ("path" in entry or entry.keys() <= {"id", "args"})):
        return [_value(entry, place, folder)]
    if unknown := [name for name in entry if name not in _ENTRY_KEYS]:
        advice = {name: f"unknown key. {suggest(name, _ENTRY_KEYS)}" for name in unknown}
        raise SpecError(*(Mistake((key, place, name), text) for name, text in advice.items()))
    args = entry.get("args") or []
    words = tuple(map(str, args if isinstance(args, list) else split_words(str(args))))
    if "path" in entry:
        path = str(entry["path"])
        is_glob = "id" not in entry and _is_glob(path, folder)
        instances = _matching(path, folder) if is_glob else [_file(path, folder)]
    elif "id" in entry:
        instances = [Instance(str(entry["id"]), entry["id"])]
    else:
        raise InputError("give this instance a `path` or an `id`.")
    return [
        each._replace(id=str(entry.get("id", " ".join([each.id, *words]))), args=words)
        for each in instances
    ]


def _is_glob(text: str, folder: Path) -> bool:
    """In a list, text such as `x*y` or `2*n/3` is a value, and so is a file's own name."""
    if not _WILDCARD.search(text) or "\0" in text or _exists(folder / text):
        return False
    if _PATH.fullmatch(text):
        return True
    matches = glob.iglob(os.path.expanduser(text), root_dir=folder, recursive=True)  # noqa: PTH111, PTH207
    return bool(re.search(r"/|\.[A-Za-z]", text)) and any(matches)


def _value(value: Any, place: int, folder: Path) -> Instance:
    """Text that names a file is that file. So is text that plainly should, which is an error."""
    if isinstance(value, str) and (
        _PATH.fullmatch(value) or _exists(folder / value, files_only=True)
    ):
        return _file(value, folder)
    return Instance(_label(value, place), value)


def _file(name: str, folder: Path) -> Instance:
    path = folder / os.path.expanduser(name)  # noqa: PTH111
    if not _exists(path):
        raise InputError(f"there is no file {name} in {folder.absolute()}.")
    return Instance(name, os.path.abspath(path), is_file=True)  # noqa: PTH100


def _exists(path: Path, *, files_only: bool = False) -> bool:
    """False, and no error, for text that is too long or too odd to be a path."""
    return (os.path.isfile if files_only else os.path.exists)(path)


def _label(value: Any, place: int) -> str:
    readable = isinstance(value, str | os.PathLike | Number)
    return str(value) if readable and len(str(value)) <= 200 else f"#{place + 1}"


def _natural_order(name: str) -> tuple[list[Any], str]:
    parts = re.split(r"([0-9]+)", name)
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name


def _check_count(count: int) -> None:
    if count > MAX_INSTANCES:
        raise InputError(
            f"there are more than {MAX_INSTANCES:,}, which is the limit. Use a sample of them."
        )


def _distinct(found: Iterable[Instance]) -> list[Instance]:
    """An instance that is listed again counts again, under a numbered id."""
    instances: list[Instance] = []
    seen: Counter[str] = Counter()
    for instance in found:
        seen[instance.id] += 1
        again = seen[instance.id]
        instances.append(
            instance._replace(id=f"{instance.id} ({again})") if again > 1 else instance
        )
        _check_count(len(instances))
    if not instances:
        raise InputError("there are none. A run needs at least one instance.")
    return instances
