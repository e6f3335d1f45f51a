"""Short texts that are equal for equal values in any process, at a bounded cost.

Data that is too large for its allowance is sampled at evenly spaced places.
"""

import dataclasses
import io
import logging
import marshal
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from hashlib import blake2b
from itertools import islice
from pathlib import Path
from types import CodeType, FunctionType, MemberDescriptorType, MethodType, ModuleType
from typing import Any
from zlib import crc32

import numpy as np

MOST_BYTES = 256 << 20
MOST_OBJECTS = 100_000

_MOST_DEPTH = 40
_MOST_IN_A_SET = 1_000
_SAMPLE_BYTES = 4_096
_MOST_SAMPLES = 1_024
_NUMBERS = frozenset({int, float, bool, complex, type(None)})
_PYTHON = f"py{sys.version_info.major}.{sys.version_info.minor}:"
_WITHOUT_STATE = (io.IOBase, Iterator, logging.Logger, threading.Thread, os._Environ)


def file_digest(path: Path, most_bytes: int = MOST_BYTES) -> str:
    try:
        with path.open("rb") as file:
            size, checksum = os.fstat(file.fileno()).st_size, 0
            for start, length in _pieces(size, most_bytes):
                checksum = crc32(os.pread(file.fileno(), length, start), checksum)
    except OSError:
        return "#unreadable"
    return f"#{size}:{checksum:x}"


def are_comparable(one: str, other: str) -> bool:
    """Byte code differs between versions of Python, so it is compared only within one."""
    return len({each.partition(":")[0] for each in (one, other) if each.startswith("py")}) < 2


def attributes_of(value: Any) -> dict[str, Any]:
    """What an object holds, without a dataclass's fields that have `compare=False`."""
    found = dict(getattr(value, "__dict__", {}))
    for kind in type(value).__mro__:
        slots = vars(kind).items() if "__slots__" in vars(kind) else ()
        names = [name for name, each in slots if isinstance(each, MemberDescriptorType)]
        found |= {name: getattr(value, name) for name in names if hasattr(value, name)}
    fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    ignored = {each.name for each in fields if not each.compare}
    return {name: each for name, each in found.items() if name not in ignored}


def captured_by(function: FunctionType) -> dict[str, Any]:
    found = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            found[name] = cell.cell_contents
        except ValueError:  # not assigned yet
            continue
    return found


@dataclasses.dataclass
class Digester:
    """Makes the digest of one value, and uses up its allowance on it.

    `follows` is shown each function, class and module, and says whether it is the user's own.
    `path_text` gives what stands for a text that may be a path.
    """

    follows: Callable[[Any], bool]
    path_text: Callable[[str], str]
    bytes_left: int = MOST_BYTES
    objects_left: int = MOST_OBJECTS
    _inside: set[int] = dataclasses.field(default_factory=set)
    _has_code: bool = False

    def digest(self, value: Any) -> str:
        """A short number stands for itself, so that a message can quote it."""
        if type(value) in _NUMBERS and sys.getsizeof(value) < 40:
            return repr(value)
        text = self._of(value).hex()
        return f"{_PYTHON if self._has_code else ''}#{text}"

    def _of(self, value: Any) -> bytes:
        self.objects_left -= 1
        if self.objects_left < 0 or id(value) in self._inside or len(self._inside) > _MOST_DEPTH:
            return b""
        self._inside.add(id(value))
        try:
            data = self._leaf(value) or b"".join(map(self._of, self._parts(value)))
        except Exception:  # the user's objects can raise anything, and must not stop the run
            data = type(value).__qualname__.encode()
        finally:
            self._inside.remove(id(value))
        return blake2b(data, digest_size=8).digest()

    def _leaf(self, value: Any) -> bytes | None:
        if type(value) in _NUMBERS:
            return marshal.dumps(value, 2)
        if isinstance(value, np.generic) and type(value.item()) in _NUMBERS:
            return marshal.dumps(value.item(), 2)
        if isinstance(value, str | os.PathLike):
            text = self.path_text(os.fsdecode(value))
            return self._bulk(np.frombuffer(text.encode(errors="backslashreplace"), np.uint8))
        if isinstance(value, bytes | bytearray):
            return self._bulk(np.frombuffer(value, np.uint8))
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return self._bulk(np.asarray(value))
        if isinstance(value, set | frozenset):
            return self._unordered(value)
        if type(value) in (list, tuple):
            sample = _spread(value, self.bytes_left // 256)
            if set(map(type, sample)) <= _NUMBERS:
                self.bytes_left -= 256 * len(sample)
                return marshal.dumps([len(value), *sample], 2)
        return None

    def _parts(self, value: Any) -> Iterable[Any]:
        if isinstance(value, list | tuple | deque):
            return [len(value), *_spread(value, self.objects_left // 4)]
        if isinstance(value, dict):
            items = _spread(value.items(), self.objects_left // 8)
            if len(items) == len(value) and all(type(key) is str for key in value):
                items.sort(key=lambda item: item[0])  # it may have been filled from a set
            return [len(value), *(each for item in items for each in item)]
        if isinstance(value, CodeType):
            self._has_code = True
            return value.co_code, value.co_consts, value.co_names
        if isinstance(value, MethodType):
            return value.__func__, value.__self__
        if isinstance(value, FunctionType | type | ModuleType):
            name = getattr(value, "__qualname__", value.__name__)
            is_own = self.follows(value)
            if not isinstance(value, FunctionType):
                return [name]
            inner = [each for each in captured_by(value).values() if callable(each)]
            return [value.__code__] if is_own else [name, *inner]  # a library's decorator
        return self._state(value)

    def _state(self, value: Any) -> Iterable[Any]:
        kind = type(value)
        if self.follows(kind):
            number = complex(value) if isinstance(value, int | float) else None
            return kind.__qualname__, attributes_of(value), number
        if isinstance(value, _WITHOUT_STATE):
            return [kind.__qualname__]
        if isinstance(value, np.ndarray):
            step = value.size // max(self.objects_left // 4, 1) + 1
            return value.shape, value.flat[::step].tolist()
        if kind.__name__ == "DataFrame" and hasattr(value, "items"):
            return [each for column in value.items() for each in column]
        if hasattr(kind, "__array__"):
            return [np.asarray(value.detach() if hasattr(kind, "detach") else value)]
        if callable(value) and hasattr(value, "__wrapped__"):
            return [value.__wrapped__]
        reduced = value.__reduce_ex__(4)  # what pickling would save, but nothing is pickled
        return [reduced] if isinstance(reduced, str) else [kind.__qualname__, *reduced[1:3]]

    def _bulk(self, array: np.ndarray) -> bytes:
        flat = array.reshape(-1) if array.flags.c_contiguous else array.flat
        width, checksum = array.itemsize or 1, 0
        for start, length in _pieces(array.size * width, self.bytes_left):
            piece = flat[start // width : -(-(start + length) // width)]
            checksum = crc32(piece.tobytes(), checksum)
            self.bytes_left -= length
        return f"{array.shape} {checksum}".encode()

    def _unordered(self, items: set | frozenset) -> bytes:
        """The order of a set differs between processes, so it must not decide what is looked at."""
        if len(items) <= self.objects_left and set(map(type, items)) <= {str, int, float}:
            self.objects_left -= len(items)
            return repr(sorted(map(repr, items))).encode()
        if len(items) > _MOST_IN_A_SET:
            return str(len(items)).encode()
        count = len(items)
        share = {"bytes_left": self.bytes_left // count, "objects_left": self.objects_left // count}
        each_own = [dataclasses.replace(self, **share) for _ in items]  # type: ignore[arg-type]
        digests = sorted(own._of(item) for own, item in zip(each_own, items, strict=True))
        self.objects_left -= sum(share["objects_left"] - own.objects_left for own in each_own)
        return b"set" + b"".join(digests)


def _spread(items: Any, most: int) -> list[Any]:
    step = len(items) // max(most, 16) + 1
    return list(items[::step] if type(items) in (list, tuple) else islice(items, 0, None, step))


def _pieces(size: int, most: int) -> Sequence[tuple[int, int]]:
    """The starts and lengths of what to read: everything, or samples that include both ends."""
    if size <= max(most, 2 * _SAMPLE_BYTES):
        return [(start, min(1 << 20, size - start)) for start in range(0, size, 1 << 20)]
    count = min(max(most // _SAMPLE_BYTES, 2), _MOST_SAMPLES)
    last = size - _SAMPLE_BYTES
    return [(last * place // (count - 1), _SAMPLE_BYTES) for place in range(count)]
