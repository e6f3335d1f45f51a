"""What a target asks of a cluster: its `resources`, and what to `ship`."""

from os import PathLike
from typing import Annotated, Any

from pydantic import BeforeValidator, ByteSize, Field, TypeAdapter, ValidationError, field_validator

from racing._errors import suggest
from racing._spec.section import Number, Section

_FINEST_SHARE = 0.001
_LEAST_MEMORY = 10**6
_OWN_KEYS = {"cpu": "cpus", "gpu": "gpus", "memory": "memory", "object_store_memory": "memory"}

Amount = Annotated[Number, Field(ge=_FINEST_SHARE, le=10**9)]


def _paths(ship: Any) -> bool | list[str]:
    if isinstance(ship, list | tuple) and all(isinstance(each, str | PathLike) for each in ship):
        return [str(each) for each in ship]
    if not isinstance(ship, bool):
        raise ValueError(f"must be true, false or a list of files and folders, got {ship!r:.60}.")
    return ship


def _bytes(size: Any) -> int:
    try:
        count = int(TypeAdapter(ByteSize).validate_python(size))
    except (ValidationError, OverflowError):
        count = 0
    if count < _LEAST_MEMORY:
        raise ValueError(f"must be a size from 1MB up, such as 4GB or 512MiB, got {size!r}.")
    return count


Ship = Annotated[bool | list[str], BeforeValidator(_paths)]
Bytes = Annotated[int, Field(le=10**15), BeforeValidator(_bytes)]


class Resources(Section):
    """What one evaluation needs. `memory` is in bytes, and `custom` holds Ray's named resources."""

    cpus: Amount = 1
    gpus: Number = Field(0, ge=0, le=10**9)
    memory: Bytes | None = None
    custom: dict[str, Amount] = {}  # noqa: RUF012

    @classmethod
    def advise(cls, key: str) -> str:
        if "limit" in key.lower():
            return "A limit on memory goes beside `resources`, as in memory_limit: 4GB."
        nearest = suggest(key.lower(), cls.model_fields)
        return f"{nearest} A resource of your own goes under `custom`, as in custom: {{{key}: 1}}."

    @field_validator("gpus")
    @classmethod
    def _whole_or_a_share(cls, gpus: float) -> float:
        if 0 < gpus < _FINEST_SHARE or (gpus > 1 and gpus % 1):
            raise ValueError(f"must be a whole number or a share of one GPU, got {gpus:g}.")
        return gpus

    @field_validator("custom")
    @classmethod
    def _not_built_in(cls, custom: dict[str, float]) -> dict[str, float]:
        for name in custom:
            if key := _OWN_KEYS.get(name.lower()):
                raise ValueError(f"{name} is not a custom resource. Set `{key}` under `resources`.")
        return custom

    @property
    def beside_cpus(self) -> dict[str, float]:
        """The other needs, by Ray's names."""
        needs = {"GPU": self.gpus, "memory": self.memory, **self.custom}
        return {name: amount for name, amount in needs.items() if amount}
