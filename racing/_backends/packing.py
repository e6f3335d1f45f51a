"""Values as bytes for another process."""

import io
import marshal
import pickle
from types import CodeType
from typing import Any

from racing._backends.script_code import Parcel
from racing._errors import InputError
from racing._evaluation import Task


def pack(value: object, what: str) -> bytes:
    """A value as bytes for another process. Lambdas and notebook functions go by value."""
    import cloudpickle

    parcel = Parcel(value)

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, item: object) -> Any:
            if isinstance(item, CodeType):  # cloudpickle drops the file name that tracebacks need
                return marshal.loads, (marshal.dumps(item),)
            parcel.note(item)
            return super().reducer_override(item)

    try:
        Pickler(buffer := io.BytesIO()).dump(parcel)
        return buffer.getvalue()
    except Exception as error:
        raise InputError(
            f"{what} cannot be sent to a worker process: {error}. Create open files, locks and "
            "connections inside the target, or run in this process with workers=0."
        ) from None


PackedTask = tuple[float | None, bytes]
"""The cap stands apart, for a process that must enforce it but cannot unpack the config."""


def pack_task(task: Task) -> PackedTask:
    if all(type(value) in (str, int, float, bool) for value in task.config.values()):
        return task.cap, pickle.dumps(tuple(task))
    return task.cap, pack(tuple(task), f"The config of {task.name}")
