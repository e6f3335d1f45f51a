"""The valid configs between the default and the winner."""

from collections.abc import Callable, Iterable
from functools import cache
from numbers import Real
from typing import Any

from racing._errors import InputError
from racing._evaluation import Config
from racing._history import History
from racing._history.ablation import Changes, differences
from racing._space import Choice, Parameter, Space
from racing._space.parameters import NO_DEFAULT
from racing._spec import DEFAULT, Spec

Hybrid = frozenset[str]
"""The changes that a config takes from the winner."""


class Hybrids:
    """A parameter that a change switches on starts at its own default, and is a change of its own
    if the winner has another value. Without a default it comes along with its parent.

    `units` are the changes, grouped where none is valid without the others. `closures` has, for
    each unit, a smallest hybrid in which it takes effect.
    """

    def __init__(self, space: Space, default: Config, winner: Config) -> None:
        self._space, self._winner = space, winner
        given = (each for each in space.parameters if each.default is not NO_DEFAULT)
        self._base = {each.name: _own_default(each) for each in given} | default
        self.changes: Changes = tuple(differences(winner, self._base))
        self.winner = Hybrid(self.changes)
        self._configs: dict[Hybrid, Config | None] = {Hybrid(): default, self.winner: winner}
        self._links = _links(space)
        units: dict[Hybrid, set[str]] = {}
        for name in self.changes:
            units.setdefault(self.completed(Hybrid([name])), set()).add(name)
        self.units, self.closures = [Hybrid(each) for each in units.values()], list(units)
        self._dependent = [(unit, closure) for closure, unit in units.items() if unit != closure]

    def config(self, hybrid: Hybrid) -> Config | None:
        """None if it is forbidden, out of a range, or has a change to an inactive parameter."""
        if hybrid not in self._configs:
            try:
                config = self._space.complete(self._base | {n: self._winner[n] for n in hybrid})
            except InputError:
                config = None
            self._configs[hybrid] = config if config and hybrid <= config.keys() else None
        return self._configs[hybrid]

    def is_valid(self, hybrid: Hybrid) -> bool:
        return self.config(hybrid) is not None

    def completed(self, wanted: Hybrid) -> Hybrid:
        """A valid hybrid with these changes, from which no other change can be taken away."""
        if self.is_valid(wanted):
            return wanted
        hybrid = self.winner & self._linked_to(wanted)
        if not self.is_valid(hybrid):
            hybrid = self.winner
        size = None
        while size != (size := len(hybrid)):
            for name in reversed(self.in_order(hybrid - wanted)):
                if self.is_valid(hybrid - {name}):
                    hybrid -= {name}
        return hybrid

    def without(self, hybrid: Hybrid, unwanted: Hybrid) -> Hybrid:
        """It also loses the changes that need the unwanted ones, but may still be invalid."""
        lost = (unit for unit, closure in self._dependent if closure & unwanted)
        return hybrid.difference(unwanted, *lost)

    def in_order(self, hybrid: Iterable[str]) -> Changes:
        """The order of a set differs between processes, so nothing may depend on it."""
        names = set(hybrid)
        return tuple(name for name in self.changes if name in names)

    def _linked_to(self, names: Hybrid) -> Hybrid:
        size = None
        while size != (size := len(names)):
            names = names.union(*(link for link in self._links if link & names))
        return names


def hybrids_of(spec: Spec, history: History, winner: int) -> Hybrids:
    assert spec.space is not None
    return Hybrids(spec.space, spec.starting_candidates[DEFAULT], history.candidates[winner].config)


def hybrid_configs(spec: Spec, history: History) -> Callable[[int, Changes], Config]:
    """A function that gives the config of a probe, from its winner and its changes."""
    hybrids = cache(lambda winner: hybrids_of(spec, history, winner))
    return lambda winner, changes: hybrids(winner).config(Hybrid(changes)) or {}


def _own_default(parameter: Parameter) -> Any:
    """As a config would hold it: `default: 1` is 1.0 in a range of reals."""
    if isinstance(parameter, Choice):
        position = parameter.position_of(parameter.default)
        return parameter.default if position is None else parameter.choices[position]
    if not isinstance(parameter.default, Real):
        return parameter.default
    return round(parameter.default) if parameter.integer else float(parameter.default)


def _links(space: Space) -> list[Hybrid]:
    """The groups of parameters on which one condition, bound or rule depends."""
    links = [Hybrid(rule.names) for rule in space.forbidden]
    return links + [Hybrid([each.name, *each.needs]) for each in space.parameters if each.needs]
