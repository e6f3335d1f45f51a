"""How an ablation spends its evaluations. `Planner.next_round` is the whole of it."""

import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise, takewhile

from racing._ablation.design import Design
from racing._ablation.feasibility import Feasibility
from racing._ablation.gains import Gains
from racing._ablation.hints import hinted_shares
from racing._ablation.hybrids import Hybrid, hybrids_of
from racing._ablation.path import simplest_hybrid, stations
from racing._ablation.settings import SETTINGS
from racing._engine.blocks import Blocks, stream
from racing._engine.verdict_round import verdict_blocks
from racing._evaluation import Attempt, Config
from racing._history import History, Plan
from racing._history.ablation import (
    AblationOutcome,
    AblationPath,
    AblationRound,
    Changes,
    Probe,
    differences,
)
from racing._history.records import Record
from racing._model.protocol import one_thread
from racing._plain import plain
from racing._spec import Spec

_FIRST_SUSPECT_BLOCK = 10**9
"""Beyond any block that chooses the path. An instance's position is added to it."""


class Planner:
    """Its answers follow from the history, the spec and the seed alone. The run must have ended."""

    def __init__(self, spec: Spec, plan: Plan, history: History) -> None:
        assert history.ending is not None
        self._spec, self._plan, self._history = spec, plan, history
        self.winner = history.ending.ranking[0]
        self._hybrids = hybrids_of(spec, history, self.winner)
        self._blocks = Blocks(
            plan.race_instances, spec.seed, "ablation", spec.group_size, plan.instance_order
        )
        texts = [_text(each.config) for each in history.candidates]
        self._known = {
            self._key(texts[each.candidate], each.instance, each.seed): each.attempt
            for each in history.revealed.values()
            if each.status != "capped"
        }

    def config(self, changes: Changes) -> Config:
        config = self._hybrids.config(Hybrid(changes))
        assert config is not None
        return config

    def next_round(self) -> list[Record]:
        """Run hybrids to learn what each change gives. Then choose the path, and measure it on
        blocks that had no part in that choice."""
        log, hybrids = self._history.ablation, self._hybrids
        if not hybrids.changes:
            return self._round([], path=AblationPath((), (self.config(()),), 0))
        size, last_path = self._next_choosing_size(), log.rounds[-1].path if log.rounds else None
        if last_path and not size:  # too few were added to measure another path as well
            return self._measure(last_path)
        hints = (
            log.rounds[0].hints
            if log.rounds
            else hinted_shares(self._spec, self._plan, self._history, hybrids)
        )
        new_hints = {} if log.rounds else hints
        with one_thread():
            gains = Gains(hybrids, hints, self._choosing_losses(), self._history.sign)
            rng = stream(self._spec.seed, "ablation", len(log.rounds))
            if probes := self._choosing_probes(Design(hybrids, gains, rng), size):
                return self._round(probes, hints=new_hints)
            is_feasible = Feasibility(hybrids, self._spec.goals.bounds, self._choosing_outcomes())
            simplest = simplest_hybrid(hybrids, gains, is_feasible)
            path = stations(hybrids, gains, simplest, self._most_steps())
        steps = tuple(hybrids.in_order(after - before) for before, after in pairwise(path))
        configs = tuple(self.config(hybrids.in_order(each)) for each in path)
        return self._measure(AblationPath(steps, configs, path.index(simplest)), hints=new_hints)

    @property
    def _left(self) -> int:
        return self._spec.ablation - self._history.ablation.evaluation_count

    def _next_choosing_size(self) -> int:
        """After a raise, enough is kept to measure a new path as well as the last."""
        if len(self._hybrids.units) < 2:
            return 0
        rounds = self._history.ablation.rounds[::-1]
        since = list(takewhile(lambda each: not each.path, rounds))
        used = sum(len(each.probes) for each in since)
        last = next((each.path for each in rounds if each.path), None)
        reserve = max(
            round((1 - SETTINGS.choosing_share) * (self._left + used)),
            (len(last.steps) + 1) * last.block_count if last else 0,
        )
        blocks = max(self._left - reserve, 0) // SETTINGS.block_size
        return -(-blocks // max(SETTINGS.choosing_rounds - len(since), 1)) * SETTINGS.block_size

    def _choosing_outcomes(self) -> dict[tuple[Hybrid, int], Attempt]:
        outcomes = self._history.ablation.outcomes().items()
        return {(Hybrid(at.changes), at.block): each for at, each in outcomes if at.block >= 0}

    def _choosing_losses(self) -> dict[tuple[Hybrid, int], float]:
        pricing = self._history.pricing
        return {
            key: pricing.loss(pricing.cost(each.status, each.cost, pricing.cutoff))
            for key, each in self._choosing_outcomes().items()
        }

    def _choosing_probes(self, design: Design, size: int) -> list[Probe]:
        """A target that repeats itself goes round its instances, with new hybrids each time.

        The first round has the default on every block, which shows what counts as a collapse.
        """
        log, limit = self._history.ablation, self._history.block_limit
        first = sum(len({each.block for each in r.probes}) for r in log.rounds if not r.path)
        tried: dict[int, set[Hybrid]] = {}
        for each in log.probes:
            tried.setdefault(each.block, set()).add(Hybrid(each.changes))
        probes = []
        for number in range(first, first + size // SETTINGS.block_size):
            block = number % limit if limit else number
            chosen = design.block(tried.setdefault(block, set()), with_default=not log.rounds)
            tried[block].update(chosen)
            probes += [
                Probe(self._hybrids.in_order(each), block, *self._blocks[block]) for each in chosen
            ]
        return probes

    def _most_steps(self) -> int:
        return self._left // min(SETTINGS.fewest_blocks, self._most_blocks()) - 1

    def _most_blocks(self) -> int:
        instances = self._plan.fresh_instances or self._plan.race_instances
        return len(instances) if self._history.repeats_itself else self._spec.ablation

    def _measure(self, path: AblationPath, hints: dict[str, float] | None = None) -> list[Record]:
        """On the verdict's blocks, so that its runs of the default and the winner serve again."""
        plan = self._plan
        blocks = verdict_blocks(self._spec, plan) if plan.fresh_instances else self._blocks
        hybrids = [self._hybrids.in_order(each) for each in accumulate(path.steps, initial=())]
        planned, known = set(self._history.ablation.probes), self._all_known()
        suspects = self._suspect_probes(path, hybrids[path.simplest_steps :])
        probes = [each for each in suspects if each not in planned]
        left, block_count = self._left - sum(self._key_of(each) not in known for each in probes), 0
        for at in range(self._most_blocks()):
            row = [Probe(each, -1 - at, *blocks[at]) for each in hybrids]
            row = [each for each in row if each not in planned]
            left -= sum(self._key_of(each) not in known for each in row)
            if left < 0:
                break
            probes += row
            block_count += 1
        return self._round(probes, hints, replace(path, block_count=block_count))

    def _suspect_probes(self, path: AblationPath, hybrids: list[Changes]) -> list[Probe]:
        """The simplest config and the steps after it, where the configs most like it have failed.

        A small random sample would miss most rare time-outs. These runs enter no mean.
        """
        history, simplest = self._history, path.configs[path.simplest_steps]
        if len(hybrids) < 2:
            return []
        failed = [
            (history.candidates[x.candidate].config, x.instance, x.seed)
            for x in history.failures()
            if x.block >= 0
        ]
        failed += [
            (self.config(probe.changes), probe.instance, probe.seed)
            for probe, each in history.ablation.outcomes().items()
            if probe.block >= 0 and history.pricing.cost(each.status, each.cost).is_failure
        ]
        seeds: dict[int, int] = {}
        for _, instance, seed in sorted(failed, key=lambda x: len(differences(x[0], simplest))):
            seeds.setdefault(instance, seed)
        count = int(SETTINGS.suspect_share * self._left) // len(hybrids)
        return [
            Probe(each, _FIRST_SUSPECT_BLOCK + instance, instance, seed)
            for instance, seed in [*seeds.items()][:count]
            for each in hybrids
        ]

    def _round(
        self,
        probes: Sequence[Probe],
        hints: dict[str, float] | None = None,
        path: AblationPath | None = None,
    ) -> list[Record]:
        """The round, and the outcomes that are known without running anything."""
        known, first = self._all_known(), len(self._history.ablation.probes)
        reused = [
            AblationOutcome(self.winner, position, attempt, is_reused=True)
            for position, probe in enumerate(probes, first)
            if (attempt := known.get(self._key_of(probe)))
        ]
        budget = self._spec.ablation
        return [AblationRound(self.winner, budget, tuple(probes), hints or {}, path), *reused]

    def _all_known(self) -> dict[tuple[str, int, int], Attempt]:
        own = self._history.ablation.outcomes().items()
        return self._known | {self._key_of(probe): attempt for probe, attempt in own}

    def _key_of(self, probe: Probe) -> tuple[str, int, int]:
        return self._key(_text(self.config(probe.changes)), probe.instance, probe.seed)

    def _key(self, config: str, instance: int, seed: int) -> tuple[str, int, int]:
        return config, instance, 0 if self._history.repeats_itself else seed


def _text(config: Config) -> str:
    return json.dumps(plain(config))
