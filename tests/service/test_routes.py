import json
import shutil
import signal
import subprocess
import sys

import jsonschema
import pytest
import yaml

import racing
from racing._store.lock import lock_folder
from tests.scenes import field, lines_of, noisy, wait_until
from tests.service.servers import events_of, race_spec

ODD = "<b>=1+1</b> 🏁"


@pytest.fixture(scope="module")
def finished(server):
    """A run that was submitted as JSON, with tabs and escapes, and has some failures."""
    candidates = {ODD: {"x": 0.3}, "far": {"x": 0.7}, "broken": {"x": 1.0}}
    spec = race_spec("first", candidates=candidates, rule="bayesian")
    body = json.dumps(spec, indent="\t")
    response = server.post("/api/runs", content=body, headers={"Content-Type": "application/json"})
    assert response.status_code == 201, response.text
    id = response.json()["id"]
    assert response.headers["location"] == f"/api/runs/{id}"
    server.wait_for(id, "finished")
    return id


def test_a_submitted_run_gives_the_result_of_the_command_line(server, finished, cli, tmp_path):
    shutil.copy(server.root / "solver.py", tmp_path)
    spec = json.loads((server.root / finished / "submitted.yaml").read_text())
    (tmp_path / "spec.yaml").write_text(yaml.safe_dump(spec, sort_keys=False))
    printed = cli("run", tmp_path / "spec.yaml", "--out", tmp_path / "out", "--json").out
    run = server.run(finished)
    assert run["result"] == json.loads(printed)
    assert run["best"] == run["result"]["best"] == {"name": ODD, "config": {"x": 0.3}}
    assert run["progress"]["evaluation_count"] == run["result"]["evaluation_count"]
    del run["result"]
    assert run in server.get("/api/runs").json()


def test_the_service_never_imports_a_target(server, finished):
    importers = lines_of(server.root / "importers")
    assert importers and str(server.process.pid) not in importers


def test_pages_of_evaluations_hold_each_one_once(server, finished):
    expected = racing.load(server.root / finished).evaluations
    path, rows = f"/api/runs/{finished}/evaluations", []
    while page := server.get(path, params={"offset": len(rows), "limit": 7}).json()["evaluations"]:
        assert len(page) == min(7, len(expected) - len(rows))
        rows += page
    keys = ["round", "stage", "candidate", "instance", "seed", "status", "seconds"]
    assert sorted([row[key] for key in keys] for row in rows) == sorted(
        expected[keys].to_numpy().tolist()
    )
    failed = next(row for row in rows if row["cost"] is None)
    assert failed["config"] == {"x": 1.0} and "said the solver" in failed["extras"]["output"]
    beyond = server.get(path, params={"offset": 10**30}).json()
    assert beyond == {"total": len(expected), "evaluations": []}
    assert server.get(path, params={"limit": 0}).json()["detail"].startswith("limit: must be")


def test_the_csv_is_that_of_export(server, finished, cli):
    response = server.get(f"/api/runs/{finished}/evaluations.csv")
    assert response.text == cli("export", server.root / finished).out


def test_the_report_keeps_text_as_text_and_may_run_no_script(server, finished):
    response = server.get(f"/api/runs/{finished}/report")
    assert "&lt;b&gt;=1+1" in response.text and "<script>" not in response.text
    assert "sandbox" in response.headers["content-security-policy"]


def test_answers_are_what_the_description_says(server, finished):
    description = server.get("/openapi.json").json()
    for schema in description["components"]["schemas"].values():
        schema["additionalProperties"] = False
    assert "HTTPValidationError" not in description["components"]["schemas"]
    for path, operations in description["paths"].items():
        for method, operation in operations.items():
            assert operation["security"] == [{"HTTPBearer": []}]
            for id in (finished, "missing"):
                response = server.client.request(method, path.format(id=id))
                promised = operation["responses"][str(response.status_code)]
                if response.content:
                    media_type = response.headers["content-type"].partition(";")[0]
                    body = response.json() if media_type == "application/json" else response.text
                    if media_type == "text/event-stream":
                        body = dict(line.split(": ", 1) for line in body.strip().split("\n"))
                    jsonschema.validate(
                        body, description | promised["content"][media_type]["schema"]
                    )


@pytest.mark.parametrize(
    "text",
    [
        "",
        "target: [",
        "target: {python: solver.py:solve}\ninstances: [1]\nbudgte: 5\ncandidates: {a: {}}",
        "target: {python: gone.py:solve}\ninstances: [1]\nbudget: 9\ncandidates: {a: {}, b: {}}",
        "target: {python: solver.py:solve}\ninstances: none/*\nbudget: 0\ncandidates: {a: {}}",
        "target: {python: solver.py:solve}\ninstances: [1]\nbudget: 1\ncandidates: {a: {}, b: {}}",
        "target: {python: solver.py:solve}\ninstances: [1]\nbudget: 99\nparameters: gone.pcs",
    ],
)
def test_a_bad_spec_gets_the_messages_of_the_command_line(server, cli, text, tmp_path):
    before = set(server.root.iterdir())
    response = server.post_yaml(text)
    assert set(server.root.iterdir()) == before
    file = server.root / "submitted.yaml"
    file.write_text(text)
    printed = cli("run", file, "--out", tmp_path / "out")
    file.unlink()
    assert (response.status_code, printed.status) == (422, 2)
    assert response.json()["detail"] == printed.err.strip().replace(str(file), file.name)


def test_a_body_of_the_wrong_kind_is_refused_with_advice(server):
    as_json = {"Content-Type": "application/json"}
    detail = server.post("/api/runs", content="\nbudget: 5", headers=as_json).json()["detail"]
    assert detail.startswith("submitted.yaml:2: this is not valid JSON")
    assert server.post("/api/runs", content="[" * 10**5, headers=as_json).status_code == 422
    assert server.post("/api/runs", data={"budget": 5}).status_code == 415
    assert "not a text file" in server.post_yaml(bytes(range(256))).json()["detail"]


def test_a_taken_name_is_refused(server, finished):
    for name in (finished, "solver.py", "runs"):
        response = server.post("/api/runs", json=race_spec("x"), params={"name": name})
        assert response.status_code == 409


def test_an_extension_that_meets_an_outage_keeps_the_answer_and_is_resumed(server):
    server.submit("licensed")
    old = server.wait_for("licensed", "finished")["result"]
    (down := server.root / "licensed.down").touch()
    server.post("/api/runs/licensed/resume", json={"budget": 90}).raise_for_status()
    failed = server.wait_for("licensed", "failed")
    assert "no licence" in failed["error"]
    assert (failed["result"]["verdict"], failed["best"]) == (old["verdict"], old["best"])
    down.unlink()
    server.post("/api/runs/licensed/resume").raise_for_status()
    count = server.wait_for("licensed", "finished")["result"]["evaluation_count"]
    assert old["evaluation_count"] < count == len(server.calls("licensed"))


def test_a_run_is_watched_cancelled_resumed_and_extended_without_repeating_work(server):
    server.hold("long", after=20)
    server.submit("long", race_spec("long", budget={"evaluations": 60, "wall_seconds": 10**5}))
    with server.client.stream("GET", "/api/runs/long/events") as stream:
        events = events_of(stream)
        progress = next(
            run["progress"] for run in events if run["progress"]["evaluation_count"] == 20
        )
        assert progress["budget_used"] == pytest.approx(1 / 3)
        assert progress["seconds_left"] == pytest.approx(2 * progress["seconds"])
        assert "20 evaluations so far" in server.get("/api/runs/long/report").text
        assert server.post("/api/runs/long/resume").status_code == 409
        assert server.post("/api/runs/long/cancel").json()["state"] == "cancelled"
        assert [*events][-1]["state"] == "cancelled"
    assert server.run("long")["result"]["evaluation_count"] == 20

    server.release("long")
    for budget, cause in ((3, "budget: "), ("many", "budget"), ({"wall": 1}, "unknown key")):
        response = server.post("/api/runs/long/resume", json={"budget": budget})
        assert response.status_code == 422 and cause in response.json()["detail"]
    more_time = {"budget": {"wall_seconds": 10**6}}
    assert server.post("/api/runs/long/resume", json=more_time).status_code == 200
    count = server.wait_for("long", "finished")["result"]["evaluation_count"]
    assert server.post("/api/runs/long/cancel").status_code == 409
    assert "larger budget" in server.post("/api/runs/long/resume").json()["detail"]

    assert server.post("/api/runs/long/resume", json={"budget": 120}).status_code == 200
    run = server.wait_for("long", "finished")
    assert count <= 60 < run["result"]["evaluation_count"] <= run["progress"]["budget"] == 120
    assert len(server.calls("long")) == run["result"]["evaluation_count"]


def test_a_capped_race_shows_its_caps_and_is_extended_in_total_cost(server):
    solver = (
        "def solve(config, _, seed, *, context): return min(config['x'] + seed % 9, context.cap)"
    )
    (server.root / "capped.py").write_text(solver)
    keys = {"target": {"python": "capped.py:solve", "max_cap": 500}, "capping": True}
    keys |= {"candidates": [{"x": x} for x in (400, 10, 11)], "budget": {"total_cost": 2000}}
    server.submit("capped", race_spec("capped", **keys))
    first = server.wait_for("capped", "finished")
    assert (first["best"]["name"], first["result"]["warnings"]) == ("c2", [])
    assert first["progress"]["budget_used"] == 1
    rows = server.get("/api/runs/capped/evaluations").json()["evaluations"]
    assert [rows[0][key] for key in ("candidate", "status", "cap")] == ["c1", "capped", 63.4]
    server.post("/api/runs/capped/resume", json={"budget": {"total_cost": 4000}}).raise_for_status()
    assert server.wait_for("capped", "finished")["result"]["evaluation_count"] > 1.5 * len(rows)


def test_a_failed_run_says_why_and_resumes_once_it_is_mended(server):
    (server.root / "mend.py").write_text("import os\ndef solve(*_): os._exit(7)")
    spec = race_spec("mend", target={"python": "mend.py:solve"}, budget=6, validation=0)
    server.submit("mend", spec)
    assert "exited with status 7" in server.wait_for("mend", "failed")["error"]
    (server.root / "mend.py").write_text("def solve(config, *_): return config['x']")
    server.post("/api/runs/mend/resume").raise_for_status()
    assert server.wait_for("mend", "finished")["error"] is None

    (server.root / "mend.py").write_text("def solve(*_): return 0")
    response = server.post("/api/runs/mend/resume", json={"budget": 50})
    assert response.status_code == 422 and "mend.py has changed" in response.json()["detail"]


def test_a_run_from_the_command_line_is_listed_cancelled_and_resumed(server):
    (server.root / "by hand.yaml").write_text(yaml.safe_dump(race_spec("hand", budget=30)))
    server.hold("hand", after=10)
    command = [sys.executable, "-m", "racing", "run", "by hand.yaml", "--workers", "1"]
    flags = ["--seed", "5", "--budget", "45"]
    with subprocess.Popen([*command, *flags], cwd=server.root) as process:
        try:
            server.wait_for_count("by hand", 10)
            assert server.states()["by hand"] == "running"
            assert server.post("/api/runs/by hand/cancel").json()["state"] == "cancelled"
            assert process.wait() == 130
        finally:
            process.send_signal(signal.SIGKILL)
    server.release("hand")
    server.post("/api/runs/by hand/resume").raise_for_status()
    run = server.wait_for("by hand", "finished")
    assert 30 < len(server.calls("hand")) == run["result"]["evaluation_count"] <= 45


def test_the_paths_in_an_irace_runs_flags_start_at_the_served_folder(server, cli, monkeypatch):
    monkeypatch.chdir(server.root)
    (server.root / "scenario.txt").write_text('instances = c("a", "b")\nmaxExperiments = 30')
    (server.root / "other.txt").write_text('x "--x " i (1, 99)')
    (server.root / "target-runner").write_text('#!/bin/sh\necho "$6"')
    (server.root / "target-runner").chmod(0o755)
    assert cli("run", "--parameter-file", "other.txt", "--out", "runs/flags").status == 0
    response = server.post("/api/runs/flags/resume", json={"budget": 50})
    assert response.is_success, response.text
    assert server.wait_for("flags", "finished")["result"]["evaluation_count"] > 30


def test_a_run_in_another_program_is_shown_but_left_alone(server):
    folder = server.root / "notebook"
    racing.race(noisy, field(2), range(5), budget=20, workers=0, out=folder)
    with lock_folder(folder):
        assert server.states()["notebook"] == "running"
        response = server.post("/api/runs/notebook/cancel")
        assert response.status_code == 409 and "cannot stop" in response.json()["detail"]
    response = server.post("/api/runs/notebook/resume", json={"budget": 50})
    assert response.status_code == 422 and "repeat the call" in response.json()["detail"]


def test_damaged_folders_are_listed_with_their_cause(server, finished):
    for name, file in (("bad-store", "run.sqlite"), ("bad-ticket", "service.json")):
        shutil.copytree(server.root / finished, server.root / name)
        (server.root / name / file).write_text("nonsense " * 100)
        run = server.run(name)
        assert run["state"] == server.states()[name] == "failed" and file in run["error"]
    for below in ("evaluations", "evaluations.csv", "report"):
        assert "is damaged" in server.get(f"/api/runs/bad-store/{below}").json()["detail"]


def test_removing_a_folder_stops_its_run(server):
    server.hold("removed", after=3)
    server.submit("removed")
    folder = next(server.root.glob("**/removed"))
    server.wait_for_count("removed", 3)
    writer = server.writer(folder)
    folder.rename(server.root.with_name("moved-away"))
    wait_until(lambda: not writer.is_running())
    assert "removed" not in server.states()


def test_a_port_in_use_and_a_file_for_a_folder_are_bad_input(server, start):
    for arguments, cause in (
        (["--port", server.url.rpartition(":")[2]], "Address already in use. Choose another"),
        ([server.root / "solver.py"], "it is a file"),
    ):
        process = start("serve", *arguments)
        assert cause in process.communicate()[1] and process.returncode == 2
