import json
import signal

import pytest

from racing._service.processes import start_job
from racing._service.scheduler import MOST_WAITING
from racing._service.tickets import Ticket, read_ticket, write_ticket
from tests.scenes import is_gone, wait_until
from tests.service.servers import Server, race_spec


@pytest.mark.parametrize("end", ["kill", "kill with its runs", "stop"])
def test_an_active_and_a_queued_run_carry_on_after_a_restart_and_nothing_runs_twice(root, end):
    with Server(root) as server:
        server.hold("z-active", after=10)
        for name in ("z-active", "a-queued", "cancelled"):
            server.submit(name)
        assert server.post("/api/runs/cancelled/cancel").json()["state"] == "cancelled"
        server.wait_for_count("z-active", 10)
        writer = server.writer("z-active")
        if end != "stop":
            server.kill(with_its_runs=end != "kill")
    if end == "stop":
        assert server.process.returncode == 0 and is_gone(writer.pid)

    with Server(root) as server:
        server.wait_for("z-active", "running")
        states = [("z-active", "running"), ("a-queued", "queued"), ("cancelled", "cancelled")]
        assert list(server.states().items()) == states
        assert not server.calls("a-queued")
        if end != "kill":
            wait_until(lambda: is_gone(writer.pid))
        server.release("z-active")
        for name in ("z-active", "a-queued"):
            count = server.wait_for(name, "finished")["result"]["evaluation_count"]
            assert 50 < count == len(server.calls(name)) == len(set(server.calls(name)))
        assert (f"process {writer.pid} " in (root / "z-active/run.lock").read_text()) == (
            end == "kill"
        )
        assert not server.calls("cancelled")


def test_runs_share_the_places_and_the_queue_has_a_limit(root):
    with Server(root, "--max-runs", "2") as server:
        for name in ("one", "two"):
            server.hold(name, after=0)
            server.submit(name)
        for number in range(MOST_WAITING):
            server.submit(f"waiting-{number}")
        assert [*server.states().values()] == ["running"] * 2 + ["queued"] * MOST_WAITING
        full = server.post("/api/runs", json=race_spec("late"), params={"name": "late"})
        assert (full.status_code, full.headers["retry-after"]) == (429, "60")
        assert not (root / "late").exists()

        assert server.run("waiting-0")["result"] is None
        assert server.get("/api/runs/waiting-0/report").status_code == 409
        assert server.get("/api/runs/waiting-0/evaluations").json()["total"] == 0
        assert server.get("/api/runs/waiting-0/evaluations.csv").text.startswith("round,")
        server.post("/api/runs/waiting-0/cancel").raise_for_status()
        server.submit("late")
        assert server.post("/api/runs/waiting-0/resume").status_code == 429
        server.post("/api/runs/late/cancel").raise_for_status()
        server.post("/api/runs/waiting-0/resume").raise_for_status()
        assert [*server.states()][-2:] == ["waiting-0", "late"]


def test_a_target_that_kills_its_run_fails_that_run_and_nothing_else(root):
    (root / "fatal.py").write_text("import os\ndef solve(*_): os.kill(os.getppid(), 9)")
    with Server(root) as server:
        server.submit("fatal", race_spec("fatal", target={"python": "fatal.py:solve"}))
        server.submit("next")
        error = server.wait_for("fatal", "failed")["error"]
        assert "ended early 3 times" in error and "signal 9" in error
        server.wait_for("next", "finished")


def test_a_second_job_cannot_start_even_before_the_first_has_opened_the_store(root):
    write_ticket(root, Ticket("queued", 0.0))
    with start_job(root, root, None, None) as job:
        job.send_signal(signal.SIGSTOP)
        try:
            with pytest.raises(BlockingIOError):
                start_job(root, root, None, None)
        finally:
            job.kill()


def test_the_ticket_keeps_its_stored_form(root):
    stored = {"state": "queued", "queued_at": 1.5, "budget": {"evaluations": 9}, "error": None}
    (root / "service.json").write_text(json.dumps(stored | {"added_by_a_later_release": 1}))
    write_ticket(root, read_ticket(root))
    assert json.loads((root / "service.json").read_text()) == stored
