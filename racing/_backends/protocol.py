"""What every backend offers, and what it is given."""

import io
import marshal
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import CodeType
from typing import Any, Protocol

from racing._errors import InputError
from racing._evaluation import Attempt, Instance, Task
from racing._targets import Target

Finished = tuple[Task, Attempt]


@dataclass(frozen=True)
class Workload:
    """All that a worker needs beside its tasks. Each evaluation may use `cpus` processors.

    The rest is for a cluster: other `needs` by Ray's names, and what to `ship` from `folder`.
    """

    target: Target
    instances: Sequence[Instance]
    cpus: float = 1
    needs: Mapping[str, float] = field(default_factory=dict)
    ship: bool | Sequence[str] = True
    folder: Path | None = None

    def evaluate(self, task: Task) -> Attempt:
        return self.target.evaluate(task, self.instances[task.instance])


def pack(value: object, what: str) -> bytes:
    """A value as bytes for another process. Lambdas and notebook functions go by value."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, item: object) -> Any:
            if isinstance(item, CodeType):  # cloudpickle drops the file name that tracebacks need
                return marshal.loads, (marshal.dumps(item),)
            return super().reducer_override(item)

    try:
        Pickler(buffer := io.BytesIO()).dump(value)
        return buffer.getvalue()
    except Exception as error:
        raise InputError(
            f"{what} cannot be sent to a worker process: {error}. Create open files, locks and "
            "connections inside the target, or run in this process with workers=0."
        ) from None


class Backend(Protocol):
    @property
    def slots(self) -> int:
        """How many evaluations can run at once just now."""

    def submit(self, tasks: Sequence[Task]) -> None:
        """Queue tasks, to be started in this order."""

    def collect(self, timeout: float) -> list[Finished]:
        """What has finished since the last call, after waiting up to `timeout` for the first.

        Each task comes back once. If its process died, its status is `crashed`.
        """

    def cancel(self) -> None:
        """Forget all tasks, and kill those that are running."""

    def close(self) -> None:
        """Cancel, and leave no process behind."""
