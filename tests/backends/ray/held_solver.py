"""A solver that a test can follow and hold on whichever node it runs, and a race of it."""

from collections import Counter

from tests.scenes import is_gone, lines_of, wait_until

# It reads a file beside it and its instance. From call number `hold` on, it waits.
SOLVER = """
    #!/bin/sh
    echo "$1 $3" >> {watch}/calls
    if [ "$(wc -l < {watch}/calls)" -ge "$(cat {watch}/hold)" ]; then
        echo $$ >> {watch}/held
        while [ ! -e {watch}/go-$$ ]; do sleep 0.2; done
    fi
    echo $(( $1 * $(cat data/weight) + ($3 + $1 * $1 * $(cat "$2")) % 17 ))
"""
SPEC = """
    target:
      command: ./solver {config.x} {instance} {seed}
      resources: RESOURCES
    instances: ../instances/*
    candidates: [{x: 1}, {x: 2}, {x: 3}, {x: 4}]
    budget: 120
    width: 8
    lookahead: 1
"""


class Watch:
    """A folder that every node sees, through which a test follows and holds the solver."""

    def __init__(self, folder, patience=90):
        self.folder, self._patience = folder, patience
        self.hold_after(10**6)

    @property
    def calls(self):
        return lines_of(self.folder / "calls")

    def hold_after(self, count):
        (self.folder / "held").unlink(missing_ok=True)
        (self.folder / "next").write_text(str(len(self.calls) + count))
        (self.folder / "next").replace(self.folder / "hold")

    def release(self, solver):
        (self.folder / f"go-{solver}").touch()

    def held(self, count=2):
        """The solvers, once one waits in every slot."""
        wait_until(lambda: len(lines_of(self.folder / "held")) >= count, self._patience)
        return [int(pid) for pid in lines_of(self.folder / "held")]


def write_race(project, watch, resources="{cpus: 1}", folder="work"):
    project(f"{folder}/solver", SOLVER.format(watch=watch.folder), executable=True)
    project(f"{folder}/data/weight", "1")
    for number in range(3):
        project(f"instances/{number}.txt", str(number + 3))
    return project(f"{folder}/race.yaml", SPEC.replace("RESOURCES", resources))


def assert_nothing_lost_or_repeated(result, watch, interrupted):
    """What holds under either schedule, if so many evaluations were `interrupted` by a fault."""
    table, calls = result.evaluations, Counter(watch.calls)
    rows = table[table.status == "ok"]
    x, size = rows["config.x"], rows.instance.str[-5].astype(int) + 3
    assert result.finished
    assert 60 < len(rows) <= result.evaluation_count <= 120
    assert set(table.status) <= {"ok", "cancelled"}
    assert list(rows.cost) == list(x + (rows.seed + x * x * size) % 17)
    assert not rows.duplicated(["candidate", "instance", "seed"]).any()
    assert {f"{one} {seed}" for one, seed in zip(x, rows.seed, strict=True)} <= set(calls)
    assert calls.total() == len(calls) + interrupted


def wait_until_gone(pids):
    wait_until(lambda: all(map(is_gone, pids)))
