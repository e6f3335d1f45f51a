"""The user's files on another machine: each at its own path, beneath one folder there.

Relative paths therefore work unchanged, and only absolute ones are rewritten. Workers import this.
"""

import os
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass, replace
from pathlib import PurePath
from typing import Any

from racing._backends.protocol import Workload
from racing._evaluation import Attempt
from racing._targets import Target
from racing._targets.table import TableTarget

_ABSOLUTE = re.compile(r"([^/]*=|-\w)?(/.*)", re.DOTALL)  # also after --file= or -f


@dataclass(frozen=True)
class Mirror:
    """`shipped` are the files and folders that were copied beneath `root`.

    `cwd` and `import_path` are those of the process that started the run. With nothing shipped
    and no `root`, this stands for a shared disk.
    """

    cwd: str
    import_path: tuple[str, ...] = ()
    shipped: frozenset[str] = frozenset()
    root: str = ""

    def locate(self, text: str) -> str:
        """The text with its absolute path moved, if it has one that was shipped."""
        match = _ABSOLUTE.fullmatch(text)
        if not match or not is_within(os.path.normpath(match[2]), self.shipped):
            return text
        copy = self.root + match[2]
        is_installed = not os.path.exists(copy) and os.path.exists(match[2])  # noqa: PTH110
        return text if is_installed else (match[1] or "") + copy

    def enter(self) -> None:
        """Work and import from here as the process that started the run does from its own."""
        os.chdir(self.root + self.cwd)
        sys.path[:0] = [self.root + folder for folder in self.import_path]

    def relocate(self, workload: Workload) -> Workload:
        instances = [
            each._replace(
                value=_moved(each.value, self.locate), args=tuple(map(self.locate, each.args))
            )
            for each in workload.instances
        ]
        target = _rewritten(workload.target, self.locate)
        return replace(workload, target=target, instances=instances)

    def as_at_home(self, attempt: Attempt) -> Attempt:
        """A failure with the paths that the user knows, so that its command can be pasted."""
        if attempt.status == "ok" or not attempt.extras or not self.root:
            return attempt
        extras = {key: _moved(item, self.unlocate) for key, item in attempt.extras.items()}
        return attempt._replace(extras=extras)

    def unlocate(self, text: str) -> str:
        return text.replace(self.root, "")


def is_within(path: str, tops: frozenset[str]) -> bool:
    while path not in tops:
        path, name = os.path.split(path)
        if not name:
            return False
    return True


def texts_in(target: Target) -> list[str]:
    """Every word and path in a target's settings."""
    found: list[str] = []

    def note(text: str) -> str:
        found.append(text)
        return text

    _rewritten(target, note)
    return found


def _rewritten(value: Any, change: Callable[[str], str]) -> Any:
    """Our own settings with each text changed. The user's objects are not looked into."""
    if isinstance(value, TableTarget):
        return value
    if is_dataclass(value) and type(value).__module__.startswith("racing."):
        names = [each.name for each in fields(value) if each.init]
        changed = {name: _rewritten(getattr(value, name), change) for name in names}
        return replace(value, **changed)  # type: ignore[type-var]
    if type(value) is dict:
        return {key: _rewritten(item, change) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_rewritten(item, change) for item in value)
    return _moved(value, change)


def _moved(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, PurePath):
        return type(value)(change(str(value)))
    return change(value) if type(value) is str else value
