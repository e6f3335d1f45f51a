"""What users stored with any release opens whole, and can be reported, resumed and extended."""

import csv
import io
import json
import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import racing
from racing._store import read_run
from racing._store.format import VERSION
from tests.scenes import lines_of, outcome_of, wait_until
from tests.service.servers import Server

FORMATS = Path(__file__).with_name("formats")
RUNS = sorted(path.parent for path in FORMATS.glob("*/*/result.json"))
MAY_IMPROVE = ("text", "criterion", "stop_reason", "warnings", "importance")


@pytest.fixture(params=RUNS, ids=lambda path: f"{path.parent.name}-{path.name}")
def stored(request, project):
    """A copy of a fixture in the working folder, and the result that its release gave."""
    shutil.copytree(request.param, Path(), dirs_exist_ok=True)
    return json.loads(Path("result.json").read_text())


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def stored_rows():
    return rows_of(Path("evaluations.csv").read_text(encoding="utf-8"))


def holds(new, old):
    """Later releases may add fields, word things anew, and estimate importance better."""
    if isinstance(old, dict):
        return all(holds(new[key], old[key]) for key in old if key not in MAY_IMPROVE)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old) if isinstance(old, float) else old)


def carry_on(cli, *flags):
    """The result, once it is clear that no stored evaluation was lost, changed or run again."""
    done = cli("run", "spec.yaml", "--out", "run", "--json", "--workers", 1, *flags)
    assert done.status == 0, done.err
    assert "after a change" not in done.err + done.out
    old, new = stored_rows(), rows_of(cli("export", "run").out)
    for row in old:
        row.pop("on_front", None)  # the front moves on
    assert holds(new[: len(old)], old)
    assert len(lines_of(Path("calls"))) == len(new) - len(old)
    return json.loads(done.out)


def files():
    return {path: path.read_bytes() for path in Path("run").iterdir()}


def sql(statement, folder="run"):
    with closing(sqlite3.connect(Path(folder, "run.sqlite"))) as connection, connection:
        return connection.execute(statement).fetchall()


def test_every_format_has_its_fixtures():
    names = ("failures", "finished-race", "interrupted-tuning")
    expected = [FORMATS / str(each) / name for each in (1, 2) for name in names]
    names = ("capped-race", "front-tuning")
    expected += [FORMATS / "2" / name for name in names]
    assert sorted(expected) == RUNS
    assert sql("PRAGMA user_version", FORMATS / f"{VERSION}/outage/run") == [(VERSION,)]


def test_it_opens_whole_and_stays_as_it_was(stored, cli):
    before = files()
    assert holds(racing.load("run").to_dict(), stored)
    assert holds(rows_of(cli("export", "run").out), stored_rows())
    assert files() == before


def test_an_eager_run_with_a_warm_start_opens_resumes_and_extends(project):
    shutil.copytree(FORMATS / "2/eager-warm-tuning", Path(), dirs_exist_ok=True)
    history = read_run(Path("run")).history
    assert history.evidence
    assert history.unfinished
    assert any(each.late for each in history.decisions)
    assert holds(racing.load("run").to_dict(), json.loads(Path("stored.json").read_text()))
    for budget in (160, 200):
        result = racing.run("spec.yaml", out="run", workers=0, budget=budget)
        assert result.finished
        assert result.evaluation_count == history.evaluation_count + len(lines_of(Path("calls")))
    assert 160 < result.evaluation_count <= 200


def test_a_run_that_an_outage_stopped_opens_resumes_and_extends(project, cli):
    shutil.copytree(FORMATS / "3/outage", Path(), dirs_exist_ok=True)
    before, result = files(), racing.load("run")
    assert (result.evaluation_count, "stopped working" in result.stop_reason) == (40, True)
    assert {each.reason for each in read_run(Path("run")).history.void} == {"outage", "check"}
    assert holds(rows_of(cli("export", "run").out), stored_rows())
    assert files() == before
    for budget in (100, 150):
        result = racing.run("spec.yaml", out="run", workers=0, budget=budget)
        assert (result.finished, result.evaluation_count) == (
            True,
            40 + len(lines_of(Path("calls"))),
        )
    sql("UPDATE void SET seed = 1")
    with pytest.raises(racing.InputError, match="checksum of its void"):
        racing.load("run")


def test_it_is_reported(stored, cli):
    assert cli("report", "run").status == 0
    page = Path("run/report.html").read_text(encoding="utf-8")
    assert f": {stored['best']['name']}</h2>" in page
    assert ("out of memory" in page) == any(row["error"] for row in stored_rows())


def test_it_resumes(stored, cli):
    result = carry_on(cli)
    assert result["finished"]
    if stored["finished"]:
        assert holds(result, stored)
    else:
        assert stored["evaluation_count"] < result["evaluation_count"] <= 160


def test_it_is_extended(stored, cli):
    flags, spec = ["--budget", 220], Path("spec.yaml")
    if "total_cost" in (text := spec.read_text(encoding="utf-8")):
        spec.write_text(text.replace("total_cost: 12000", "total_cost: 24000"), encoding="utf-8")
        flags = ["--workers", 0]  # a worker would start one more call before the budget stops it
    result = carry_on(cli, *flags)
    assert result["finished"]
    assert result["evaluation_count"] > stored["evaluation_count"]


def test_a_change_to_its_target_is_still_noticed(stored, cli):
    with next(Path().glob("solver.*")).open("a") as file:
        file.write("# edited\n")
    done = cli("run", "spec.yaml", "--out", "run")
    assert (done.status, "has changed" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (f"PRAGMA user_version = {VERSION + 1}", "Upgrade racing"),
        ("UPDATE run SET value = replace(value, 'budget', 'budgte')", "is damaged"),
        ("UPDATE evaluations SET instance = 99 WHERE rowid = 3", "is damaged"),
        ("UPDATE evaluations SET cost = 'x' WHERE rowid = 3", "is damaged"),
        ("DELETE FROM evaluations WHERE rowid = 3", "is damaged"),
        ("DROP TABLE steps", "is damaged"),
    ],
)
def test_a_newer_or_damaged_one_is_refused_and_left_untouched(stored, cli, damage, message):
    sql(damage)
    Path("run/run.lock").write_text("process 1 on elsewhere\n")
    before = files()
    for command in ("run spec.yaml --out run", "report run", "export run"):
        done = cli(*command.split())
        assert (done.status, done.out, message in done.err) == (2, "", True)
    assert files() == before


@pytest.mark.parametrize("name", ["finished-race", "interrupted-tuning"])
def test_what_is_written_has_the_shape_of_the_latest_format(project, cli, name):
    """A key that no fixture has must be optional, and be listed on the page about the store."""
    fixture = FORMATS / "2" / name
    shutil.copytree(fixture, Path(), dirs_exist_ok=True)
    for budget in (120, 150):
        cli("run", "spec.yaml", "--out", "new", "--workers", 0, "--budget", budget)

    def shape(folder):
        keys = "SELECT {0}, part.key FROM {1}, json_each({2}) AS part"
        return {
            *sql(keys.format("run.key", "run", "run.value"), folder),
            *sql(keys.format("'plan'", "run", "run.value, '$.plan'"), folder),
            *sql(keys.format("kind", "steps", "data"), folder),
            *sql(keys.format("'elimination'", "steps", "data, '$.eliminations[0]'"), folder),
        }

    latest, tables = FORMATS / f"{VERSION}/outage/run", "SELECT name, sql FROM sqlite_master"
    assert sql(tables, "new") == sql(tables, latest)
    known = shape(FORMATS / "2/finished-race/run") | shape("run")
    page = (FORMATS.parents[2] / "docs/internals/store.md").read_text(encoding="utf-8")
    assert known <= shape("new")
    assert [key for _, key in shape("new") - known if f"`{key}`" not in page] == []


@pytest.mark.parametrize(
    "fixture", sorted(FORMATS.glob("*/submitted")), ids=lambda x: x.parent.name
)
def test_a_run_that_the_service_had_queued_is_carried_out(tmp_path, fixture):
    shutil.copytree(fixture, tmp_path / "served")
    with Server(tmp_path / "served") as server:
        wait_until(lambda: server.get("/api/runs/run").json()["state"] == "finished")
        result = server.get("/api/runs/run").json()["result"]
    assert (result["best"]["name"], result["evaluation_count"]) == ("one", 6)
    page = (tmp_path / "served/run/report.html").read_text()
    assert "racing run submitted.yaml" in page
    assert "First copy that file" in page


def test_no_flipped_bit_changes_what_is_read(stored):
    path, rng = Path("run/run.sqlite"), random.Random(0)
    sound, expected = path.read_bytes(), outcome_of(racing.load("run"))
    refusals = 0
    for place in rng.sample([place for place, byte in enumerate(sound) if byte], 60):
        spoilt = bytearray(sound)
        spoilt[place] ^= 1 << rng.randrange(8)
        path.write_bytes(spoilt)
        try:
            assert outcome_of(racing.load("run")) == expected
        except racing.InputError:
            refusals += 1
    assert refusals > 30
