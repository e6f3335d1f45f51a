"""The functions and classes of the user's script or notebook, in a process that has not run it.

They reach a worker by value. But `pickle` looks them up by name in `__main__`, so a target could
not hand them to `multiprocessing` unless they are put there.
"""

import multiprocessing
import pickle
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.context import get_spawning_popen
from types import FunctionType
from typing import Any


@dataclass(frozen=True)
class Parcel:
    """It unpickles as its `value`. The `definitions` are noted while that is being pickled."""

    value: object
    definitions: dict[str, object] = field(default_factory=dict)

    def note(self, item: object) -> None:
        if not isinstance(item, FunctionType | type) or item.__module__ != "__main__":
            return
        name = item.__qualname__
        if _script().get(name) is item:
            self.definitions[name] = item

    def __reduce__(self) -> tuple[Any, ...]:
        return _opened, (self.value, self.definitions)


def _opened(value: object, definitions: dict[str, object]) -> object:
    if definitions:
        _script().update(definitions)
        settings = multiprocessing.current_process()._config  # type: ignore[attr-defined]
        settings.setdefault(__name__, _ForSpawnedPools()).update(definitions)
    return value


class _ForSpawnedPools(dict[str, object]):
    """It takes the definitions to a pool's processes where those are spawned and not forked.

    They unpickle their parent's settings before any work, and no public hook runs so early.
    """

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        sendable = {}
        # joblib spawns processes too, but sends them their functions by value.
        if type(get_spawning_popen()).__module__.startswith("multiprocessing."):
            for name, each in self.items():
                with suppress(Exception):  # by now its globals may hold a lock or an open file
                    cloudpickle.dumps(each)
                    sendable[name] = each
        return _inherited, (cloudpickle.dumps(sendable),)


def _inherited(packed: bytes) -> _ForSpawnedPools:
    definitions = _ForSpawnedPools(pickle.loads(packed))
    _script().update(definitions)
    return definitions


def _script() -> dict[str, Any]:
    return vars(sys.modules["__main__"])
