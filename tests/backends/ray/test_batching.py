from hypothesis import given
from hypothesis import strategies as st

from racing._backends.ray.batching import Backlog, Report
from racing._evaluation import Attempt, Task


def backlog_of(count, seconds=None):
    """With `seconds`, it has already seen evaluations of that length."""
    backlog = Backlog()
    for _ in range(20 if seconds is not None else 0):
        backlog.settle(tasks(1), report(tasks(1), seconds))
    backlog.add(tasks(count))
    return backlog


def tasks(count):
    return [Task(0, block, 1, "c", {}, 0, 0) for block in range(count)]


def report(done, seconds=0.0, goes_on=False):
    return Report([Attempt("ok", task.block, 0.0) for task in done], seconds, goes_on)


def test_evaluations_go_alone_until_they_are_known_to_be_short():
    assert backlog_of(10_000).batch_size(4) == 1
    assert backlog_of(10_000, seconds=0.2).batch_size(4) == 1
    assert backlog_of(10_000, seconds=0.0).batch_size(4) > 100


def test_a_batch_leaves_work_for_the_other_slots():
    assert backlog_of(12, seconds=0.01).batch_size(4) == 3


def test_batches_shrink_when_evaluations_grow_long():
    backlog = backlog_of(10_000, seconds=0.0)
    for _ in range(10):
        backlog.settle(tasks(1), report(tasks(1), 60.0))
    assert backlog.batch_size(4) == 1


def test_a_task_is_forgiven_more_lost_nodes_than_workers_but_not_endlessly():
    def tries(lost):
        backlog = backlog_of(1)
        outcomes = [backlog.lose(backlog.take(1), lost, "gone") for _ in range(50) if backlog]
        ((_, attempt),) = outcomes[-1]
        assert attempt.status == "crashed"
        return len(outcomes)

    assert (tries("worker"), tries("memory"), tries("node")) == (3, 3, 9)


@given(st.data())
def test_each_task_comes_back_once_with_its_own_attempt(data):
    backlog, finished = backlog_of(12), []
    while backlog:
        batch = backlog.take(data.draw(st.integers(1, 6)))
        while batch:
            if data.draw(st.booleans()):
                finished += backlog.lose(batch, "worker", "gone")
                break
            goes_on = data.draw(st.booleans())
            count = data.draw(st.integers(not goes_on, len(batch) - goes_on))
            done, batch = backlog.settle(batch, report(batch[:count], goes_on=goes_on))
            finished += done
    assert sorted(task.block for task, _ in finished) == list(range(12))
    assert all(attempt.cost in (task.block, None) for task, attempt in finished)
