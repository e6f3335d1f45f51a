"""Warning of a changed target or instance where the change may be harmless, so cannot be refused.

The header's `identity` holds, under `fingerprints`, a list of digests for each name: the one from
the run's start, and another if the run itself changed that value, as it does a call counter.
"""

from dataclasses import replace

from racing._controller import fingerprints
from racing._controller.digests import are_comparable
from racing._controller.setup import Setup
from racing._store import Run

_MOST_NAMED = 5


class Changes:
    """Compares a setup with the run that it starts or resumes, and notes the result in its header.

    `warning` is None if nothing differs. With `accepts_the_target`, only instances are compared.
    """

    def __init__(self, run: Run, setup: Setup, *, accepts_the_target: bool = False) -> None:
        self._run, self._setup = run, setup
        self._count = run.history.call_count
        self._state = fingerprints.of_state(setup)
        now = fingerprints.of_files(setup) | self._state
        self._known: dict[str, list[str]] = {
            name: digests
            for name, digests in run.header.identity.get("fingerprints", {}).items()
            if are_comparable(digests[0], now.get(name, ""))
            and (name.startswith(fingerprints.INSTANCE) or not accepts_the_target)
        }
        self._known |= {name: [digest] for name, digest in now.items() if name not in self._known}
        self._changed = {name: now[name] for name in now if now[name] not in self._known[name]}
        what = self._describe()
        self.warning = _warning(what, self._count) if what else None
        # A change that was undone before anything ran under it has left no trace.
        stored = run.header.identity.get("changes", [])
        noted = [each for each in stored if each["after"] < self._count]
        if earlier := next((each for each in noted if each["what"] == what), None):
            self.warning = earlier["warning"]
        elif what:
            noted.append({"after": self._count, "what": what, "warning": self.warning})
        self._note(changes=noted)

    def accept_the_runs_own(self) -> None:
        """Call this at the end, so that what the run did to its target is no change next time."""
        if self._run.history.call_count == self._count or not self._state:
            return
        for name, digest in fingerprints.of_state(self._setup).items():
            if name in self._state and name not in self._changed and digest != self._state[name]:
                self._known[name] = [self._known[name][0], digest]
        self._note()

    def _note(self, **more: object) -> None:
        identity = self._run.header.identity | {"fingerprints": dict(self._known), **more}
        self._run.header = replace(self._run.header, identity=identity)

    def _describe(self) -> str:
        parts = [_change(name, self._known[name][0], now) for name, now in self._changed.items()]
        more = f" and {len(parts) - _MOST_NAMED:,} more" if parts[_MOST_NAMED:] else ""
        return ", ".join(parts[:_MOST_NAMED]) + more


def _change(name: str, was: str, now: str) -> str:
    return name if "#" in was + now else f"{name} (was {was}, is now {now})"


def _warning(what: str, count: int) -> str:
    return (
        f"This run was resumed after a change to {what}. Its first {count:,} evaluations were made "
        "before that and still count. If the change affects costs, the winner may be wrong: start "
        "a new run in another folder (--out, or out= in Python)."
    )
