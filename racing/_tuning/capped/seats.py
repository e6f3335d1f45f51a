"""From an instance to a block, that is, to the seed under which a config meets the instance."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import count

from racing._engine.blocks import Blocks
from racing._history import History
from racing._history.records import Cell
from racing._tuning.capped.settings import CAPPING


class BlockIndex:
    """The blocks of each instance, listed as they are needed."""

    def __init__(self, blocks: Blocks) -> None:
        self._blocks, self._unlisted = blocks, count()
        self._blocks_of: dict[int, list[int]] = defaultdict(list)

    def instance_of(self, block: int) -> int:
        return self._blocks[block][0]

    def block(self, instance: int, position: int) -> int:
        while position >= len(self._blocks_of[instance]):
            block = next(self._unlisted)
            self._blocks_of[self.instance_of(block)].append(block)
        return self._blocks_of[instance][position]


class Seats:
    """The cells of one round, with their `caps`."""

    def __init__(self, history: History, index: BlockIndex) -> None:
        self.caps: dict[Cell, float] = {}
        self._history, self._index = history, index
        self._uses = Counter(block for _, block in history.planned)
        self._full = Counter[int]()

    def take(self, candidate: int, instance: int, cap: float) -> bool:
        if cell := self.find(candidate, instance, cap):
            self.caps[cell] = cap
            self._uses[cell[1]] += 1
        return cell is not None

    def find(self, candidate: int, instance: int, cap: float) -> Cell | None:
        """A capped run is repeated only if its cap can double and the target ignores its seed.
        Otherwise a new seed tells more."""
        history = self._history
        if history.repeats_itself:
            cell = (candidate, self._index.block(instance, 0))
            return cell if cell not in self.caps and history.may_plan(cell, cap / 2) else None
        cells = ((candidate, block) for block in self._open_blocks(instance))
        return next(cell for cell in cells if cell not in self.caps and cell not in history.planned)

    def _open_blocks(self, instance: int) -> Iterator[int]:
        for position in count(self._full[instance]):
            block = self._index.block(instance, position)
            if self._uses[block] < CAPPING.runs_a_seed:
                yield block
            elif position == self._full[instance]:
                self._full[instance] += 1
