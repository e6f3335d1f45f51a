"""Telling whether an earlier evaluation was on an instance that the verdict needs unseen."""

from pathlib import PurePosixPath

from racing._store import Header


class HeldOut:
    """Instances are known by their ids. A path also matches a longer one that ends with it, since
    the earlier run may have been started from another folder."""

    def __init__(self, header: Header) -> None:
        ids, plan = header.instance_ids, header.plan
        self._raced = {_parts(ids[each]) for each in plan.race_instances}
        self._fresh = {_parts(ids[each]) for each in plan.fresh_instances} - self._raced
        self._tails = {tail for each in self._fresh for tail in _tails(each)}

    def __contains__(self, instance: object) -> bool:
        parts = _parts(str(instance))
        if parts in self._raced:  # objects are numbered, in the tests as in the race
            return False
        return parts in self._tails or not self._fresh.isdisjoint(_tails(parts))


def _parts(name: str) -> tuple[str, ...]:
    return tuple(part for part in PurePosixPath(name).parts if part not in ("/", ".."))


def _tails(parts: tuple[str, ...]) -> list[tuple[str, ...]]:
    return [parts[start:] for start in range(len(parts))]
