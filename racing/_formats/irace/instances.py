"""A scenario's training and test instances, with the words that irace would give the runner."""

import glob
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from racing._errors import InputError
from racing._evaluation import Instance
from racing._formats.document import Document, Origin
from racing._formats.instances import MAX_INSTANCES, MAX_LIST_BYTES, find_instances
from racing._formats.irace.paths import find, shown, written
from racing._formats.irace.r_values import as_text
from racing._formats.irace.settings import Settings
from racing._formats.irace.switches import doubts_about
from racing._formats.text import read_text
from racing._targets.shell_words import expand_variables, shell_words
from racing._targets.words import split_words

Line = tuple[str, Origin]


def add_instances(document: Document, settings: Settings) -> None:
    """The target must have been added, since a relative path starts where it runs."""
    reader = _LineReader(settings.folder / document.data["target"].get("cwd", "."))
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
            document.data[key] = _inline(settings, inline, reader)
        elif found := _stored(settings, *options[1:], reader):
            document.data[key] = found
        elif key == "instances":
            raise origin.error("there are no instances. Set this, or trainInstancesFile.")
    document.notes += [origin.say(doubt) for doubt, origin in reader.doubts.items()]
    if "test_instances" in document.data:
        with suppress(InputError):  # a run reports missing files, and a conversion needs none
            _keep_tests_fresh(document, settings.folder)


class _LineReader:
    """Gives an instance's words. `doubts` has each doubt once, with the first line that raised it.

    A shell would break up a name with spaces, and drop the backslashes of a Windows path. If such
    a file exists, the runner gets that file instead.
    """

    def __init__(self, cwd: Path) -> None:
        self.cwd = cwd
        self.doubts: dict[str, Origin] = {}

    def words(self, line: str, origin: Origin, folder: str = "") -> list[str]:
        """irace puts the folder and a slash before the line, even before an absolute path."""
        if folder and os.path.exists(f"{folder}/{line}"):  # noqa: PTH110
            return [f"{folder}/{line}"]
        doubts = list(doubts_about(line, splits_last=True))
        slashed = re.sub(r"""\\(?![ "'$])""", "/", line)
        with origin.blamed():
            words = _split(slashed, folder)
            if slashed != line and not self._names_a_file(words, unlike=line.split()):
                words = _split(line, folder)
                doubts.append(
                    "backslashes are dropped here, as by irace's shell. Write / in paths."
                )
        if folder and words[0].startswith((f"{folder}//", f"{folder}/~")):
            doubts.append(
                f"as in irace, {folder}/ is put before this path. To list full paths, set the "
                'folder of instances to "".'
            )
        for doubt in doubts:
            self.doubts.setdefault(doubt, origin)
        return words

    def _names_a_file(self, words: list[str], unlike: list[str]) -> bool:
        paths = (word.rpartition("=")[2] for word in words if word not in unlike)
        return any(path and os.path.exists(self.cwd / path) for path in paths)  # noqa: PTH110


def _split(line: str, folder: str) -> list[str]:
    name, *args = shell_words(f"/{line}" if folder else line) or [""]
    return [folder + name, *args]


def _inline(settings: Settings, option: str, reader: _LineReader) -> list[dict[str, Any]]:
    entries, origin = [], settings.origin(option)
    for text in map(as_text, settings.given[option].vector):
        if settings.as_in_1_0:
            with origin.blamed():
                name, *args = split_words(text) or [""]
        else:
            settings.refuse_escapes(option, text)
            name, *args = reader.words(text, origin)
        entries.append({"id": name} | ({"args": args} if args else {}))
    return entries


def _stored(settings: Settings, file_option: str, folder_option: str, reader: _LineReader) -> Any:
    file = find(settings, file_option)
    folder = find(settings, folder_option, "Instances" if "train" in folder_option else "")
    if file is None:
        return written(settings, folder_option, folder, settings.folder) if folder else ""
    lines = [] if settings.as_in_1_0 else list(_lines(file))
    if folder and folder_option not in settings.given:
        folder = _default_folder(settings, folder, lines, reader.cwd)
    elif folder and not settings.as_in_1_0:
        folder = _as_a_shell_finds(folder)
    inside = written(settings, folder_option, folder, settings.folder) if folder else ""
    listed = {"list": written(settings, file_option, file, settings.folder), "folder": inside}
    words = [reader.words(*line, str(folder or "")) for line in lines]
    if not words or _reads_as(listed, settings.folder, words):
        return listed
    return [_entry(_instance(*each), settings.folder if folder else None) for each in words]


def _lines(file: Path) -> Iterator[Line]:
    """None if the file cannot be read. A run reports that, and a conversion needs no instances."""
    with suppress(InputError):
        lines = read_text(file, max_bytes=MAX_LIST_BYTES).split("\n")
        source = str(shown(file))
        for number, whole in enumerate(lines if len(lines) <= 2 * MAX_INSTANCES else (), 1):
            if line := whole.partition("#")[0].strip():
                yield line, Origin(source, number)


def _default_folder(settings: Settings, folder: Path, lines: list[Line], cwd: Path) -> Path | None:
    """Up to irace 3 a list's names were inside ./Instances. irace 4 passes them as they are."""
    if not os.path.isdir(folder):  # noqa: PTH112
        return None
    if settings.as_in_1_0 or settings.old_names:
        return folder
    names = {name for line, _ in lines for name in (line, line.replace("\\", "/").split()[0])}
    if any(os.path.exists(cwd / name) for name in names):  # noqa: PTH110
        return None
    if not any(os.path.exists(f"{folder}/{name}") for name in names):  # noqa: PTH110
        return None
    settings.notes.append(
        settings.origin("trainInstancesFile").say(
            f"the listed files are taken from {shown(folder)}, as in irace 3. irace 4 needs "
            "trainInstancesDir for that."
        )
    )
    return folder


def _as_a_shell_finds(folder: Path) -> Path:
    """irace's users write /scratch/$USER, and a ? in place of each space."""
    if os.path.isdir(folder):  # noqa: PTH112
        return folder
    text = expand_variables(str(folder))
    matches = glob.glob(text) if "?" in text and "*" not in text else []  # noqa: PTH207
    return Path(matches[0] if len(matches) == 1 else text)


def _reads_as(listed: dict[str, str], folder: Path, words: list[list[str]]) -> bool:
    """Whether a spec can name the list. If not, it must spell the instances out."""
    try:
        found = find_instances(listed, folder, "instances")
    except InputError:
        return False
    return [[each.value, *each.args] for each in found] == words


def _instance(value: str, *args: str) -> Instance:
    is_file = value == os.path.abspath(value) and os.path.exists(value)  # noqa: PTH100, PTH110
    return Instance(value, value, args, is_file)


def _keep_tests_fresh(document: Document, folder: Path) -> None:
    """irace lets a test instance be a training instance too, which would flatter the verdict."""
    training, tests = (
        find_instances(document.data[key], folder, key) for key in ("instances", "test_instances")
    )
    seen = {each.essence for each in training}
    fresh = [each for each in tests if each.essence not in seen]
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


def _entry(instance: Instance, start: Path | None) -> dict[str, Any]:
    entry: dict[str, Any] = {"id": instance.value}
    if instance.is_file:
        entry = {"path": os.path.relpath(instance.value, start) if start else instance.value}
    return entry | ({"args": [*instance.args]} if instance.args else {})
